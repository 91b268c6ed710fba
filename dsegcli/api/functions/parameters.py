"""`params`."""

from dsegcli.parameters.params import Parameter, declared


def params() -> list[Parameter]:
    """List the tuned constants, and the switches of the steps, that the solvers' `param` sets.

    Their names may change in any release.

    Returns:
        A named tuple of `name`, `default` and `meaning` for each.
    """
    return [Parameter(name, each.default, each.meaning) for name, each in declared().items()]
