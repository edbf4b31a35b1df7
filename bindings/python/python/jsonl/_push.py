"""Records from bytes that arrive in pieces."""

from __future__ import annotations

from collections import deque
from collections.abc import AsyncIterable, AsyncIterator, Callable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

from . import _native
from ._errors import OnError
from ._input import Limits, settings_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

PIECE_SIZE = 64 << 10


class PushParser:
    """Takes plain UTF-8 split anywhere, as from an HTTP body, and gives whole records.

    Records that are not taken from one call's iterator, as after a bad line was raised, come with the next.
    """

    def __init__(
        self,
        *,
        on_error: OnError = "stop",
        parse_float: Callable[[str], object] | None = None,
        **limits: Unpack[Limits],
    ) -> None:
        _native.check_policy(on_error)
        self._on_error = on_error
        self._parser = _native.PushParser(settings_of(limits, Limits), parse_float)
        self._lines: deque[Any] = deque()
        self.skipped = 0
        """The number of bad lines skipped so far."""

    def feed(self, piece: bytes | bytearray | memoryview) -> Iterator[Any]:
        """Takes the next piece, and gives the records that it completes."""
        self._lines.extend(self._parser.feed(piece if isinstance(piece, bytes) else memoryview(piece).tobytes()))
        return self._take()

    def finish(self) -> Iterator[Any]:
        """Ends the input, and gives its last record if that had no LF."""
        self._lines.extend(self._parser.finish())
        return self._take()

    def _take(self) -> Iterator[Any]:
        while self._lines:
            line = self._lines.popleft()
            if type(line) is not _native.BadLine:
                yield line
                continue
            line.report(self._on_error)
            self.skipped += 1


class AsyncReadable(Protocol):
    async def read(self, size: int, /) -> bytes: ...


async def read_async(
    stream: AsyncReadable | AsyncIterable[bytes],
    *,
    on_error: OnError = "stop",
    parse_float: Callable[[str], object] | None = None,
    **limits: Unpack[Limits],
) -> AsyncIterator[Any]:
    """Gives each record of plain UTF-8 as it arrives.

    stream: has a coroutine `read(size)`, as asyncio's and aiohttp's streams have, or is an async iterable of bytes.
    """
    parser = PushParser(on_error=on_error, parse_float=parse_float, **limits)
    async for piece in pieces_of(stream):
        for record in parser.feed(piece):
            yield record
    for record in parser.finish():
        yield record


async def pieces_of(stream: Any) -> AsyncIterator[bytes]:
    # Iterating over a stream that has `read` too gives lines, and limits their length.
    if hasattr(stream, "read"):
        while piece := await stream.read(PIECE_SIZE):
            yield piece
    else:
        async for piece in stream:
            yield piece
