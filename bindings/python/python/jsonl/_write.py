"""Writes Python values as records."""

from __future__ import annotations

import atexit
import functools
import os
import sys
import threading
import weakref
from collections.abc import Callable, Iterable
from typing import Any, Literal, Protocol

from . import _native
from ._errors import add_note
from ._frames import is_pandas_frame, rows_of_pandas
from ._output import Compression, Target, open_output
from ._values import is_instance, members_converter

NaN = Literal["error", "null"]


class ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: object | None = None) -> object: ...


Records = Iterable[object] | ArrowStream


class Writer:
    """Writes records to a path or a file object. A record that fails leaves no trace.

    A path is replaced at the first `flush` or at `close`, whichever comes first. An exception that leaves the `with`
    block before then, or that ends the program, leaves the old file as it was. A file object is flushed and left open.

    append: adds to the path, in the compression that it already has.
    compression: by default, what a path's extension says.
    ascii: escapes every other character.
    sort_keys: writes the members of each object in the order of their keys.
    nan: whether NaN and the infinities are errors, or are written as null.
    default: is given each value that JSON has no type for, and returns one that it has, or raises. Without it, dates,
        UUIDs, enums, dataclasses, pydantic models and numpy's values are converted.
    """

    def __init__(
        self,
        target: Target,
        *,
        append: bool = False,
        compression: Compression | None = None,
        ascii: bool = False,
        default: Callable[[Any], object] | None = None,
        sort_keys: bool = False,
        nan: NaN = "error",
    ) -> None:
        self._output = open_output(target, append, compression)
        self._writer = _native.Writer(self._output, ascii, sort_keys, nan, default)
        self._lock = threading.RLock()
        # As with a file, what was written is kept even if nobody calls `close`.
        self._finish = weakref.finalize(self, self._writer.finish)
        self._earlier_failure = id(getattr(sys, "last_value", None))
        _writers.add(self)
        _watch_exit()

    @property
    def records(self) -> int:
        """The number of records written."""
        with self._lock:
            return self._writer.records

    def write(self, record: object) -> None:
        """Writes one record."""
        with self._lock:
            self._writer.write(record)

    def write_all(self, records: Records) -> None:
        """Writes each of the records, or each row of a data frame or an Arrow stream."""
        self._write_all(records, is_shared=True)

    def _write_all(self, records: Any, is_shared: bool) -> None:
        _refuse_one_record(records)
        if is_pandas_frame(records):
            for rows in rows_of_pandas(records):
                self._write_all(rows, is_shared)
            return
        with self._lock:
            is_table = hasattr(records, "__arrow_c_stream__") and not is_instance(type(records), "pandas", "Series")
            if is_table and self._writer.write_batches(records.__arrow_c_stream__()):
                return
            # Other code runs while an iterator makes a record, and may want this writer too.
            if not is_shared or type(records) in (list, tuple):
                self._writer.write_all(records)
                return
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

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with self._lock:
            if kind is not None and (note := self._abandon()) and error is not None:
                add_note(error, note)
            self._finish()

    def _abandon(self) -> str | None:
        """Ends after a failure, and says so if that discards a file."""
        if not self._finish.detach():
            return None
        discards = self._writer.is_temporary
        self._writer.abandon()
        note = f"jsonl: {self._output.target} is left as it was, and the {self.records} record(s) for it are discarded"
        return note if discards else None


def _refuse_one_record(records: Any) -> None:
    """Iterating over one would write its keys, its characters or its bare values."""
    kind = type(records)
    if is_instance(kind, "polars", "LazyFrame"):
        raise TypeError("expected records, not a LazyFrame; call its collect()")
    if is_instance(kind, "pandas", "Series"):
        is_one = records.index.inferred_type == "string"
    else:
        has_keys = hasattr(kind, "keys") and hasattr(kind, "__getitem__") and not hasattr(kind, "columns")
        is_named_tuple = isinstance(records, tuple) and hasattr(kind, "_fields")
        is_one = has_keys or is_named_tuple or isinstance(records, str | bytes | bytearray | memoryview)
        # A dataclass that can be iterated over is a collection.
        is_one |= members_converter(kind) is not None and not (
            hasattr(kind, "__dataclass_fields__") and hasattr(kind, "__iter__")
        )
    if is_one:
        raise TypeError(f"expected an iterable of records, not one {kind.__name__}; put it in a list")


_writers: weakref.WeakSet[Writer] = weakref.WeakSet()


@functools.cache
def _watch_exit() -> None:
    # After the first `weakref.finalize` has registered its own function, so that this one runs before that.
    atexit.register(_abandon_after_failure)


def _abandon_after_failure() -> None:
    """The interpreter keeps an uncaught exception in `sys.last_value`. At a prompt, one has ended nothing."""
    failure = getattr(sys, "last_value", None)
    if failure is None or hasattr(sys, "ps1"):
        return
    for writer in [writer for writer in _writers if writer._earlier_failure != id(failure)]:
        with writer._lock:
            if note := writer._abandon():
                print(note, file=sys.stderr)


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
    records: Records,
    *,
    append: bool = False,
    compression: Compression | None = None,
    ascii: bool = False,
    default: Callable[[Any], object] | None = None,
    sort_keys: bool = False,
    nan: NaN = "error",
) -> int:
    """Writes records, or the rows of a data frame or an Arrow stream, and returns their number. A path is replaced only
    if all were written, so they may be read from it meanwhile. The options are those of `Writer`.
    """
    writer = Writer(
        target, append=append, compression=compression, ascii=ascii, default=default, sort_keys=sort_keys, nan=nan
    )
    with writer:
        writer._write_all(records, is_shared=False)
    return writer.records
