"""Opens the files of fsspec so that several tasks can read them at once."""

import io
import threading
import uuid
from typing import Any, BinaryIO

from fsspec.archive import AbstractArchiveFileSystem

ARCHIVE_LOCK = threading.RLock()
"""All members of an archive are read through one file object, and so share its position."""

VALIDATORS = ("ETag", "Last-Modified", "Content-MD5", "Digest")


class Member(io.RawIOBase):
    """A member of an archive, used under the lock."""

    def __init__(self, filesystem: Any, path: str) -> None:
        with ARCHIVE_LOCK:
            self.file = filesystem.open(path, "rb")

    def read(self, size: int = -1, /) -> bytes:
        with ARCHIVE_LOCK:
            return bytes(self.file.read(size))

    def seekable(self) -> bool:
        return bool(self.file.seekable())

    def seek(self, offset: int, whence: int = 0, /) -> int:
        with ARCHIVE_LOCK:
            return int(self.file.seek(offset, whence))

    def close(self) -> None:
        with ARCHIVE_LOCK:
            if hasattr(self, "file"):
                self.file.close()
        super().close()


def layers_of(filesystem: Any) -> list[Any]:
    """The file system, and those that it wraps, as a cache does."""
    inner = getattr(filesystem, "__dict__", {}).get("fs")
    return [filesystem, *(layers_of(inner) if inner else [])]


def is_http(filesystem: Any) -> bool:
    return "http" in filesystem.protocol


def open_file(filesystem: Any, path: str, is_whole: bool = False) -> BinaryIO | Member:
    """A file that `is_whole` is only read from its start to its end."""
    if any(isinstance(layer, AbstractArchiveFileSystem) for layer in layers_of(filesystem)):
        return Member(filesystem, path)
    # With no blocks, it takes one plain request, which a server without ranges can answer too.
    file: BinaryIO = filesystem.open(path, "rb", **({"block_size": 0} if is_whole and is_http(filesystem) else {}))
    # The memory file system gives all who open a file the same object, and so the same position.
    return io.BytesIO(file.getvalue()) if isinstance(file, io.BytesIO) else file


def has_ranges(filesystem: Any, path: str) -> bool:
    if not is_http(filesystem):
        return True
    # A server without them answers with the whole file.
    try:
        with filesystem.open(path, "rb", cache_type="none") as file:
            file.seek(1)
            return len(file.read(1)) == 1
    except ValueError:
        return False


def version_of(filesystem: Any, path: str) -> str:
    """Differs once the file has changed, so that Dask takes no old result for it."""
    if not is_http(filesystem):
        return str(filesystem.ukey(path))
    # fsspec's own key has only the URL. Of a file with nothing but a size, no result can be trusted.
    about = filesystem.info(path)
    validators = [about[name] for name in VALIDATORS if about.get(name)]
    return repr((about.get("size"), validators)) if validators else uuid.uuid4().hex
