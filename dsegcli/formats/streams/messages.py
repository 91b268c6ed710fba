"""What is said about an input while it is read."""

from dsegcli.errors import InputError


class Messages:
    def __init__(self, name: str) -> None:
        self.name = name
        self.notices: list[str] = []
        self.warnings: list[str] = []

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(self._located(line, message))

    def notice(self, line: int | None, message: str) -> None:
        """Say which reading was taken."""
        self.notices.append(self._located(line, message))

    def warn(self, line: int | None, message: str) -> None:
        """Say that the reading may be wrong. This is shown even to those who asked for quiet."""
        self.warnings.append(self._located(line, message))

    def _located(self, line: int | None, message: str) -> str:
        return f"{self.name}:{line}: {message}" if line else f"{self.name}: {message}"
