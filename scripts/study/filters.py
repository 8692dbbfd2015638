#!/usr/bin/env python3
"""How often each filter rejects good data, for man/guide/calibration.md.

usage: filters.py [continuous|discrete|blocks]...     (all three take about 20 minutes)

Samples are blocks of one seeded PCG64 stream, judged by --block --unsmoothed. A rate is marked
with * when it is above its level by more than sampling error (one-sided p < 0.001).
"""

import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterator

import numpy as np
from harness import KINDS, Array, Kind, build, table
from scipy.stats import binom, kstest

LEVELS = [0.05, 0.01, 1e-3, 1e-4]
NORMAL = Kind("-f f64", lambda rng, n: rng.normal(3, 2, n))
EXPONENTIAL = Kind("-f f64", lambda rng, n: rng.exponential(5, n))
POISSON = Kind("-f f64", lambda rng, n: rng.poisson(4, n).astype(float))

# Each command with the smallest n that it accepts, or for fitted tables a small one.
UNIFORM_TESTS = {
    "tochi": 10,
    "ksu": 5,
    "runs --test above-below": 20,
    "runs --test up-down": 20,
    "runs --test up-lengths": 4000,
    "runs --test up-down-lengths": 1000,
    "corr --lags 1 --test product": 31,
    "corr --lags 1 --test centred": 31,
}
OTHER_TESTS = [
    ("tochi --bins 10", 50, KINDS["doubles"]),
    ("tochi --dim 2", 1000, KINDS["doubles"]),
    ("tochi --dist normal", 50, NORMAL),
    ("tochi --dist exp", 50, EXPONENTIAL),
    ("tochi --dist poisson", 50, POISSON),
    ("ksu --dist normal", 5, NORMAL),
    ("ksu --dist exp", 5, EXPONENTIAL),
    ("corr --lags 1 --test product --disjoint", 60, KINDS["doubles"]),
    ("corr --lags 1 --test centred --disjoint", 60, KINDS["doubles"]),
]


def p_values(commands: list[str], kind: Kind, n: int, samples: int, flag: str) -> list[Array]:
    """Each command's p-values on the same samples."""
    rng = np.random.default_rng(zlib.crc32(f"{commands} {kind.flags} {n}".encode()))
    with tempfile.TemporaryDirectory() as folder:
        lines = [f"{command} {kind.flags} --block {n} {flag}" for command in commands]
        running = [
            subprocess.Popen(f"{line} > {folder}/{i}", shell=True, stdin=subprocess.PIPE)
            for i, line in enumerate(lines)
        ]
        pipes = [process.stdin for process in running if process.stdin]
        for start in range(0, n * samples, 1 << 17):
            data = kind.encoded(rng, min(1 << 17, n * samples - start))
            for pipe in pipes:
                pipe.write(data)
        for pipe in pipes:
            pipe.close()
        if any(process.wait() for process in running):
            raise RuntimeError(f"one of {lines} failed")
        return [np.loadtxt(f"{folder}/{i}") for i in range(len(commands))]


def rate(p: Array, level: float) -> str:
    rejected = int((p < level).sum())
    mark = "*" if binom.sf(rejected - 1, len(p), level) < 0.001 else ""
    return f"{rejected / len(p):.2g}{mark}" if level < 0.01 else f"{rejected / len(p):.4f}{mark}"


def continuous() -> Iterator[list[object]]:
    uniform = [(command, least, KINDS["32-bit words"]) for command, least in UNIFORM_TESTS.items()]
    for command, least, kind in uniform + OTHER_TESTS:
        values = 10**9 if (command, least, kind) in uniform else 2 * 10**8
        for n in [least, 5000, 100_000]:
            samples = min(values // n, 200_000 if "--dist" in command else 500_000)
            (p,) = p_values([command], kind, n, samples, "--unsmoothed")
            yield [f"`{command}`", n, samples, *(rate(p, level) for level in LEVELS)]


def discrete() -> Iterator[list[object]]:
    """The worst of the eight statistics at each level."""
    for name, kind in list(KINDS.items())[3:]:
        for n, samples in [(100, 20_000), (5000, 5000), (100_000, 3000)]:
            commands = [command for command, least in UNIFORM_TESTS.items() if least <= n]
            found = p_values(commands, kind, n, samples, "--unsmoothed")
            worst = [
                max((int((p < level).sum()), i) for i, p in enumerate(found)) for level in LEVELS
            ]
            cells = [rate(found[i], level) for (_, i), level in zip(worst, LEVELS)]
            named = [
                f"{cell} {commands[i]}" if "*" in cell else cell
                for cell, (_, i) in zip(cells, worst)
            ]
            yield [name, n, samples, *named]


def blocks() -> Iterator[list[object]]:
    """How often 1,000 p-values of --block fail the KS test."""
    for command, least in UNIFORM_TESTS.items():
        n = max(least, 1000)
        (p,) = p_values([command], KINDS["32-bit words"], n, 500_000, "")
        second = np.array([kstest(batch, "uniform").pvalue for batch in p.reshape(-1, 1000)])
        yield [f"`{command}`", n, len(second), rate(second, 0.05), rate(second, 0.01)]


def main() -> None:
    build()
    levels = [f"{level:g}" for level in LEVELS]
    studies = {
        "continuous": (["test", "n", "samples", *levels], continuous),
        "discrete": (["data", "n", "samples", *levels], discrete),
        "blocks": (["test", "block", "sets of 1,000", *levels[:2]], blocks),
    }
    for name in sys.argv[1:] or studies:
        headings, rows = studies[name]
        table(headings, rows())


if __name__ == "__main__":
    main()
