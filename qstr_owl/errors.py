"""The errors that reach a user. Each message is complete without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager


class QstrError(Exception):
    """Base of every error that qstr-owl raises on purpose."""


class InputError(QstrError, ValueError):
    """A file, name or option that cannot be used."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        place = f"{file}, line {line}" if file and line else file
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause, self.file, self.line = cause, file, line


class LimitError(QstrError):
    """The work would pass a size limit, so it was not done."""


class TimeLimitError(QstrError, TimeoutError):
    """The time allowed ran out."""


@contextmanager
def located(file: str | None, line: int | None = None) -> Iterator[None]:
    """Gives this place to an InputError that has none."""
    try:
        yield
    except InputError as error:
        raise error if error.file else InputError(error.cause, file, line) from None
