"""The jobs that select, reorder and combine records of any size. Expressions are in jq's language."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Literal

from ._input import Sources
from ._job import JobOptions, ReadingOptions, Report, identified, run, texts
from ._output import Target

if TYPE_CHECKING:
    from typing_extensions import Unpack

Expressions = str | Iterable[str] | None


def group(
    source: Sources,
    target: Target,
    *,
    by: Expressions = None,
    where: str | None = None,
    of: Expressions = None,
    agg: str | Iterable[str] | None = None,
    top: int | None = None,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes a record for each key: the key, "count", and the aggregates `agg` of the values `of`, such as "p99"."""
    return run("group", source, target, options, by=texts(by), where=where, of=texts(of), agg=texts(agg), top=top)


def sort(
    source: Sources,
    target: Target,
    *,
    by: Expressions = None,
    reverse: bool = False,
    merge: bool = False,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes the records in the order of their keys; equal ones keep theirs. With `merge`, each source is sorted."""
    return run("sort", source, target, options, by=texts(by), reverse=reverse, merge=merge)


def dedup(
    source: Sources,
    target: Target,
    *,
    by: Expressions = None,
    keep: Literal["first", "last"] = "first",
    duplicates: Target | None = None,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes one record for each key, in input order. `duplicates` gets the others."""
    return run("dedup", source, target, options, by=texts(by), keep=keep, duplicates=identified(duplicates))


def shuffle(source: Sources, target: Target, *, seed: int | None = None, **options: Unpack[JobOptions]) -> Report:
    """Writes the records in a random order."""
    return run("shuffle", source, target, options, seed=seed)


def join(
    source: Sources,
    target: Target,
    *,
    other: Sources,
    on: str | Iterable[str],
    other_on: Expressions = None,
    keep: Literal["matched", "all", "unmatched"] = "matched",
    **options: Unpack[JobOptions],
) -> Report:
    """Writes each record once for each match in `other`, with that one's members added."""
    return run("join", source, target, options, other=other, on=texts(on), other_on=texts(other_on), keep=keep)


def head(source: Sources, target: Target, records: int = 10, **options: Unpack[JobOptions]) -> Report:
    """Writes the first records, and reads no further."""
    return run("head", source, target, options, records=records)


def tail(source: Sources, target: Target, records: int = 10, **options: Unpack[JobOptions]) -> Report:
    """Writes the last records, and checks only those."""
    return run("tail", source, target, options, records=records)


def slice(
    source: Sources, target: Target, first: int = 1, last: int | None = None, **options: Unpack[JobOptions]
) -> Report:
    """Writes the records from `first` to `last`, counted from 1 and both included."""
    return run("slice", source, target, options, first=first, last=last)


def sample(
    source: Sources,
    target: Target,
    records: int | None = None,
    *,
    fraction: float | None = None,
    seed: int | None = None,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes 10 or so many `records` that are picked at random, or each with the probability `fraction`."""
    return run("sample", source, target, options, records=records, fraction=fraction, seed=seed)


def split(
    source: Sources,
    prefix: str | os.PathLike[str] = "part-",
    *,
    suffix: str = ".jsonl",
    records: int | None = None,
    bytes: int | None = None,
    parts: int | None = None,
    ratio: Iterable[float] | None = None,
    by: Expressions = None,
    seed: int | None = None,
    unit: int | None = None,
    max_files: int | None = None,
    overwrite: bool = False,
    **options: Unpack[ReadingOptions],
) -> list[str]:
    """Writes the records to several files, and returns their paths.

    It divides by `records` or `bytes` or both, into equal `parts`, by shares in a `ratio`, or `by` the value of a key.
    """
    names = io.BytesIO()
    run(
        "split",
        source,
        names,
        options,
        ReadingOptions,
        prefix=os.fspath(prefix),
        ratio=None if ratio is None else list(ratio),
        by=texts(by),
        suffix=suffix,
        records=records,
        bytes=bytes,
        parts=parts,
        seed=seed,
        unit=unit,
        max_files=max_files,
        overwrite=overwrite,
    )
    return names.getvalue().decode().split("\n")[:-1]
