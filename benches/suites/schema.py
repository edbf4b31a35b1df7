"""`validate --schema` against serde_json with `jsonschema`, line by line on one thread."""

import subprocess
from pathlib import Path

from harness import ROOT, Bench, Command, check_equal, race, run, table, timed, times

SHAPES = ["logs", "nested"]


def folder(bench: Bench) -> Path:
    return bench.work / "schema"


def prepare(bench: Bench) -> None:
    native = {"RUSTFLAGS": "-C target-cpu=native", "CARGO_TARGET_DIR": str(folder(bench))}
    run(["cargo", "build", "--release", "--locked"], cwd=ROOT / "benches/peers/schema", env=native)


def row(bench: Bench, shape: str) -> list[str]:
    file, schema, spoilt = bench.file(shape), folder(bench) / "schema.json", folder(bench) / "spoilt.jsonl"
    run([bench.jsonl, "schema", "--enums", file, "-o", schema])
    commands: dict[str, Command] = {
        "jsonl": [bench.jsonl, "validate", "--quiet", "--threads", "1", "--schema", schema],
        "peer": [folder(bench) / "release/schema-peer", schema],
    }
    # On fitting records alone, a program that checks nothing would agree too.
    spoilt.write_bytes(file.read_bytes().replace(b"99,", b"99.5,"))
    for checked in file, spoilt:
        totals = {
            name: subprocess.run([*command, checked], capture_output=True, check=False).stdout
            for name, command in commands.items()
        }
        check_equal(totals)
        if totals["jsonl"].endswith(b" 0 invalid\n") != (checked == file):
            raise SystemExit(f"unexpected totals for {checked}: {totals}")
    best = race({name: timed([*command, file]) for name, command in commands.items()}, bench.rounds)
    return [shape, f"{best['jsonl']:.3f}", f"{best['peer']:.3f}", times(best["peer"] / best["jsonl"])]


def measure(bench: Bench) -> str:
    return table(["`validate --schema`", "ours, s", "theirs, s", "our speed"], [row(bench, shape) for shape in SHAPES])
