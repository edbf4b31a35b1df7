"""Prefixed lines and server-sent events, against the same records as plain lines."""

from collections.abc import Callable, Mapping
from pathlib import Path

from harness import Bench, Command, check_equal, race, run, table, timed

# What each kind of file has around a record, and the flags that read it.
FRAMINGS: Mapping[str, tuple[Callable[[bytes], bytes], list[str]]] = {
    "plain": (lambda record: record + b"\n", []),
    "prefixed": (
        lambda record: b"2025-03-01T12:00:00.000000000Z stdout F " + record + b"\n",
        ["--framing", "prefixed"],
    ),
    "sse": (lambda record: b"event: log\ndata: " + record + b"\n\n", ["--framing", "sse"]),
}
JOBS = [["validate"], ["fmt"], ["query", "{ts,user_id}"]]


def framed(bench: Bench, name: str) -> Path:
    return bench.work / f"framing/{name}.txt"


def prepare(bench: Bench) -> None:
    records = bench.file("logs").read_bytes().splitlines()
    for name, (frame, _) in FRAMINGS.items():
        framed(bench, name).parent.mkdir(exist_ok=True)
        framed(bench, name).write_bytes(b"".join(map(frame, records)))


def row(bench: Bench, job: list[str], threads: str) -> list[str]:
    commands: dict[str, Command] = {
        name: [bench.jsonl, *job, "--threads", threads, *flags, framed(bench, name)]
        for name, (_, flags) in FRAMINGS.items()
    }
    # `validate` ends its count of records with the size of the file.
    check_equal(
        {
            name: run(command).split(" ")[0] if job == ["validate"] else run(command)
            for name, command in commands.items()
        }
    )
    seconds = race({name: timed(command) for name, command in commands.items()}, 2 * bench.rounds)
    return [
        f"`{' '.join(job)}`",
        threads,
        *(f"{seconds['plain'] / seconds[name]:.2f}×" for name in ("prefixed", "sse")),
    ]


def measure(bench: Bench) -> str:
    rows = [row(bench, job, threads) for job in JOBS for threads in "12"]
    return table(["command", "threads", "`--framing prefixed`", "`--framing sse`"], rows)
