"""Writes Python values as records."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from . import _native
from ._errors import DataError
from ._output import Compression, Target, open_output


class Writer:
    """Writes records to a path or a binary file object. A record that fails leaves no trace.

    A path is replaced at the first `flush` or at `close`, whichever comes first; an exception that leaves the
    `with` block before then leaves the old file as it was. A file object is flushed, and stays open.

    append: adds to the path, in the compression that it already has.
    compression: by default, what a path's extension says.
    ascii: escapes every other character.
    default: is given each value that JSON has no type for, and returns one that it has, or raises.
    """

    def __init__(
        self,
        target: Target,
        *,
        append: bool = False,
        compression: Compression | None = None,
        ascii: bool = False,
        default: Callable[[Any], object] | None = None,
    ) -> None:
        self._writer = _native.Writer(open_output(target, append, compression), ascii, default)
        self._lock = threading.RLock()
        # As with a file, what was written is kept even if nobody calls `close`.
        self._finish = weakref.finalize(self, self._writer.finish)
        _writers.add(self)

    @property
    def records(self) -> int:
        """The number of records written."""
        with self._lock:
            return self._writer.records

    def write(self, record: object) -> None:
        """Writes one record."""
        with self._lock:
            try:
                self._writer.write(record)
            except DataError as error:
                line = self._writer.records + 1
                raise error if error.line else DataError(replace(error.diagnostic, line=line)) from None

    def write_all(self, records: Iterable[object]) -> None:
        """Writes each of the records."""
        if isinstance(records, dict | str | bytes):
            raise TypeError(f"expected an iterable of records, not one {type(records).__name__}; put it in a list")
        for record in records:
            self.write(record)

    def flush(self) -> None:
        """Hands the records so far to the system, in a form that a reader can decode at once."""
        with self._lock:
            self._writer.flush()

    def close(self) -> None:
        """Completes the output. A second call does nothing."""
        with self._lock:
            self._finish()

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        with self._lock:
            if kind is not None and self._finish.detach():
                self._writer.abandon()
            self._finish()


_writers: weakref.WeakSet[Writer] = weakref.WeakSet()


def _disown_writers() -> None:
    """Closes the parent's writers in a child process, so that no record is written twice."""
    for writer in _writers:
        writer._finish.detach()
        # Another thread was writing if the lock is taken, and nothing of that writer will be freed here.
        if writer._lock.acquire(blocking=False):
            writer._writer.disown()
        writer._lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown_writers)


def write(
    target: Target,
    records: Iterable[object],
    *,
    append: bool = False,
    compression: Compression | None = None,
    ascii: bool = False,
    default: Callable[[Any], object] | None = None,
) -> int:
    """Writes records, and returns their number. A path is replaced only if all were written, so they may be
    read from it meanwhile. The options are those of `Writer`.
    """
    with Writer(target, append=append, compression=compression, ascii=ascii, default=default) as writer:
        writer.write_all(records)
    return writer.records
