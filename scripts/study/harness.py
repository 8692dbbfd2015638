"""What the studies share: the release binaries, seeded good data of each kind, and tables."""

import json
import os
import subprocess
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "target" / "release"
os.environ["PATH"] = f"{RELEASE}{os.pathsep}{os.environ['PATH']}"

Report = dict[str, Any]
Array = NDArray[Any]

COMPOSITES = {
    "shuffle": "shuffle minstd drand48",
    "xor": "xor mt19937 pcg32",
    "difference": "difference minstd minstd48271",
}


def generator_specs() -> list[str]:
    """Every generator of gen, with parts for those that need them."""
    listed = json.loads(subprocess.check_output(["gen", "--list", "--json"]))
    return [COMPOSITES.get(entry["name"], entry["name"]) for entry in listed]


def build() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=ROOT, check=True)


def gsl_stream() -> Path:
    """The program that writes GSL's generators. Needs libgsl-dev."""
    program = RELEASE / "gsl_stream"
    source = Path(__file__).with_name("gsl_stream.c")
    subprocess.run(["cc", "-O2", source, "-o", program, "-lgsl", "-lgslcblas", "-lm"], check=True)
    return program


def report(command: str, data: bytes = b"") -> Report:
    """The report of a shell pipeline that ends in a test."""
    done = subprocess.run(
        ["bash", "-c", f"{command} --json"], input=data, capture_output=True, check=False
    )
    found: Report = json.loads(done.stdout)
    if found["verdict"] == "error":
        raise RuntimeError(f"{command}: {found['error']}")
    return found


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, a row at a time."""
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


@dataclass(frozen=True)
class Kind:
    """A way that good data reaches the tools."""

    flags: str
    make: Callable[[np.random.Generator, int], Array]
    text: str | None = None

    def encoded(self, rng: np.random.Generator, count: int) -> bytes:
        values = self.make(rng, count)
        if self.text is None:
            return values.tobytes()
        return (f"{self.text}\n" * count % tuple(values.tolist())).encode()


def integers(low: int, high: int) -> Kind:
    return Kind(
        f"-f u32 --range {low}..{high}",
        lambda rng, n: rng.integers(low, high, n, dtype=np.uint32, endpoint=True),
    )


def on_grid(digits: int, rounding: Callable[[Array], Array], significant: bool = False) -> Kind:
    """The doubles that reading such text would give, without the cost of the text."""

    def make(rng: np.random.Generator, n: int) -> Array:
        u = rng.random(n)
        scale = 10.0 ** (digits - 1 - np.floor(np.log10(u)) if significant else digits)
        return np.asarray(rounding(u * scale) / scale)

    return Kind("-f f64", make)


KINDS = {
    "32-bit words": Kind("-f u32", lambda rng, n: rng.integers(0, 2**32, n, dtype=np.uint32)),
    "64-bit words": Kind("-f u64", lambda rng, n: rng.integers(0, 2**64, n, dtype=np.uint64)),
    "doubles": Kind("-f f64", lambda rng, n: rng.random(n)),
    "dice": integers(1, 6),
    "digits": integers(0, 9),
    "bits": integers(0, 1),
    "15-bit": integers(0, 32767),
    "float32": Kind("-f f32", lambda rng, n: rng.random(n, dtype=np.float32)),
    "double to float32": Kind("-f f32", lambda rng, n: rng.random(n).astype(np.float32)),
    "2 places, rounded": on_grid(2, np.rint),
    "2 places, cut": on_grid(2, np.floor),
    "6 places, rounded": on_grid(6, np.rint),
    "6 places, cut": on_grid(6, np.floor),
    "2 digits, rounded": on_grid(2, np.rint, significant=True),
    "2 digits, cut": on_grid(2, np.floor, significant=True),
    "6 digits, rounded": on_grid(6, np.rint, significant=True),
    "6 digits, cut": on_grid(6, np.floor, significant=True),
}
