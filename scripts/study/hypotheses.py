#!/usr/bin/env python3
"""False-alarm rates of the tests of two samples, shuffles and draws, on good data.

The table is in man/guide/calibration.md.
"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from harness import Array, build, report, table

Draw = Callable[[np.random.Generator, int], Array]
RUNS = 1000


def rates(p: Array) -> str:
    return " / ".join(f"{100 * (p < level).mean():.2f}" for level in (0.05, 0.01, 0.001))


def whole_runs(other: Path) -> Iterator[list[object]]:
    def text(values: Array) -> bytes:
        return "\n".join(" ".join(map(str, row)) for row in values.tolist()).encode()

    def dealt(items: int, taken: int) -> Draw:
        return lambda rng, rows: rng.random((rows, items)).argsort(1)[:, :taken] + 1

    def beside(draw: Draw) -> Draw:
        def both(rng: np.random.Generator, n: int) -> Array:
            other.write_bytes(text(draw(rng, n + n // 2)[:, None]))
            return draw(rng, n)[:, None]

        return both

    plan = [
        (
            "`ksu --against`, reals",
            f"ksu --against {other}",
            beside(lambda rng, n: rng.normal(size=n)),
        ),
        (
            "`ksu --against`, dice",
            f"ksu --against {other}",
            beside(lambda rng, n: rng.integers(1, 7, n)),
        ),
        ("`tochi --shuffles`, 5 items", "tochi --shuffles", dealt(5, 5)),
        ("`tochi --shuffles`, 52 items", "tochi --shuffles", dealt(52, 52)),
        ("`tochi --draws`, 6 of 49", "tochi --draws --range 1..49", dealt(49, 6)),
    ]
    for seed, (name, command, draw) in enumerate(plan):
        cells = []
        for size in (30, 200, 1000):
            rng = np.random.default_rng([seed, size])
            found = [report(command, text(draw(rng, size))) for _ in range(RUNS)]
            cells.append(
                rates(
                    np.array(
                        [
                            0 if f["verdict"] == "fail" and f["p_value"] >= 0.01 else f["p_value"]
                            for f in found
                        ]
                    )
                )
            )
        yield [name, *cells]


def main() -> None:
    build()
    with tempfile.TemporaryDirectory() as folder:
        table(["test", "30 values or rows", "200", "1,000"], whole_runs(Path(folder, "other")))


if __name__ == "__main__":
    main()
