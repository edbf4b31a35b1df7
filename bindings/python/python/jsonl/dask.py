"""Reads many files, or large ones, with Dask: on its threads, its processes or a cluster.

`paths` is a path, a glob or an fsspec URL, or a list of them. Plain files are split into parts of `blocksize`
bytes; compressed or transcoded ones go whole. A task only reads, so Dask may run it again after a failure.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

try:
    import dask
    import dask.bag
    import dask.dataframe
    import pandas
    import pyarrow
    from dask.utils import parse_bytes
except ImportError as missing:
    raise ImportError(f"jsonl.dask needs the package's extra `dask`, as in `jsonl[dask]`: {missing}") from missing

from . import _check, _native, _read
from ._errors import DataWarning, Diagnostic, OnError, warn
from ._frames import collected
from ._input import Options, WholeOptions, names_of, open_input, settings_of
from ._job import MAX_LISTED, Report
from ._parts import Part, Paths, split

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["read_bag", "read_dataframe", "validate"]

_BLOCKSIZE = "64MiB"


@dataclass(frozen=True)
class _Reading:
    """What all tasks of one call share. Its methods are the tasks."""

    options: WholeOptions
    on_error: OnError = "stop"
    fields: list[str] | None = None

    def parts(self, paths: Paths, blocksize: int | str | None, storage_options: Mapping[str, Any] | None) -> list[Part]:
        _native.check_policy(self.on_error)
        size = None if blocksize is None else parse_bytes(blocksize)
        return split(paths, size, storage_options, settings_of(self.options, WholeOptions))

    def options_for(self, part: Part) -> Options:
        # Dask already runs a task on each core.
        return {"threads": 1, **self.options, "byte_range": part.byte_range}

    def records(self, parts: list[Part], query: str | None) -> list[Any]:
        [part] = parts
        on_error, options = part.handler(self.on_error), self.options_for(part)
        with part.open() as source:
            opened = open_input(source, settings_of(options))
            # That one part lacks a field says nothing of the others.
            return list(
                _native.read(opened, self.fields, None if query is None else (query, []), on_error, None, False)
            )

    def examples(self, part: Part) -> bytes:
        # A callable hears of each bad line once, when the rows are read.
        on_error = part.handler("stop" if self.on_error == "stop" else "skip")
        with part.open() as source:
            opened = open_input(source, settings_of(self.options_for(part)))
            return _native.survey(opened, self.fields, on_error)

    def table(self, part: Part, schema: pyarrow.Schema, other_keys: _read.OtherKeys) -> pyarrow.Table:
        on_error, options = part.handler(self.on_error), self.options_for(part)
        with part.open() as source:
            data = _read.read_arrow(source, schema, self.fields, other_keys=other_keys, on_error=on_error, **options)
            return collected(data, pyarrow.table)

    def report(self, part: Part, max_listed: int) -> Report:
        with part.open() as source:
            return _check.validate(source, max_listed=max_listed, **self.options_for(part))


def read_bag(
    paths: Paths,
    *,
    blocksize: int | str | None = _BLOCKSIZE,
    fields: Iterable[str] | None = None,
    query: str | None = None,
    on_error: OnError = "stop",
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[WholeOptions],
) -> dask.bag.Bag:
    """A bag of the records, in order. The other arguments are those of `jsonl.read`."""
    reading = _Reading(options, on_error, names_of(fields))
    # Mistakes in the arguments show here, and not on a worker.
    _read.read(b"", fields=reading.fields, query=query, **options).close()
    parts = dask.bag.from_sequence(reading.parts(paths, blocksize, storage_options), partition_size=1)
    return parts.map_partitions(reading.records, query=query)


def read_dataframe(
    paths: Paths,
    schema: _read.Schema | None = None,
    fields: Iterable[str] | None = None,
    *,
    blocksize: int | str | None = _BLOCKSIZE,
    other_keys: _read.OtherKeys = "ignore",
    on_error: OnError = "stop",
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[WholeOptions],
) -> dask.dataframe.DataFrame:
    """A data frame with Arrow's types. The other arguments are those of `jsonl.read_arrow`.

    Without a schema, this call has Dask read all parts, and finds the one that `jsonl.read_arrow` would for
    all their records together.
    """
    reading = _Reading(options, on_error, names_of(fields))
    parts = reading.parts(paths, blocksize, storage_options)
    if schema is None:
        examples = dask.compute(*(dask.delayed(reading.examples)(part) for part in parts))
        whole = _schema_of(b"".join(examples))
    else:
        whole = pyarrow.schema(_read.read_arrow(b"", schema, reading.fields, other_keys=other_keys))
    frames = _Frames(reading, whole, other_keys, is_inferred=schema is None)
    meta = whole.empty_table().to_pandas(types_mapper=pandas.ArrowDtype)
    return dask.dataframe.from_map(frames.read, parts, meta=meta, label="read-jsonl", enforce_metadata=False)


def _schema_of(examples: bytes) -> pyarrow.Schema:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        schema = pyarrow.schema(_read.read_arrow(examples))
    # A place among the examples is none in the files.
    for warning in [found.message for found in caught if isinstance(found.message, DataWarning)]:
        message = warning.diagnostic.message.rpartition(", since ")[0]
        warn(replace(warning.diagnostic, file="", line=0, message=message))
    return schema


@dataclass(frozen=True)
class _Frames:
    reading: _Reading
    schema: pyarrow.Schema
    other_keys: _read.OtherKeys
    is_inferred: bool

    def read(self, part: Part, columns: list[str] | None = None) -> pandas.DataFrame:
        """Dask passes the columns that the computation needs."""
        wanted = self.schema.names if columns is None else columns
        if not self.is_inferred:
            # A misfit in any column makes a bad line, whichever are wanted.
            table = self.reading.table(part, self.schema, self.other_keys).select(wanted)
        else:
            reading = self.reading if self.reading.fields is None else replace(self.reading, fields=wanted)
            schema = pyarrow.schema([self.schema.field(name) for name in wanted])
            table = reading.table(part, schema, "refuse" if len(schema) == len(self.schema) else "ignore")
        return table.to_pandas(types_mapper=pandas.ArrowDtype, use_threads=False)


def validate(
    paths: Paths,
    *,
    blocksize: int | str | None = _BLOCKSIZE,
    max_listed: int = MAX_LISTED,
    storage_options: Mapping[str, Any] | None = None,
    **options: Unpack[WholeOptions],
) -> Report:
    """Checks every line of every file now, and gives one report, with each line's number in its whole file."""
    reading = _Reading(options)
    parts = reading.parts(paths, blocksize, storage_options)
    reports = dask.compute(*(dask.delayed(reading.report)(part, max_listed) for part in parts))
    errors: list[Diagnostic] = []
    remarks: list[Diagnostic] = []
    lines_before = 0
    for part, report in zip(parts, reports, strict=True):
        lines_before = lines_before if part.start else 0
        errors += [part.place(found, lines_before) for found in report.errors[: max_listed - len(errors)]]
        remarks += [part.place(found, lines_before) for found in report.warnings[: max_listed - len(remarks)]]
        lines_before += report.lines
    return Report(
        lines=sum(report.lines for report in reports),
        records=sum(report.records for report in reports),
        invalid=sum(report.invalid for report in reports),
        warned=sum(report.warned for report in reports),
        errors=errors,
        warnings=remarks,
    )
