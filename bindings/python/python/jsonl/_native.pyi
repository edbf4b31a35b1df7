from collections.abc import Callable
from typing import Any, final

from typing_extensions import Self

from ._errors import Diagnostic, OnError
from ._input import Input, Settings
from ._output import Output

__all__ = [
    "VERSION",
    "ArrowData",
    "BadLine",
    "PushParser",
    "Reader",
    "Writer",
    "check_policy",
    "is_plain",
    "read",
    "read_arrow",
    "repair",
    "survey",
    "validate",
]

VERSION: str

_Findings = tuple[tuple[int, int, int, int], list[Diagnostic]]

@final
class Reader:
    @property
    def line(self) -> int:
        """The line of the record last returned, from 1."""
    @property
    def skipped(self) -> int:
        """The number of bad lines skipped so far."""
    def __iter__(self) -> Self: ...
    def __next__(self) -> Any: ...
    def close(self) -> None: ...
    def __enter__(self) -> Self: ...
    def __exit__(self, *_exception: object) -> None: ...

@final
class ArrowData:
    @property
    def skipped(self) -> int:
        """The number of bad lines that the last pass over the input skipped."""
    @property
    def error(self) -> BaseException | None:
        """The exception that ended the last stream."""
    def __arrow_c_schema__(self) -> object: ...
    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object: ...

@final
class BadLine:
    def report(self, on_error: OnError) -> None: ...

@final
class PushParser:
    def __new__(cls, settings: Settings) -> Self: ...
    def feed(self, piece: bytes) -> list[Any | BadLine]: ...
    def finish(self) -> list[Any | BadLine]: ...

@final
class Writer:
    def __new__(cls, output: Output, ascii: bool, default: Callable[[Any], object] | None) -> Self: ...
    @property
    def records(self) -> int: ...
    def write(self, record: object) -> None: ...
    def flush(self) -> None: ...
    def finish(self) -> None: ...
    def abandon(self) -> None: ...
    def disown(self) -> None: ...

def check_policy(on_error: OnError) -> None: ...
def is_plain(start: bytes, settings: Settings) -> bool: ...
def read(input: Input, fields: list[str] | None, query: str | None, on_error: OnError) -> Reader: ...
def read_arrow(
    input: Input,
    schema: object | None,
    fields: list[str] | None,
    refuses_other_keys: bool,
    inference: tuple[int, bool],
    on_error: OnError,
) -> ArrowData: ...
def survey(input: Input, fields: list[str] | None, on_error: OnError) -> bytes: ...
def validate(input: Input, most_listed: int) -> _Findings: ...
def repair(
    input: Input, output: Output, rejects: Output | None, close_truncated: bool, most_listed: int
) -> _Findings: ...
