"""File objects of any kind as the bytes that the extension reads and writes."""

import codecs
import errno
import io
import os
from collections.abc import Callable
from typing import Any, Protocol, cast


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | str | None: ...


class BinaryWritable(Protocol):
    def write(self, data: bytes, /) -> object: ...


class TextWritable(Protocol):
    def write(self, data: str, /) -> object: ...


Writable = BinaryWritable | TextWritable


def descriptor_of(file: object) -> int | None:
    """The descriptor behind a file object, by which its file is recognised under any name."""
    try:
        return cast(io.IOBase, file).fileno()
    except (AttributeError, OSError, ValueError, NotImplementedError):
        return None


def is_text(file: object) -> bool:
    if isinstance(file, io.TextIOBase | codecs.StreamReader | codecs.StreamWriter | codecs.StreamReaderWriter):
        return True
    # As the wrappers of `tempfile` are.
    mode = getattr(file, "mode", None)
    return isinstance(mode, str) and "b" not in mode and isinstance(getattr(file, "encoding", None), str)


def is_seekable(file: Any) -> bool:
    return hasattr(file, "seekable") and bool(file.seekable())


def has_own_read1(file: object) -> bool:
    """Not if a wrapper only passes it on, or a subclass has replaced `read` alone: it would go around their work."""
    for owner in [vars(file) if hasattr(file, "__dict__") else {}, *map(vars, type(file).__mro__)]:
        if "read" in owner or "read1" in owner:
            return "read1" in owner
    return hasattr(file, "read1")


class Pieces:
    """Reads what a file object has at hand, so that a live stream's records are not held back."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self.read: Callable[[int], bytes | str | None] = file.read1 if has_own_read1(file) else file.read
        if is_text(file) and not is_seekable(file):
            self.read = file.readline
        self.held = b""

    def __call__(self, size: int) -> bytes:
        piece = self.held or self.next_piece(size)
        self.held = piece[size:]
        return piece[:size]

    def next_piece(self, size: int) -> bytes:
        try:
            piece = self.read(size)
        except (io.UnsupportedOperation, NotImplementedError):
            self.read = self.file.read
            piece = self.read(size)
        if piece is not None and not piece and self.is_non_blocking():
            # Only a binary `read` tells having nothing yet from the end.
            piece = self.file.buffer.read(size) if isinstance(self.file, io.TextIOWrapper) else self.file.read(size)
        if piece is None:
            raise BlockingIOError(errno.EAGAIN, "the file object is non-blocking; feed its bytes to a PushParser")
        # A surrogate becomes bytes that are no UTF-8, and so a bad line.
        return piece.encode(errors="surrogatepass") if isinstance(piece, str) else bytes(piece)

    def is_non_blocking(self) -> bool:
        descriptor = descriptor_of(self.file) if isinstance(self.file, io.IOBase) else None
        return descriptor is not None and os.name == "posix" and not os.get_blocking(descriptor)


class Pipe(io.FileIO):
    """A pipe or device that was named by its path. Python's own calls wait for it in a way that Ctrl-C ends."""

    # Not a Python function, in which a pending Ctrl-C would be raised and lost.
    __del__ = io.FileIO.close


class Stream:
    """A file object that takes all that it is given."""

    def __init__(self, file: Any) -> None:
        self.file = file
        self.decoder = codecs.getincrementaldecoder("utf-8")() if is_text(file) else None

    def write(self, data: bytes) -> None:
        if not isinstance(self.file, io.RawIOBase):
            self.file.write(self.decoder.decode(data) if self.decoder else data)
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
