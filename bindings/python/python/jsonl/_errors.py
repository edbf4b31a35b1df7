"""What is said about bad data, and what becomes of it."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning, with its place."""

    file: str
    line: int
    """The physical line, from 1; or 0 if there is none."""
    column: int
    """In characters, from 1."""
    offset: int
    """In bytes from 0, after decompression and transcoding."""
    severity: Literal["error", "warning"]
    kind: str
    """A stable name, such as "truncated"."""
    message: str
    text: bytes = field(repr=False)
    """The line without its LF, or the start of a line past the size limit."""

    def __str__(self) -> str:
        place = [self.file] * bool(self.file) + [f"{self.line}:{self.column}"] * bool(self.line)
        return f"{':'.join(place)}{': ' if place else ''}{self.severity}[{self.kind}]: {self.message}"


class DataError(ValueError):
    """A bad line, a damaged compressed stream, or a value that JSON cannot hold.

    It has the attributes of its `Diagnostic`.
    """

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic
        self.file = diagnostic.file
        self.line = diagnostic.line
        self.column = diagnostic.column
        self.offset = diagnostic.offset
        self.kind = diagnostic.kind
        self.message = diagnostic.message
        self.text = diagnostic.text


class DataWarning(UserWarning):
    """Something was dropped, rewritten or guessed."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic


def warn(diagnostic: Diagnostic) -> None:
    """Warns at the nearest caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(DataWarning(diagnostic), stacklevel=level)


def add_note(error: BaseException, note: str) -> None:
    """As `BaseException.add_note`, which Python 3.10 lacks."""
    vars(error).setdefault("__notes__", []).append(note)


Handler = Callable[[DataError], object]
OnError = Literal["stop", "skip"] | Handler
