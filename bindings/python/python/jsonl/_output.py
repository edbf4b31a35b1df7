"""Turns what users write to into the two things that the extension writes: a path or a stream."""

import os
from dataclasses import dataclass
from typing import Literal

from ._input import absolute
from ._streams import Stream, Writable, is_text

Target = str | os.PathLike[str] | os.PathLike[bytes] | Writable
Compression = Literal["gzip", "bzip2", "zstd", "xz", "none"]


@dataclass(frozen=True)
class Output:
    target: str | Stream
    append: bool
    compression: Compression | None
    descriptor: int | None = None


def open_output(target: Target, append: bool = False, compression: Compression | None = None) -> Output:
    if isinstance(target, str | os.PathLike):
        return Output(absolute(os.fsdecode(target)), append, compression)
    if not hasattr(target, "write"):
        raise TypeError(f"expected a path or a file object, not {type(target).__name__}")
    if is_text(target) and compression not in (None, "none"):
        raise TypeError('compression needs a binary file object; open it with "b" in its mode, or pass its .buffer')
    return Output(Stream(target), append, compression)
