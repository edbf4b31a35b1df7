"""Records from bytes that arrive in pieces."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import OnError
from ._input import Limits, settings_of

if TYPE_CHECKING:
    from typing_extensions import Unpack


class PushParser:
    """Takes plain UTF-8 split anywhere, as from an HTTP body, and gives whole records.

    Records that are not taken from one call's iterator, as after a bad line was raised, come with the next.
    """

    def __init__(self, *, on_error: OnError = "stop", **limits: Unpack[Limits]) -> None:
        _native.check_policy(on_error)
        self._on_error = on_error
        self._parser = _native.PushParser(settings_of(limits, Limits))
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
