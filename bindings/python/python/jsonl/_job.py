"""What all jobs share: their options, and the report that they end in."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from . import _native
from ._errors import Diagnostic, OnError, warn
from ._input import Input, Options, Settings, Sources, open_input, settings_of
from ._output import Compression, Output, Target, open_output
from ._streams import descriptor_of

MAX_LISTED = 1000


@dataclass(frozen=True)
class Report:
    """What was found. The counts are complete; each list has the first `max_listed`, in input order."""

    lines: int
    records: int
    """The lines that are not blank, good or bad."""
    invalid: int
    warned: int
    """The number of warnings. In a repair, each change is one."""
    errors: list[Diagnostic]
    warnings: list[Diagnostic]
    dropped: int = 0
    """The valid records that the job has left out, such as duplicates."""

    @property
    def ok(self) -> bool:
        """Whether no line was bad."""
        return self.invalid == 0

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return f"{self.records} records, {self.invalid} invalid"


class ReadingOptions(Options, total=False):
    on_error: OnError
    rejects: Target | None
    """Gets the bad lines, byte for byte, which are then skipped."""
    memory: int | None
    """The bytes that a job such as `sort` holds; 1 GiB by default. The rest goes to `TMPDIR`."""


class JobOptions(ReadingOptions, total=False):
    append: bool
    compression: Compression | None


@dataclass(frozen=True)
class Request:
    name: str
    arguments: dict[str, object]
    input: Input
    other: Input | None
    output: Output | None
    rejects: Output | None
    on_error: OnError
    max_listed: int


def identified(target: Target | None, append: bool = False, compression: Compression | None = None) -> Output | None:
    if target is None:
        return None
    return replace(open_output(target, append, compression), descriptor=descriptor_of(target))


def texts(given: str | Iterable[str] | None) -> list[str] | None:
    """One expression or name, or several."""
    return [given] if isinstance(given, str) else None if given is None else list(given)


def run(
    name: str,
    source: Sources,
    target: Target | None,
    options: Any,
    allowed: type = JobOptions,
    other: Sources | None = None,
    max_listed: int | None = None,
    **arguments: object,
) -> Report:
    """Warnings are the findings of a job that has `max_listed`. Any other issues them."""
    own = {key: options[key] for key in ("on_error", "rejects", "append", "compression") if key in options}
    if unexpected := own.keys() - allowed.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {unexpected.pop()!r}")
    reading: Any = {key: value for key, value in options.items() if key not in own}
    request = Request(
        name,
        arguments,
        open_input(source, settings_of(reading, allowed), identifies=True),
        None if other is None else open_input(other, Settings(), identifies=True),
        identified(target, own.get("append", False), own.get("compression")),
        identified(own.get("rejects")),
        own.get("on_error", "stop"),
        MAX_LISTED if max_listed is None else max_listed,
    )
    (lines, records, invalid, warned, dropped), listed = _native.run_job(request)
    errors, warnings = ([found for found in listed if found.severity == kind] for kind in ("error", "warning"))
    for warning in warnings if max_listed is None else []:
        warn(warning)
    return Report(lines, records, invalid, warned, errors, warnings, dropped)
