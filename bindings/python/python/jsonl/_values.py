"""Everyday values as JSON's own. A library is looked at only if it has been imported, since its values need that."""

import dataclasses
import datetime
import enum
import functools
import operator
import sys
import uuid
from collections.abc import Callable, Mapping
from typing import Any

Converter = Callable[[Any], object]


def convert(value: object) -> object:
    """What to write instead of `value`, or `NotImplemented`."""
    kind: Any = type(value)
    return converter_of(kind)(value)


def is_instance(kind: type, module: str, name: str) -> bool:
    base = getattr(sys.modules.get(module), name, None)
    return isinstance(base, type) and issubclass(kind, base)


@functools.lru_cache(maxsize=256)
def converter_of(kind: type) -> Converter:
    if kind.__module__.startswith("pandas") and kind.__name__ in ("NAType", "NaTType"):
        return lambda _: None
    if issubclass(kind, datetime.date | datetime.time):
        return operator.methodcaller("isoformat")
    if issubclass(kind, datetime.timedelta):
        return duration
    if issubclass(kind, uuid.UUID):
        return str
    if issubclass(kind, enum.Enum):
        return operator.attrgetter("value")
    if is_instance(kind, "numpy", "ndarray") or is_instance(kind, "numpy", "generic"):
        return of_numpy
    return members_converter(kind) or (lambda _: NotImplemented)


def members_converter(kind: type) -> Converter | None:
    """For the classes whose instances are objects."""
    if dataclasses.is_dataclass(kind):
        names = [field.name for field in dataclasses.fields(kind)]
        return lambda value: {name: getattr(value, name) for name in names}
    if is_instance(kind, "pydantic", "BaseModel") and hasattr(kind, "model_dump"):
        return operator.methodcaller("model_dump", mode="json")
    if is_instance(kind, "pydantic", "BaseModel") or is_instance(kind, "pydantic.v1", "BaseModel"):
        return operator.methodcaller("dict")
    return dict if issubclass(kind, Mapping) else None


def duration(length: datetime.timedelta) -> str:
    """In seconds, as ISO 8601 writes it. pandas' has nanoseconds too."""
    nanos = ((length.days * 86400 + length.seconds) * 10**6 + length.microseconds) * 1000
    nanos += getattr(length, "nanoseconds", 0)
    whole, fraction = divmod(abs(nanos), 10**9)
    return f"{'-' * (nanos < 0)}PT{whole}{f'.{fraction:09}'.rstrip('0').rstrip('.')}S"


def of_numpy(value: Any) -> object:
    kind = value.dtype.kind
    is_narrow = kind == "f" and value.dtype.itemsize < 8
    if kind in "biuUTO" or value.dtype == "float64":
        return value.tolist()
    if is_narrow:
        # By way of its shortest text, or 0.1 would be 0.10000000149011612.
        return value.astype(str).astype("float64").tolist()
    if value.ndim > 0:
        return list(value)
    if kind == "M":
        return None if value != value else str(value)
    if kind == "m":
        item = value.astype("timedelta64[us]")
        return item.item() if value != value or item == value else NotImplemented
    return {name: value[name] for name in value.dtype.names} if value.dtype.names else NotImplemented
