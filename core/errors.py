"""The errors that ternkit raises on purpose, each with the exit code of a command that meets it."""

import warnings


class TernkitError(Exception):
    """A failure with a cause that the user can read, and its place in a file if it has one."""

    exit_code = 2

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class NoCircuitError(TernkitError):
    """The answer is no: unsatisfiable, not equivalent, or no such circuit."""

    exit_code = 1


class InputError(TernkitError):
    """Bad input or usage."""

    exit_code = 2


class LimitError(TernkitError):
    """A limit on time, depth or size was reached."""

    exit_code = 3


class InternalError(TernkitError):
    """A result failed its own check or a worker died: a defect in ternkit, not in the input."""

    exit_code = 70


class TernkitWarning(UserWarning):
    """Input was read, but in a way that the user should know of."""


def warn(cause: str, file: str | None = None, line: int | None = None) -> None:
    """Issue a warning, which a command prints as one line."""
    warnings.warn(str(TernkitError(cause, file, line)), TernkitWarning, stacklevel=2)
