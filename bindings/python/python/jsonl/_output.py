"""Turns what users write to into the two things that the extension writes: a path or a stream."""

import errno
import io
import os
from dataclasses import dataclass
from typing import Literal, Protocol

from ._input import absolute, not_binary


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Target = str | os.PathLike[str] | os.PathLike[bytes] | Writable
Compression = Literal["gzip", "bzip2", "zstd", "xz", "none"]


class Stream:
    """A file object that takes all that it is given."""

    def __init__(self, file: Writable) -> None:
        self.file = file

    def write(self, data: bytes) -> None:
        if not isinstance(self.file, io.RawIOBase):
            self.file.write(data)
            return
        rest = memoryview(data)
        while rest:
            written = self.file.write(rest)
            if not written:
                raise BlockingIOError(errno.EAGAIN, "the file object is non-blocking, and full")
            rest = rest[written:]

    def flush(self) -> None:
        if flush := getattr(self.file, "flush", None):
            flush()


@dataclass(frozen=True)
class Output:
    target: str | Stream
    append: bool
    compression: Compression | None
    descriptor: int | None = None


def open_output(target: Target, append: bool = False, compression: Compression | None = None) -> Output:
    if isinstance(target, str | os.PathLike):
        return Output(absolute(os.fsdecode(target)), append, compression)
    if isinstance(target, io.TextIOBase) or not hasattr(target, "write"):
        raise TypeError(not_binary(target, "a path or"))
    return Output(Stream(target), append, compression)
