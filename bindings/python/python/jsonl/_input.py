"""Turns what users read from into the three things that the extension reads: a path, bytes or a function."""

import errno
import glob
import io
import os
import stat
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypedDict, cast

from . import _native
from ._range import LinesInRange
from ._streams import Pieces, Pipe, Readable, descriptor_of, is_seekable, is_text

SNIFFED_SIZE = 512
"""The first bytes that tell an input's compression and encoding."""

Source = str | os.PathLike[str] | os.PathLike[bytes] | bytes | bytearray | memoryview | Readable
Sources = Source | Sequence[Source]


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
    memory: int | None = None
    byte_range: tuple[int, int] | None = None


@dataclass(frozen=True)
class OneSource:
    origin: str | bytes | Callable[[int], bytes]
    name: str
    lines_of_range: tuple[int, int] | None = None
    """Where a byte range starts and where its first line does, if `origin` gives just that range's lines."""
    descriptor: int | None = None


@dataclass(frozen=True)
class Input:
    sources: list[OneSource]
    settings: Settings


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
        given["schema_text"] = _native.dumps(schema)
    elif schema is not None:
        raise TypeError(f"json_schema must be a path or a dict, not {type(schema).__name__}")
    return Settings(**given)


def names_of(fields: Iterable[str] | None) -> list[str] | None:
    if isinstance(fields, str):
        raise TypeError(f"fields must be a list of names, such as [{fields!r}]")
    return None if fields is None else list(fields)


def variables_of(variables: Mapping[str, object] | None) -> list[tuple[str, str]]:
    """The name and the JSON text of each variable of a filter."""
    return [(name, _native.dumps(value)) for name, value in (variables or {}).items()]


def printable(name: object, otherwise: str) -> str:
    """A file's name for messages, even if the file system's bytes are not UTF-8."""
    return name.encode(errors="backslashreplace").decode() if isinstance(name, str) else otherwise


def absolute(path: str) -> str:
    """A path that can be opened later, from another working folder."""
    return path if os.path.isabs(path) else os.path.join(os.getcwd(), path)


def open_input(source: Sources, settings: Settings, identifies: bool = False) -> Input:
    """With `identifies`, the extension is told the file behind a file object, so that no output destroys it."""
    given: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    each = [match for one in given for match in matches_of(one)]
    opened = [replace(open_one(one, settings), descriptor=descriptor_of(one) if identifies else None) for one in each]
    if settings.byte_range is not None and len(opened) > 1:
        raise ValueError("byte_range needs a single source")
    has_found_range = any(one.lines_of_range for one in opened)
    return Input(opened, replace(settings, byte_range=None) if has_found_range else settings)


def matches_of(source: Source) -> Sequence[Source]:
    """The paths that a glob stands for. A path that exists is none."""
    if not isinstance(source, str | os.PathLike):
        return [source]
    path = os.fsdecode(source)
    if os.path.lexists(path) or glob.escape(path) == path:
        return [path]
    matches = glob.glob(path, recursive=True)
    if "**" in path:
        # It matches a folder and also all that is in it.
        matches = [match for match in matches if not os.path.isdir(match)]
    if not matches:
        raise FileNotFoundError(errno.ENOENT, "No such file, and none matches it as a glob", path)
    return _native.in_natural_order(list(set(matches)))


def open_one(source: Source, settings: Settings) -> OneSource:
    if isinstance(source, bytes | bytearray | memoryview):
        # Threads read without the GIL, so what could change under them is copied.
        return OneSource(bytes(source), "<bytes>")
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        is_stored = stat.S_IFMT(os.stat(path).st_mode) in (stat.S_IFREG, stat.S_IFDIR)
        return OneSource(absolute(path) if is_stored else Pieces(Pipe(path)), printable(path, ""))
    if not hasattr(source, "read"):
        raise TypeError(f"expected a path, bytes, a file object or a list of them, not {type(source).__name__}")
    if is_text(source) and (settings.encoding is not None or settings.byte_range is not None):
        raise TypeError('encoding and byte_range need a binary file object; open it with "b" in its mode')
    name = printable(getattr(source, "name", None), "<stream>")
    if settings.byte_range is not None and is_plain_and_seekable(source, settings):
        start, end = settings.byte_range
        cast(io.IOBase, source).seek(max(start - 1, 0))
        lines = LinesInRange(Pieces(source), start, end)
        return OneSource(lines, name, (start, lines.first_offset))
    return OneSource(Pieces(source), name)


def is_plain_and_seekable(file: Any, settings: Settings) -> bool:
    if not is_seekable(file):
        return False
    file.seek(0)
    return _native.is_plain(file.read(SNIFFED_SIZE), settings)
