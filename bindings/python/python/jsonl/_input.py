"""Turns what users read from into the three things that the extension reads: a path, bytes or a function."""

import errno
import io
import json
import os
import stat
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol, TypedDict, cast

from . import _native
from ._range import LinesInRange

SNIFFED_SIZE = 512
"""The first bytes that tell an input's compression and encoding."""


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


Source = str | os.PathLike[str] | os.PathLike[bytes] | bytes | bytearray | memoryview | Readable


class Limits(TypedDict, total=False):
    """What counts as a good line."""

    strict: bool
    objects_only: bool
    max_depth: int | None
    max_record_size: int | None


class WholeOptions(Limits, total=False):
    encoding: str | None
    framing: Literal["lines", "prefixed", "sse"]
    prefix_key: str | None
    json_schema: str | os.PathLike[str] | Mapping[str, Any] | bool | None
    """The path of a JSON Schema, or the schema itself. A record that does not fit it is a bad line."""
    check_formats: bool
    threads: int | None
    chunk_size: int | None


class Options(WholeOptions, total=False):
    byte_range: tuple[int, int | None] | None


@dataclass(frozen=True)
class Settings:
    strict: bool = False
    objects_only: bool = False
    max_depth: int | None = None
    max_record_size: int | None = None
    encoding: str | None = None
    framing: str = "lines"
    prefix_key: str | None = None
    schema_file: str | None = None
    schema_text: str | None = None
    check_formats: bool = False
    threads: int | None = None
    chunk_size: int | None = None
    byte_range: tuple[int, int] | None = None


@dataclass(frozen=True)
class Input:
    origin: str | bytes | Callable[[int], bytes]
    name: str
    settings: Settings
    lines_of_range: tuple[int, int] | None = None
    """Where a byte range starts and where its first line does, if `origin` gives just that range's lines."""
    descriptor: int | None = None


def settings_of(options: Limits, allowed: type = Options) -> Settings:
    """Checks keyword arguments against the typed dictionary that declares them."""
    given: dict[str, Any] = dict(options)
    for name, value in given.items():
        if name not in allowed.__annotations__:
            raise TypeError(f"got an unexpected keyword argument {name!r}")
        if name == "byte_range" and value is not None:
            start, end = value
            given[name] = start, 2**64 - 1 if end is None else end
            if not 0 <= start <= given[name][1] < 2**64:
                raise ValueError(f"byte_range must be (start, end) with 0 <= start <= end, not {value!r}")
        elif isinstance(value, int) and value < 0:
            raise ValueError(f"{name} must not be negative")
    schema = given.pop("json_schema", None)
    if isinstance(schema, str | os.PathLike):
        given["schema_file"] = os.fsdecode(schema)
    elif isinstance(schema, Mapping | bool):
        given["schema_text"] = json.dumps(schema if isinstance(schema, bool) else dict(schema), indent=1)
    elif schema is not None:
        raise TypeError(f"json_schema must be a path or a dict, not {type(schema).__name__}")
    return Settings(**given)


def names_of(fields: Iterable[str] | None) -> list[str] | None:
    if isinstance(fields, str):
        raise TypeError(f"fields must be a list of names, such as [{fields!r}]")
    return None if fields is None else list(fields)


def printable(name: object, otherwise: str) -> str:
    """A file's name for messages, even if the file system's bytes are not UTF-8."""
    return name.encode(errors="backslashreplace").decode() if isinstance(name, str) else otherwise


def absolute(path: str) -> str:
    """A path that can be opened later, from another working folder."""
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)


def descriptor_of(file: object) -> int | None:
    """The descriptor behind a file object, by which its file is recognised under any name."""
    try:
        return cast(io.IOBase, file).fileno()
    except (AttributeError, OSError, ValueError, NotImplementedError):
        return None


class Pipe(io.FileIO):
    """A pipe or device that was named by its path. Python's own calls wait for it in a way that Ctrl-C ends."""

    # Not a Python function, in which a pending Ctrl-C would be raised and lost.
    __del__ = io.FileIO.close


def open_input(source: Source, settings: Settings) -> Input:
    if isinstance(source, bytes | bytearray | memoryview):
        # Threads read without the GIL, so what could change under them is copied.
        return Input(bytes(source), "<bytes>", settings)
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        name = printable(path, "")
        if stat.S_IFMT(os.stat(path).st_mode) in (stat.S_IFREG, stat.S_IFDIR):
            return Input(absolute(path), name, settings)
        return Input(Pieces(Pipe(path)), name, settings)
    if isinstance(source, io.TextIOBase) or not hasattr(source, "read"):
        raise TypeError(not_binary(source, "a path, bytes or"))
    name = printable(getattr(source, "name", None), "<stream>")
    if settings.byte_range is not None and is_plain_and_seekable(source, settings):
        start, end = settings.byte_range
        cast(io.IOBase, source).seek(max(start - 1, 0))
        lines = LinesInRange(Pieces(source), start, end)
        return Input(lines, name, replace(settings, byte_range=None), (start, lines.first_offset))
    return Input(Pieces(source), name, settings)


def is_plain_and_seekable(file: Any, settings: Settings) -> bool:
    if not (hasattr(file, "seekable") and file.seekable()):
        return False
    file.seek(0)
    return _native.is_plain(file.read(SNIFFED_SIZE), settings)


def not_binary(file: object, others: str) -> str:
    remedy = '; open it with "b" in its mode, or pass its .buffer' if isinstance(file, io.TextIOBase) else ""
    return f"expected {others} a binary file object, not {type(file).__name__}{remedy}"


class Pieces:
    """Reads what a file object has at hand, so that a live stream's records are not held back."""

    def __init__(self, file: Readable) -> None:
        self.file = file
        self.read = getattr(file, "read1", file.read)

    def __call__(self, size: int) -> bytes:
        try:
            piece = self.read(size)
        except (io.UnsupportedOperation, NotImplementedError):
            self.read = self.file.read
            piece = self.read(size)
        if piece is None:
            raise BlockingIOError(errno.EAGAIN, "the file object is non-blocking; feed its bytes to a PushParser")
        if isinstance(piece, str):
            raise TypeError("the file object gives str; open it in binary mode")
        return bytes(piece)
