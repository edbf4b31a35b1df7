"""The jobs that convert records to and from other forms. Their options are those of the command."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Literal

from ._input import Sources, variables_of
from ._job import JobOptions, ReadingOptions, Report, run, texts
from ._output import Target

if TYPE_CHECKING:
    from typing_extensions import Unpack


def normalize(source: Sources, target: Target, **options: Unpack[JobOptions]) -> Report:
    """Writes each record's own bytes, trimmed, in UTF-8 with LF."""
    return run("normalize", source, target, options)


def fmt(
    source: Sources,
    target: Target,
    *,
    pretty: bool = False,
    ascii: bool = False,
    sort_keys: bool = False,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes each record minified, or in another layout."""
    return run("fmt", source, target, options, pretty=pretty, ascii=ascii, sort_keys=sort_keys)


def query(
    source: Sources,
    target: Target,
    filter: str,
    *,
    variables: Mapping[str, object] | None = None,
    null_input: bool = False,
    slurp: bool = False,
    raw_input: bool = False,
    raw_output: bool = False,
    library_path: str | Iterable[str] | None = None,
    pretty: bool = False,
    ascii: bool = False,
    sort_keys: bool = False,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes the results of a jq filter. `variables` are the values of `$name` in it."""
    return run(
        "query",
        source,
        target,
        options,
        filter=filter,
        variables=variables_of(variables),
        library_path=texts(library_path),
        null_input=null_input,
        slurp=slurp,
        raw_input=raw_input,
        raw_output=raw_output,
        pretty=pretty,
        ascii=ascii,
        sort_keys=sort_keys,
    )


def to_json(
    source: Sources,
    target: Target,
    *,
    sequence: bool = False,
    pretty: bool = False,
    ascii: bool = False,
    sort_keys: bool = False,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes the records as one JSON array, or as an RFC 7464 sequence."""
    return run("to_json", source, target, options, sequence=sequence, pretty=pretty, ascii=ascii, sort_keys=sort_keys)


def from_json(
    source: Sources, target: Target, *, at: str | None = None, keep_arrays: bool = False, **options: Unpack[JobOptions]
) -> Report:
    """Writes a record for each element of an array, which may lie `at` a JSON Pointer, or of several values."""
    return run("from_json", source, target, options, at=at, keep_arrays=keep_arrays)


def to_csv(
    source: Sources,
    target: Target,
    *,
    columns: str | Iterable[str] | None = None,
    delimiter: str | None = None,
    excel: bool = False,
    formula_guard: bool = True,
    max_columns: int | None = None,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes the records as a table, with a column for each key. Nested objects give dotted columns."""
    return run(
        "to_csv",
        source,
        target,
        options,
        columns=texts(columns),
        formula_guard=formula_guard,
        delimiter=delimiter,
        excel=excel,
        max_columns=max_columns,
    )


def from_csv(
    source: Sources,
    target: Target,
    *,
    delimiter: str | None = None,
    quote: str | None = None,
    escape: str | None = None,
    header_line: int | None = None,
    strings: bool = False,
    types: Mapping[str, Literal["string", "number", "boolean", "json"]] | None = None,
    decimal_comma: bool = False,
    keep_empty_rows: bool = False,
    unguard: bool = False,
    unflatten: bool = False,
    **options: Unpack[JobOptions],
) -> Report:
    """Writes a record for each row of a table. `header_line` is 0 if there is no header, and `quote` may be "none"."""
    return run(
        "from_csv",
        source,
        target,
        options,
        types=[f"{name}={kind}" for name, kind in (types or {}).items()],
        delimiter=delimiter,
        quote=quote,
        escape=escape,
        header_line=header_line,
        strings=strings,
        decimal_comma=decimal_comma,
        keep_empty_rows=keep_empty_rows,
        unguard=unguard,
        unflatten=unflatten,
    )


def to_parquet(
    source: Sources,
    target: Target,
    *,
    columns: str | Iterable[str] | None = None,
    compression: str = "zstd",
    row_group_size: int | None = None,
    **options: Unpack[ReadingOptions],
) -> Report:
    """Writes the records as Parquet. `compression` is zstd, snappy, gzip, lz4, brotli or none, or such as "zstd:9"."""
    return run(
        "to_parquet",
        source,
        target,
        options,
        ReadingOptions,
        columns=texts(columns),
        codec=compression,
        row_group_size=row_group_size,
    )


def from_parquet(source: Sources, target: Target, *, drop_nulls: bool = False, **options: Unpack[JobOptions]) -> Report:
    """Writes a record for each row of Parquet files."""
    return run("from_parquet", source, target, options, drop_nulls=drop_nulls)
