"""Records as Python values, or as Arrow."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Literal, Protocol

from . import _native
from ._errors import OnError
from ._input import Options, Sources, names_of, open_input, settings_of, variables_of

if TYPE_CHECKING:
    from typing_extensions import Unpack

OtherKeys = Literal["ignore", "refuse"]


class Schema(Protocol):
    """A schema of pyarrow, Polars or any other library that can export one."""

    def __arrow_c_schema__(self) -> object: ...


def read(
    source: Sources,
    *,
    fields: Iterable[str] | None = None,
    query: str | None = None,
    variables: Mapping[str, object] | None = None,
    parse_float: Callable[[str], object] | None = None,
    on_error: OnError = "stop",
    **options: Unpack[Options],
) -> _native.Reader:
    """Iterates over the records of a path, a glob, a folder, bytes, a file object or a list of them.

    fields: gives a dict of just these, each a key or a JSON Pointer such as "/user/id". An absent one is None.
    query: gives the results of this jq filter instead of the records. It comes before `fields`.
    variables: the values of `$name` in the query.
    parse_float: is given the text of each number with a fraction or an exponent, as `decimal.Decimal` takes it.
    on_error: "stop" raises `DataError` at a bad line, and "skip" goes past it. A callable is given the
        error, and raises to stop or returns to skip.
    options: strict, byte_range, threads, encoding, framing, prefix_key, objects_only,
        max_depth, max_record_size, chunk_size, json_schema and check_formats.
    """
    filter = None if query is None else (query, variables_of(variables))
    return _native.read(open_input(source, settings_of(options)), names_of(fields), filter, on_error, parse_float, True)


def read_arrow(
    source: Sources,
    schema: Schema | None = None,
    fields: Iterable[str] | None = None,
    *,
    other_keys: OtherKeys = "ignore",
    maps: bool = False,
    max_held: int = 1 << 30,
    on_error: OnError = "stop",
    **options: Unpack[Options],
) -> _native.ArrowData:
    """Reads records as Arrow batches, for `pyarrow.table`, `polars.DataFrame`, DuckDB and the like.

    schema: without one, this call reads the whole input to find one that loses nothing. With one, the input
        is read as the batches are taken, and a record that does not fit is a bad line.
    fields: the columns, each a key or a JSON Pointer.
    other_keys: whether a key that the given schema lacks is left out, or makes a bad line.
    maps: infers a map for objects with many rare keys, instead of a struct that is nearly all null. If the records
        themselves are such, their rare members go to a last column, "other_members".
    max_held: inference builds and holds a table of up to this many bytes. A larger one is read a second time
        as its batches are taken, in bounded memory.
    on_error, options: as for `read`.
    """
    if other_keys not in ("ignore", "refuse"):
        raise ValueError(f'other_keys must be "ignore" or "refuse", not {other_keys!r}')
    if schema is not None and not hasattr(schema, "__arrow_c_schema__"):
        raise TypeError(f"schema must have __arrow_c_schema__, as pyarrow's has; {type(schema).__name__} has not")
    capsule = None if schema is None else schema.__arrow_c_schema__()
    opened = open_input(source, settings_of(options))
    return _native.read_arrow(opened, capsule, names_of(fields), other_keys == "refuse", (max_held, maps), on_error)
