"""C, C++ and Go: against the Rust API, against yyjson on single records, and against Go's own parsers."""

import itertools
import json
import os
import platform
from dataclasses import replace
from pathlib import Path

from contenders import NATIVE, Contender, c_library, contest, vendored
from harness import ROOT, Bench, run, table, times

SOURCES = ROOT / "benches/bindings"
RUST = ROOT / "target/release/bindings"
RECORD_SIZE = 200
GO_WRITTEN_RECORDS = 100_000  # As in benches/bindings/go/whole.go.
GO_OURS = {"`Get` and getters": "jsonl/values", "`Decode` into a struct": "jsonl/structs"}
GO_PEERS = {
    "`bufio.Scanner`, `encoding/json`": ["encoding-json"],
    "simdjson-go": ["simdjson-go/chunks", "simdjson-go/stream"],
    "sonic": ["sonic/get", "sonic/structs"],
    "gjson": ["gjson"],
}


def folder(bench: Bench) -> Path:
    return bench.work / "bindings"


def write_records(bench: Bench) -> None:
    """Log records that are exactly 200 bytes long once their trace is left out."""

    def shorten(line: str) -> bytes:
        record = {key: value for key, value in json.loads(line).items() if key != "trace"}
        return json.dumps(record, separators=(",", ":")).encode()

    with bench.file("logs").open() as logs:
        fitting = (record + b"\n" for record in map(shorten, logs) if len(record) == RECORD_SIZE)
        records = list(itertools.islice(fitting, 2000))
    (folder(bench) / "varied.jsonl").write_bytes(b"".join(records))
    (folder(bench) / "repeated.jsonl").write_bytes(records[0])


def prepare(bench: Bench) -> None:
    out = folder(bench)
    ours = c_library(bench)
    run(["cargo", "build", "--release", "-p", "jsonl-benches", "--bin", "bindings"])

    yyjson = vendored(bench, "yyjson", "4.0.6", "yyjson.c")
    if not (out / "yyjson.o").exists():
        run(["cc", *NATIVE, "-c", yyjson], cwd=out)
    run(["cc", *NATIVE, SOURCES / "fields.c", *ours, "-o", "c"], cwd=out)
    run(["c++", "-std=c++17", *NATIVE, SOURCES / "fields.cpp", *ours, "-o", "cpp"], cwd=out)
    run(["cc", *NATIVE, f"-I{yyjson.parent}", SOURCES / "one_record.c", "yyjson.o", *ours, "-o", "one"], cwd=out)

    go = {"PKG_CONFIG_PATH": str(out / "lib/pkgconfig"), "CGO_LDFLAGS": ours[-1]}
    if platform.machine() == "x86_64":
        go["GOAMD64"] = "v3"
    run(["go", "build", "-buildvcs=false", "-o", out / "go"], cwd=SOURCES / "go", env=go)
    write_records(bench)


def against_rust(bench: Bench) -> str:
    logs = bench.file("logs")
    programs = {"Rust": RUST, "C": folder(bench) / "c", "C++": folder(bench) / "cpp"}
    contenders: dict[str, Contender] = {
        f"{language} {task}": ([program, task, logs], {})
        for task in ["reader", "for-each"]
        for language, program in programs.items()
    }
    # The differences are small beside the noise, so these get more rounds.
    patient = replace(bench, rounds=4 * bench.rounds)
    best = contest(patient, contenders | {"C columns": ([programs["C"], "columns", logs], {})})

    def row(title: str, task: str, baseline: str) -> list[str]:
        rust = best[f"Rust {baseline}"]
        ratios = [times(rust / best[name]) if name in best else "" for name in [f"C {task}", f"C++ {task}"]]
        return [title, f"{logs.stat().st_size / rust / 1e9:.2f}", *ratios]

    rows = [row("a reader", "reader", "reader"), row("for-each", "for-each", "for-each")]
    rows.append(row("columns, against a reader", "columns", "reader"))
    return table(["three fields of logs, 1 thread", "Rust, GB/s", "C against Rust", "C++ against Rust"], rows)


