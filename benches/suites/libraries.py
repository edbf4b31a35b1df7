"""The library against simdjson, yyjson, simd-json, sonic-rs and serde_json, on input in memory."""

from collections.abc import Mapping
from pathlib import Path

import chart
import contenders
from contenders import NATIVE, OURS, Contender, c_library, contest, cpp_peers, rust_peers, shapes
from harness import ROOT, Bench, geometric_mean, run, table, times

FIELDS = {
    "tiny": ["/id", "/v", "/ok"],
    "logs": ["/level", "/http/status", "/user_id"],
    "nested": ["/type", "/actor/login", "/public"],
    "text": ["/text", "/meta/id", "/meta/lang"],
    "floats": ["/id", "/embedding/0", "/embedding/127"],
    "amazon": ["/0", "/2", "/5"],
    "citm": ["/eventId", "/id", "/venueCode"],
    "gsm8k": ["/question", "/answer"],
}
# The types of those fields, for the column call: boolean, double, integer or string.
TYPES = {
    "tiny": "iib",
    "logs": "sii",
    "nested": "ssb",
    "text": "sis",
    "floats": "idd",
    "amazon": "ssd",
    "citm": "iis",
    "gsm8k": "ss",
}
BATCHES = ["65536", "1000000"]
Row = Mapping[str, float]


def prepare(bench: Bench) -> None:
    contenders.build(bench)
    run(["cc", *NATIVE, ROOT / "benches/bindings/columns.c", *c_library(bench), "-o", bench.work / "columns"])


def simdjson(program: Path, arguments: list[str | Path], name: str, env: Mapping[str, str]) -> dict[str, Contender]:
    """One contender for each batch size; `fastest` then takes the better."""
    return {f"{name}/{batch}": ([program, *arguments], {**env, "BATCH": batch}) for batch in BATCHES}


def fastest(seconds: Mapping[str, float], *names: str) -> float:
    return min(time for name, time in seconds.items() if name.split("/")[0] in names)


def validating(bench: Bench, shape: str) -> Row:
    file, cpp, rust = bench.file(shape), cpp_peers(bench), rust_peers(bench)
    ours: list[str | Path] = [OURS, "validate", file]
    haswell = {"SIMDJSON_FORCE_IMPLEMENTATION": "haswell"}
    seconds = contest(
        bench,
        {
            "ours": (ours, {}),
            **simdjson(cpp, ["simdjson-validate", file], "simdjson", {}),
            "yyjson": ([cpp, "yyjson-validate", file], {}),
            **{peer: ([rust, f"{peer}-validate", file], {}) for peer in ["simd-json", "sonic-rs", "serde_json"]},
            "portable": (ours, {"JSONL_KERNEL": "portable"}),
            "avx2": (ours, {"JSONL_KERNEL": "avx2"}),
            **simdjson(cpp.with_name("peers-any"), ["simdjson-validate", file], "haswell", haswell),
        },
    )
    peers = ["simdjson", "yyjson", "simd-json", "sonic-rs", "serde_json"]
    return {
        "jsonl, GB/s": file.stat().st_size / seconds["ours"] / 1e9,
        **{peer: fastest(seconds, peer) / seconds["ours"] for peer in peers},
        "AVX2 against simdjson's haswell": fastest(seconds, "haswell") / seconds["avx2"],
        "portable against serde_json": seconds["serde_json"] / seconds["portable"],
    }


def reading(bench: Bench, shape: str, task: str) -> Row:
    file, cpp = bench.file(shape), cpp_peers(bench)
    arguments: list[str | Path] = [file, *(FIELDS[shape] if task == "fields" else [])]
    entries: dict[str, Contender] = {"yyjson": ([cpp, "yyjson-visit", file], {})} if task == "visit" else {}
    if task == "fields":
        typed = " ".join(f"{kind}:{pointer}" for kind, pointer in zip(TYPES[shape], FIELDS[shape], strict=True))
        entries["columns"] = ([bench.work / "columns", "columns", file], {"FIELDS": typed})
    for threads in "12":
        entries[f"ours{threads}"] = ([OURS, task, *arguments], {"THREADS": threads})
        entries |= simdjson(cpp, [f"simdjson-{task}", *arguments], f"simdjson{threads}", {"THREADS": threads})
    seconds = contest(bench, entries)
    by_columns = {"fields, C columns": fastest(seconds, "simdjson1") / seconds["columns"]} if task == "fields" else {}
    return by_columns | {
        f"{task}, GB/s": file.stat().st_size / seconds["ours1"] / 1e9,
        f"{task}, 1 thread": fastest(seconds, "simdjson1", "yyjson") / seconds["ours1"],
        f"{task}, 2 threads": fastest(seconds, "simdjson2") / seconds["ours2"],
    }


def with_mean(rows: Mapping[str, Row]) -> dict[str, Row]:
    columns = next(iter(rows.values()))
    return {**rows, "mean": {column: geometric_mean(row[column] for row in rows.values()) for column in columns}}


def as_table(rows: Mapping[str, Row]) -> str:
    cells = [
        [name, *(f"{value:.1f}" if column.endswith("GB/s") else times(value) for column, value in row.items())]
        for name, row in rows.items()
    ]
    return table(["file", *rows["mean"]], cells)


def serde(bench: Bench, task: str) -> str:
    file = bench.file("logs")
    seconds = contest(
        bench, {"ours": ([OURS, task, file], {}), "peer": ([rust_peers(bench), f"serde_json-{task}", file], {})}
    )
    return times(seconds["peer"] / seconds["ours"])


def measure(bench: Bench) -> str:
    validated = with_mean({shape: validating(bench, shape) for shape in shapes(bench)})
    read = with_mean(
        {shape: {**reading(bench, shape, "fields"), **reading(bench, shape, "visit")} for shape in shapes(bench)}
    )
    panels = {
        "Validate, against simdjson parse_many": {name: row["simdjson"] for name, row in validated.items()},
        "Read fields as C columns, against simdjson On-Demand": {
            name: row["fields, C columns"] for name, row in read.items()
        },
        "Decode every value, against the faster of simdjson DOM and yyjson": {
            name: row["visit, 1 thread"] for name, row in read.items()
        },
    }
    (bench.work / "performance.svg").write_text(chart.bars(panels))
    structs = [
        ["read logs into a struct, borrowing strings", serde(bench, "deserialize")],
        ["write those structs", serde(bench, "serialize")],
    ]
    return "\n\n".join(
        [
            "Validating on one thread, as a multiple of each peer's speed:",
            as_table(validated),
            "Reading two or three fields of each record (`fields`), by the C column call and by rows in Rust, against "
            "simdjson On-Demand, which does not validate what it skips; and decoding every key and "
            "value (`visit`) against the faster of simdjson DOM and yyjson. On two threads the peer is simdjson, "
            "sharded with `slice_at`:",
            as_table(read),
            table(["serde, one thread", "against serde_json"], structs),
        ]
    )
