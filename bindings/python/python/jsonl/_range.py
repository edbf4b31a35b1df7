"""A byte range of a seekable file object, as a stream of whole lines."""

from collections.abc import Callable

PIECE_SIZE = 64 << 10


class LinesInRange:
    """Gives the lines whose first byte lies in the range. `read` stands at the byte before it, or at 0."""

    def __init__(self, read: Callable[[int], bytes], start: int, end: int) -> None:
        self.read, self.start, self.end = read, start, end
        self.position = max(start - 1, 0)
        self.held = b""
        if start > 0:
            self.skip_to_line()
        self.first_offset = self.position
        self.has_ended = self.position >= end

    def skip_to_line(self) -> None:
        while self.position < self.end and (piece := self.read(PIECE_SIZE)):
            before, newline, self.held = piece.partition(b"\n")
            self.position += len(before) + len(newline)
            if newline:
                return

    def __call__(self, size: int) -> bytes:
        if self.has_ended:
            return b""
        piece, self.held = self.held[:size] or self.read(size), self.held[size:]
        left = self.end - self.position
        last_newline = piece.find(b"\n", max(left - 1, 0)) if left <= len(piece) else -1
        self.position += len(piece)
        self.has_ended = last_newline >= 0
        return piece[: last_newline + 1] if self.has_ended else piece