def against_yyjson(bench: Bench) -> str:
    def row(title: str, file: str) -> list[str]:
        program, records = folder(bench) / "one", folder(bench) / file
        best = contest(bench, {name: ([program, name, records], {}) for name in ["jsonl", "yyjson"]})
        # A run is a million records, so its milliseconds are a record's nanoseconds.
        return [title, *(f"{seconds * 1e3:.0f}" for seconds in best.values()), times(best["yyjson"] / best["jsonl"])]

    rows = [row("different records in turn", "varied.jsonl"), row("the same record again", "repeated.jsonl")]
    return table(["one 200-byte record through the C ABI", "jsonl, ns", "yyjson, ns", "against yyjson"], rows)


def against_go_peers(bench: Bench) -> str:
    logs = bench.file("logs")
    tasks = [*GO_OURS.values(), *itertools.chain(*GO_PEERS.values())]
    best = contest(bench, {task: go_task(bench, task) for task in tasks})
    peers = [min(best[task] for task in ways) for ways in GO_PEERS.values()]
    rows = [
        [title, f"{logs.stat().st_size / best[task] / 1e9:.2f}", *(times(peer / best[task]) for peer in peers)]
        for title, task in GO_OURS.items()
    ]
    return table(["three fields of logs in Go", "GB/s", *(f"against {name}" for name in GO_PEERS)], rows)


def go_task(bench: Bench, task: str, cores: int | None = None) -> Contender:
    """With `cores`, the program can use only so many, for its collector and the C library too."""
    command: list[str | Path] = [folder(bench) / "go", task, bench.file("logs")]
    if cores:
        allowed = sorted(os.sched_getaffinity(0))[:cores]
        command = ["taskset", "--cpu-list", ",".join(map(str, allowed)), *command]
    return command, {}


def go_on_two_cores(bench: Bench) -> str:
    def row(title: str, serial: str, parallel: str) -> list[str]:
        ways = {"one": (serial, 1), "serial on two": (serial, 2), "two": (parallel, 2)}
        best = contest(bench, {name: go_task(bench, *way) for name, way in ways.items()})
        speed = bench.file("logs").stat().st_size / best["two"] / 1e9
        return [title, f"{speed:.2f}", times(best["one"] / best["two"]), times(best["serial on two"] / best["two"])]

    rows = [
        row("all fields", "jsonl/whole", "jsonl/whole-parallel"),
        row("three fields", "jsonl/structs", "jsonl/parallel"),
    ]
    header = ["logs by Go's `DecodeParallel`, 2 cores", "GB/s", "against `Decode` on 1 core", "against `Decode` on 2"]
    return table(header, rows)


def go_writing(bench: Bench) -> str:
    def row(shape: str) -> list[str]:
        best = contest(bench, {name: go_task(bench, f"{name}/write-{shape}") for name in ["jsonl", "encoding-json"]})
        nanoseconds = (f"{seconds * 1e9 / GO_WRITTEN_RECORDS:.0f}" for seconds in best.values())
        return [f"from {shape}", *nanoseconds, times(best["encoding-json"] / best["jsonl"])]

    header = ["writing a log record in Go", "jsonl, ns", "`encoding/json`, ns", "against `encoding/json`"]
    return table(header, [row("structs"), row("maps")])


def measure(bench: Bench) -> str:
    return "\n\n".join(
        [
            against_rust(bench),
            against_yyjson(bench),
            against_go_peers(bench),
            go_on_two_cores(bench),
            go_writing(bench),
            "Each program has its input in memory, times itself, and prints a digest that must equal the others'. "
            "The fields are a string, a nested integer and a float. All bindings call the shared library. "
            "On single records, both sides reuse their memory and then read one integer; yyjson is linked statically, "
            "and also decodes the values that nobody reads. "
            "sonic and simdjson-go are shown by the faster of two ways to use each. "
            f"Against the peers, Go programs may use all {os.cpu_count()} cores, "
            "which simdjson-go does for parsing, "
            "and the others only for collecting garbage. gjson and sonic read lines in place and do not validate what "
            "they skip; the binding validates every byte, and copies each batch into Go memory. "
            "The writers' digest is a checksum of the output; `encoding/json` has one `Encoder` over a "
            "`bufio.Writer`, and does not escape HTML.",
        ]
    )
