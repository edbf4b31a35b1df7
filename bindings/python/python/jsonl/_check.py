"""Checking and repairing, which end in a report."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from . import _native
from ._errors import Diagnostic
from ._input import Options, Source, descriptor_of, open_input, settings_of
from ._output import Compression, Output, Target, open_output

if TYPE_CHECKING:
    from typing_extensions import Unpack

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

    @property
    def ok(self) -> bool:
        """Whether no line was bad."""
        return self.invalid == 0

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return f"{self.records} records, {self.invalid} invalid"


def report_of(counts: tuple[int, int, int, int], listed: list[Diagnostic]) -> Report:
    errors, warnings = ([found for found in listed if found.severity == kind] for kind in ("error", "warning"))
    return Report(*counts, errors, warnings)


def validate(source: Source, *, max_listed: int = MAX_LISTED, **options: Unpack[Options]) -> Report:
    """Checks every line, and never stops at a bad one. The options are those of `read`."""
    opened = open_input(source, settings_of(options))
    return report_of(*_native.validate(opened, max_listed))


def repair(
    source: Source,
    target: Target,
    *,
    rejects: Target | None = None,
    close_truncated: bool = False,
    compression: Compression | None = None,
    max_listed: int = MAX_LISTED,
    **options: Unpack[Options],
) -> Report:
    """Writes valid JSON Lines from damaged input. Each change is a warning, and each line left out an error.

    rejects: gets the lines that could not be repaired, byte for byte. It must be neither the source nor the
        target. Without it, such lines keep a repair from replacing its own source.
    close_truncated: closes the strings and brackets of a truncated record, instead of leaving it out.
    """
    opened = replace(open_input(source, settings_of(options)), descriptor=descriptor_of(source))
    output = identified(target, compression)
    kept = None if rejects is None else identified(rejects, None)
    return report_of(*_native.repair(opened, output, kept, close_truncated, max_listed))


def identified(target: Target, compression: Compression | None) -> Output:
    return replace(open_output(target, compression=compression), descriptor=descriptor_of(target))
