"""Read and write JSON Lines, as Python values or as Arrow. `jsonl.dask` does the same on many machines."""

from ._check import count, infer_schema, repair, stats, validate
from ._convert import fmt, from_csv, from_json, from_parquet, normalize, query, to_csv, to_json, to_parquet
from ._datasets import dedup, group, head, join, sample, shuffle, sort, split, tail
from ._datasets import slice as slice  # Not in `__all__`, since it would hide the builtin.
from ._errors import DataError, DataWarning, Diagnostic
from ._job import Report
from ._native import VERSION, ArrowData, Reader, dumps, loads
from ._push import PushParser, read_async
from ._read import read, read_arrow
from ._write import Writer, write

__version__: str = VERSION
del VERSION

__all__ = [
    "ArrowData",
    "DataError",
    "DataWarning",
    "Diagnostic",
    "PushParser",
    "Reader",
    "Report",
    "Writer",
    "count",
    "dedup",
    "dumps",
    "fmt",
    "from_csv",
    "from_json",
    "from_parquet",
    "group",
    "head",
    "infer_schema",
    "join",
    "loads",
    "normalize",
    "query",
    "read",
    "read_arrow",
    "read_async",
    "repair",
    "sample",
    "shuffle",
    "sort",
    "split",
    "stats",
    "tail",
    "to_csv",
    "to_json",
    "to_parquet",
    "validate",
    "write",
]

# Pickles and tracebacks name a class by its module, and only this one is for ever.
for _class in (DataError, DataWarning, Diagnostic, PushParser, Report, Writer):
    _class.__module__ = __name__
