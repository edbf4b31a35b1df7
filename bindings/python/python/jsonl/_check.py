"""Checking and mending, which end in a report."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

from . import _native
from ._errors import Diagnostic
from ._input import Input, Options, Source, open_input, settings_of
from ._output import Compression, Target, open_output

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


def report_of(opened: Input, counts: tuple[int, int, int, int], listed: list[Diagnostic]) -> Report:
    listed = [opened.place(found) for found in listed]
    errors, warnings = ([found for found in listed if found.severity == kind] for kind in ("error", "warning"))
    return Report(*counts, errors, warnings)


def validate(source: Source, *, max_listed: int = MAX_LISTED, **options: Unpack[Options]) -> Report:
    """Checks every line, and never stops at a bad one. The options are those of `read`."""
    opened = open_input(source, settings_of(options))
    return report_of(opened, *_native.validate(opened, max_listed))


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

    rejects: gets the lines that could not be mended, byte for byte. Without it, such lines keep a repair
        from replacing its own source.
    close_truncated: closes the strings and brackets of a cut record, in place of leaving it out.
    """
    opened, output = open_input(source, settings_of(options)), open_output(target, compression=compression)
    kept = None if rejects is None else open_output(rejects)
    if kept is not None and is_same_file(kept.target, output.target):
        raise ValueError("rejects and target must not be the same file")
    is_only_copy = kept is None and is_same_file(
        getattr(source, "name", source) if hasattr(source, "read") else source, target
    )
    return report_of(opened, *_native.repair(opened, output, kept, close_truncated, is_only_copy, max_listed))


def is_same_file(one: object, other: object) -> bool:
    if not (isinstance(one, str | os.PathLike) and isinstance(other, str | os.PathLike)):
        return False
    return os.path.realpath(os.fsdecode(one)) == os.path.realpath(os.fsdecode(other))
