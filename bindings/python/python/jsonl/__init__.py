"""Read and write JSON Lines, as Python values or as Arrow. `jsonl.dask` does the same on many machines."""

from ._check import Report, repair, validate
from ._errors import DataError, Diagnostic
from ._native import VERSION, ArrowData, Reader
from ._push import PushParser
from ._read import read, read_arrow
from ._write import Writer, write

__version__: str = VERSION
del VERSION

__all__ = [
    "ArrowData",
    "DataError",
    "Diagnostic",
    "PushParser",
    "Reader",
    "Report",
    "Writer",
    "read",
    "read_arrow",
    "repair",
    "validate",
    "write",
]

# Pickles and tracebacks name a class by its module, and only this one is for ever.
for _class in (DataError, Diagnostic, PushParser, Report, Writer):
    _class.__module__ = __name__
