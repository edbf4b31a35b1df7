"""Rows to and from data frames."""

from collections.abc import Callable, Iterator
from typing import Any

from . import _native
from ._values import is_instance, of_numpy

ROWS_AT_ONCE = 4096


def is_pandas_frame(records: object) -> bool:
    return is_instance(type(records), "pandas", "DataFrame")


def rows_of_pandas(frame: Any) -> Iterator[list[dict[str, object]]]:
    """The rows, many at a time. A missing value is None, and an index is kept as far as it has names."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    names = [name if isinstance(name, str) else str(name) for name in [*levels, *frame.columns]]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"the frame has two columns named {repeated!r}, and a record can keep only one")
    for start in range(0, len(frame), ROWS_AT_ONCE):
        part = frame.iloc[start : start + ROWS_AT_ONCE]
        columns = [*map(part.index.get_level_values, levels), *(column for _, column in part.items())]
        rows = zip(*map(values_of, columns), strict=True) if columns else [()] * len(part)
        yield [dict(zip(names, row, strict=True)) for row in rows]


def values_of(column: Any) -> list[object]:
    if hasattr(column.dtype, "pyarrow_dtype"):
        return of_arrow_column(column)
    if column.dtype.kind == "f":
        floats = column.to_numpy(getattr(column.dtype, "numpy_dtype", column.dtype), na_value=float("nan"))
        values: Any = of_numpy(floats)
    else:
        values = column.tolist()
    return [None if is_missing else value for value, is_missing in zip(values, column.isna().tolist(), strict=True)]


def of_arrow_column(column: Any) -> list[object]:
    import pyarrow

    array = pyarrow.array(column.array)
    # Otherwise a map is a list of pairs. The argument is new in pyarrow 20, so it is given only where it matters.
    values: list[object] = array.to_pylist(maps_as_pydicts="strict") if "map<" in str(array.type) else array.to_pylist()
    return values


def collected(data: _native.ArrowData, collect: Callable[[_native.ArrowData], Any]) -> Any:
    """Only an error's text passes through Arrow, so the exception itself is taken from `data`."""
    try:
        return collect(data)
    except Exception as told:
        raise (data.error or told) from None


def to_pandas(data: _native.ArrowData) -> Any:
    import pandas
    import pyarrow

    return collected(data, pyarrow.table).to_pandas(types_mapper=pandas.ArrowDtype)


def to_polars(data: _native.ArrowData) -> Any:
    import polars

    return collected(data, polars.DataFrame)
