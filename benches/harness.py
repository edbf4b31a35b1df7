"""What the benchmark suites share: folders, peers from their packages, fair timing and tables."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Command = Sequence[str | Path]


def run(command: Command, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> str:
    """Runs a command that must succeed, and returns its standard output."""
    full_env = os.environ | dict(env or {})
    return subprocess.run(command, cwd=cwd, env=full_env, check=True, stdout=subprocess.PIPE, text=True).stdout


@dataclass(frozen=True)
class Bench:
    """Where a suite finds its inputs and keeps what it builds."""

    corpus: Path
    work: Path
    rounds: int

    @property
    def jsonl(self) -> Path:
        """Our command, built as users get it."""
        return ROOT / "target/release/jsonl"

    def file(self, shape: str) -> Path:
        return self.corpus / f"{shape}.jsonl"

    def python(self, *packages: str) -> Path:
        """The interpreter of the peers' environment, after installing `packages` there."""
        python = self.work / "venv/bin/python"
        if not python.exists():
            run([sys.executable, "-m", "venv", self.work / "venv"])
        if packages:
            run([python, "-m", "pip", "install", "--quiet", *packages])
        return python


def timed(command: Command, env: Mapping[str, str] | None = None) -> Callable[[], float]:
    """A contender that is a whole process, its output discarded."""
    full_env = os.environ | dict(env or {})

    def once() -> float:
        start = time.perf_counter()
        subprocess.run(command, env=full_env, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    return once


def race(contenders: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Each contender's best seconds. They run in turn, so that noise hits all alike."""
    best = dict.fromkeys(contenders, math.inf)
    for _ in range(rounds):
        for name, once in contenders.items():
            best[name] = min(best[name], once())
    return best


def check_equal(results: Mapping[str, object]) -> None:
    """Stops the benchmark unless all contenders got the same result."""
    first, *others = results.values()
    if any(other != first for other in others):
        sys.exit("results differ: " + "; ".join(f"{name} {str(result)[:200]}" for name, result in results.items()))


def geometric_mean(values: Iterable[float]) -> float:
    logs = [math.log(value) for value in values]
    return math.exp(sum(logs) / len(logs))


def times(ratio: float) -> str:
    """A ratio for a table. A loss stands out."""
    text = f"{ratio:.0f}×" if ratio >= 20 else f"{ratio:.2f}×"
    return f"**{text}**" if ratio < 1 else text


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join("| " + " | ".join(row) + " |" for row in [header, ["---"] * len(header), *rows])
