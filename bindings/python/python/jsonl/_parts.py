"""Splits files into parts that any machine can read by itself."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, NoReturn

import fsspec
from fsspec.implementations.local import LocalFileSystem

from ._errors import DataError, Diagnostic, OnError
from ._input import Settings, Source, is_plain_and_seekable
from ._remote import has_ranges, open_file, version_of

Paths = str | PathLike[str] | Sequence[str | PathLike[str]]

RANGE_NOTE = " (at byte "
"""Starts the end of a message about a line in a range."""


def stop(error: DataError) -> NoReturn:
    try:
        raise error
    finally:
        # Or the traceback and the error would hold each other, and the reader with them.
        del error


@dataclass(frozen=True)
class Part:
    """A file, or the records that start in a range of it."""

    filesystem: Any
    path: str
    version: str
    byte_range: tuple[int, int] | None

    @property
    def start(self) -> int:
        return self.byte_range[0] if self.byte_range else 0

    @contextmanager
    def open(self) -> Iterator[Source]:
        if isinstance(self.filesystem, LocalFileSystem):
            yield self.path
        else:
            with open_file(self.filesystem, self.path, self.byte_range is None) as file:
                yield file

    def place(self, found: Diagnostic, lines_before: int) -> Diagnostic:
        """The diagnostic with its line in the whole file."""
        message = found.message.rpartition(RANGE_NOTE)[0] if self.start else found.message
        is_local = isinstance(self.filesystem, LocalFileSystem)
        file = self.path if is_local else self.filesystem.unstrip_protocol(self.path)
        return replace(found, file=file, line=found.line + lines_before, message=message)

    def count_lines_before(self) -> int:
        """The lines that start before the part. It reads all of them."""
        lines, left = min(self.start, 1), self.start - 1
        with open_file(self.filesystem, self.path) as file:
            while left > 0 and (piece := file.read(min(left, 4 << 20))):
                lines, left = lines + piece.count(b"\n"), left - len(piece)
        return lines

    def handler(self, on_error: OnError) -> OnError:
        """`on_error`, given true line numbers. They are counted only once a line is bad."""
        if on_error == "skip":
            return "skip"
        given = on_error if callable(on_error) else stop
        lines_before = functools.cache(self.count_lines_before)
        return lambda error: given(DataError(self.place(error.diagnostic, lines_before())))


def split(paths: Paths, size: int | None, storage_options: Mapping[str, Any] | None, settings: Settings) -> list[Part]:
    """The parts of all files, in order. Only plain UTF-8 can be split."""
    if size is not None and size < 1:
        raise ValueError("blocksize must be at least 1")
    parts = []
    for pattern in [paths] if isinstance(paths, str | PathLike) else paths:
        filesystem, path = fsspec.core.url_to_fs(pattern, **(storage_options or {}))
        for name, about in files_at(filesystem, path):
            length, version = about.get("size") or 0, version_of(filesystem, name)
            if size and length > size and has_ranges(filesystem, name) and is_plain(filesystem, name, settings):
                ranges = ((start, min(start + size, length)) for start in range(0, length, size))
                parts += [Part(filesystem, name, version, byte_range) for byte_range in ranges]
            else:
                parts.append(Part(filesystem, name, version, None))
    if not parts:
        raise ValueError("no path was given")
    return parts


def is_plain(filesystem: Any, path: str, settings: Settings) -> bool:
    with open_file(filesystem, path) as file:
        return is_plain_and_seekable(file, settings)


def files_at(filesystem: Any, path: str) -> list[tuple[str, dict[str, Any]]]:
    """The file of that name or else, sorted, those that match it as a glob. As in a shell, a wildcard does not match a
    dot that starts a name, such as that of Hadoop's `.crc` files.
    """
    is_name = not fsspec.core.has_magic(path) or filesystem.isfile(path)
    found = {path: filesystem.info(path)} if is_name else filesystem.glob(path, detail=True)
    if not is_name:
        allowed = sum(step.startswith(".") for step in path.split("/"))
        found = {
            name: about
            for name, about in found.items()
            if sum(step.startswith(".") for step in name.split("/")) <= allowed
        }
    files = sorted((name, about) for name, about in found.items() if about["type"] != "directory")
    if not files and is_name:
        raise IsADirectoryError(f"{path} is a folder; name its files with a glob, such as {path}/*.jsonl")
    if not files:
        raise FileNotFoundError(f"no file matches {path}")
    return files
