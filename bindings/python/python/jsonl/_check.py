"""The jobs that check records, and those that describe them."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

from . import _native
from ._input import Options, Sources
from ._job import MAX_LISTED, JobOptions, ReadingOptions, Report, run
from ._output import Compression, Target

if TYPE_CHECKING:
    from typing_extensions import Unpack


def validate(source: Sources, *, max_listed: int = MAX_LISTED, **options: Unpack[Options]) -> Report:
    """Checks every line, and never stops at a bad one. The options are those of `read`."""
    return run("validate", source, None, options, Options, max_listed=max_listed, max_warnings=max_listed)


def repair(
    source: Sources,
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
    given = {**options, "rejects": rejects, "compression": compression}
    return run(
        "repair",
        source,
        target,
        given,
        JobOptions,
        max_listed=max_listed,
        max_warnings=max_listed,
        close_truncated=close_truncated,
    )


def output_of(name: str, source: Sources, options: ReadingOptions, **arguments: Any) -> bytes:
    out = io.BytesIO()
    run(name, source, out, options, ReadingOptions, **arguments)
    return out.getvalue()


def count(source: Sources, **options: Unpack[ReadingOptions]) -> int:
    """The number of lines that are not blank, without parsing them; or of the records that fit `json_schema`."""
    return int(output_of("count", source, options))


def stats(source: Sources, *, max_paths: int | None = None, **options: Unpack[ReadingOptions]) -> list[dict[str, Any]]:
    """For each path in the records: how often it is there, its types, their ranges, and any few values."""
    return [_native.loads(line) for line in output_of("stats", source, options, max_paths=max_paths).splitlines()]


def infer_schema(source: Sources, *, enums: bool = False, **options: Unpack[ReadingOptions]) -> dict[str, Any]:
    """A JSON Schema that every record fits. With `enums`, it lists the values of each string that has few."""
    schema: dict[str, Any] = _native.loads(output_of("infer_schema", source, options, enums=enums))
    return schema
