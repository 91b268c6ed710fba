"""The errors that users are meant to see."""


class InputError(ValueError):
    """Bad input or impossible parameters. The message gives the cause and what to do."""


class WorkerError(RuntimeError):
    """A cluster's scheduler or workers cannot do the work."""
