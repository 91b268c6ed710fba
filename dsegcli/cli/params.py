"""`dsegcli params`"""

import click

import dsegcli
from dsegcli.cli import options as shared


@shared.command(short_help="List the tuned constants and the steps that --param sets.")
def params() -> None:
    """List what --param can set, with each default, what it does and how it was chosen.

    \b
    Examples:
      dsegcli params | grep '^steps'
      dsegcli generate er -n 100 -a 2 | dsegcli fas --param steps.reduce=off

    The names of parameters and steps are outside the promise of compatibility, and may change in
    any release. Work is counted in seconds of a reference machine.
    """
    click.echo("name\tdefault\tmeaning")
    for name, default, meaning in dsegcli.params():
        shown = "on" if default is True else "off" if default is False else f"{default:.15g}"
        click.echo(f"{name}\t{shown}\t{meaning}")
