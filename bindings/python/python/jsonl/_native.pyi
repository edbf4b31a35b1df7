from collections.abc import Callable
from typing import Any, Literal, final

from typing_extensions import Self

from ._errors import Diagnostic, OnError
from ._input import Input, Settings
from ._job import Request
from ._output import Output

__all__ = [
    "VERSION",
    "ArrowData",
    "BadLine",
    "PushParser",
    "Reader",
    "Writer",
    "check_policy",
    "dumps",
    "in_natural_order",
    "is_plain",
    "loads",
    "read",
    "read_arrow",
    "run_job",
    "survey",
]

VERSION: str

@final
class Reader:
    @property
    def file(self) -> str:
        """The name of the file of the record last returned."""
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
    def to_pandas(self) -> Any: ...
    def to_polars(self) -> Any: ...
    def __arrow_c_schema__(self) -> object: ...
    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object: ...

@final
class BadLine:
    def report(self, on_error: OnError) -> None: ...

@final
class PushParser:
    def __new__(cls, settings: Settings, parse_float: Callable[[str], object] | None) -> Self: ...
    def feed(self, piece: bytes) -> list[Any | BadLine]: ...
    def finish(self) -> list[Any | BadLine]: ...

@final
class Writer:
    def __new__(
        cls, output: Output, ascii: bool, sort_keys: bool, nan: str, default: Callable[[Any], object] | None
    ) -> Self: ...
    @property
    def records(self) -> int: ...
    def write(self, record: object) -> None: ...
    def write_all(self, records: object) -> None: ...
    def write_batches(self, stream: object) -> bool: ...
    @property
    def is_temporary(self) -> bool: ...
    def flush(self) -> None: ...
    def finish(self) -> None: ...
    def abandon(self) -> None: ...
    def disown(self) -> None: ...

def check_policy(on_error: OnError) -> None: ...
def is_plain(start: bytes, settings: Settings) -> bool: ...
def read(
    input: Input,
    fields: list[str] | None,
    query: tuple[str, list[tuple[str, str]]] | None,
    on_error: OnError,
    parse_float: Callable[[str], object] | None,
    warns_of_absent_fields: bool,
) -> Reader: ...
def read_arrow(
    input: Input,
    schema: object | None,
    fields: list[str] | None,
    refuses_other_keys: bool,
    inference: tuple[int, bool],
    on_error: OnError,
) -> ArrowData: ...
def survey(input: Input, fields: list[str] | None, on_error: OnError) -> bytes: ...
def run_job(request: Request) -> tuple[list[int], list[Diagnostic]]: ...
def in_natural_order(paths: list[str]) -> list[str]: ...
def loads(
    text: str | bytes | bytearray | memoryview, /, *, parse_float: Callable[[str], object] | None = None
) -> Any: ...
def dumps(
    value: object,
    /,
    *,
    ascii: bool = False,
    sort_keys: bool = False,
    nan: Literal["error", "null"] = "error",
    default: Callable[[Any], object] | None = None,
) -> str: ...
