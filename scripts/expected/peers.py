#!/usr/bin/env python3
"""Prints tests/data/statistics.jsonl: what SciPy, statsmodels, mpmath and R say of seeded samples.

A sample is SplitMix64's first n words as 53-bit reals, times `scale`. Needs Rscript with tseries.
"""

import json
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby
from math import factorial
from typing import Any

import mpmath
import numpy as np
from numpy.typing import NDArray
from scipy import stats
from statsmodels.stats.diagnostic import lilliefors

Case = tuple[str, int, float, dict[str, float]]
Reals = NDArray[np.float64]
SIZES = [5, 12, 40, 140, 141, 1000, 10_000, 100_000, 1_000_000]


def sample(n: int, scale: float = 1.0) -> Reals:
    z = np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ z >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ z >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(((z ^ z >> np.uint64(31)) >> np.uint64(11)) / 2.0**53 * scale)


def kolmogorov_smirnov() -> Iterator[Case]:
    for n in SIZES:
        for gap in [0, 0.6, 1, 1.4, 1.9, 3, 6, 10.7]:
            scale = max(1 - gap / n**0.5, 0.01)
            u = sample(n, scale)
            found = stats.kstest(u, "uniform", method="exact")
            plus, minus = (
                stats.kstest(u, "uniform", alternative=side) for side in ["greater", "less"]
            )
            expected = {
                "statistic": found.statistic,
                "d_plus": plus.statistic,
                "d_minus": minus.statistic,
            }
            yield "ksu", n, scale, expected | {"p_ks": found.pvalue}
    for n in [5, 40, 1000]:
        for family, name in [("normal", "norm"), ("exp", "exp")]:
            statistic = lilliefors(sample(n), name)[0]
            yield f"ksu --dist {family}", n, 1, {"statistic": statistic}
        found = stats.kstest(sample(n), "norm", (0.5, 0.3), method="exact")
        yield (
            "ksu --dist normal:0.5,0.3",
            n,
            1,
            {"statistic": found.statistic, "p_ks": found.pvalue},
        )


def chi_square() -> Iterator[Case]:
    def case(counts: NDArray[Any], estimated: int = 0) -> dict[str, float]:
        found = stats.chisquare(counts, ddof=estimated)
        df = len(counts) - 1 - estimated
        return {"statistic": found.statistic, "df": df, "p_usual": found.pvalue}

    for n, bins, dim in [(50, 10, 1), (1000, 7, 1), (10_000, 8, 2), (10**6, 10, 1), (10**6, 20, 3)]:
        points = sample(n)[: n // dim * dim].reshape(-1, dim)
        counts = np.histogramdd(points, bins, [(0, 1)] * dim)[0].ravel()
        yield f"tochi --bins {bins} --dim {dim}", n, 1, case(counts)
    u = sample(200)
    for spec, law, estimated in [
        ("normal:0.5,0.3", stats.norm(0.5, 0.3), 0),
        ("normal", stats.norm(u.mean(), u.std(ddof=1)), 2),
        ("exp:2", stats.expon(0, 0.5), 0),
        ("exp", stats.expon(0, u.mean()), 1),
        ("uniform:-0.25,1", stats.uniform(-0.25, 1.25), 0),
    ]:
        yield (
            f"tochi --dist {spec}",
            200,
            1,
            case(np.histogram(law.cdf(u), 10, (0, 1))[0], estimated),
        )
    x = stats.chisquare(np.histogram(sample(10**5, 0.9), 10, (0, 1))[0]).statistic
    tail = mpmath.gammainc(4.5, x / 2, regularized=True)
    yield "tochi", 10**5, 0.9, {"statistic": x, "log10_p": float(mpmath.log10(tail))}


def streak_covariance() -> Reals:
    """Of the numbers of 3, 4, 5 and 6 values in order, per value: by counting permutations."""

    def chance(size: int, windows: list[range]) -> Fraction:
        total = 0
        for directions in np.ndindex(*[2] * len(windows)):
            wanted = [
                {rises for w, rises in zip(windows, directions) if i in w[1:]} for i in range(size)
            ]
            ways = [1]  # By the rank of the last value.
            for demands in wanted[1:]:
                below = [sum(ways[:rank]) for rank in range(len(ways) + 1)]
                ways = [
                    b * (0 not in demands) + (sum(ways) - b) * (1 not in demands) for b in below
                ]
            total += sum(ways)
        return Fraction(total, factorial(size))

    def covariance(p: int, q: int) -> float:
        alone = chance(p, [range(p)]) * chance(q, [range(q)])
        shifts = [(max(0, -s), max(0, s)) for s in range(1 - q, p)]
        both = [chance(max(a + p, b + q), [range(a, a + p), range(b, b + q)]) for a, b in shifts]
        return float(sum(joint - alone for joint in both))

    return np.array([[covariance(p, q) for q in range(3, 7)] for p in range(3, 7)])


def runs() -> Iterator[Case]:
    for n in [40, 1000, 100_000]:
        u = sample(n)
        for flags, cutoff in [
            ("", "0.5"),
            (" --cutoff median", "median(u)"),
            (" --cutoff 0.3", "0.3"),
        ]:
            script = f"""u <- scan("stdin", quiet=TRUE); t <- tseries::runs.test(factor(u > {cutoff}))
                cat(sprintf("%.17g", c(t$statistic, t$p.value)))"""
            text = "\n".join(map(repr, u.tolist()))
            z, p = map(
                float,
                subprocess.check_output(["Rscript", "-e", script], input=text, text=True).split(),
            )
            yield f"runs --test above-below{flags}", n, 1, {"statistic": z, "p_usual": p}
        count = len(list(groupby(np.diff(u) > 0)))
        z = (count - (2 * n - 1) / 3) / np.sqrt((16 * n - 29) / 90)
        yield (
            "runs --test up-down",
            n,
            1,
            {"statistic": z, "runs": count, "p_usual": 2 * stats.norm.sf(abs(z))},
        )
    for n in [4000, 100_000]:
        rises = np.diff(sample(n)) > 0
        lengths = np.diff(np.flatnonzero(np.r_[True, ~rises, True]))
        gaps = np.bincount(np.minimum(lengths, 6), minlength=7)[1:] - n * KNUTH_B
        v = gaps @ KNUTH_A @ gaps / (n - 6)
        yield "runs --test up-lengths", n, 1, {"statistic": v, "p_usual": stats.chi2.sf(v, 6)}
        lengths = np.array([len(list(run)) for _, run in groupby(rises)])
        streaks = [
            np.maximum(lengths - k + 2, 0).sum() - 2 * (n - k + 1) / factorial(k)
            for k in range(3, 7)
        ]
        v = streaks @ np.linalg.solve(streak_covariance(), streaks) / (n - 3)
        yield "runs --test up-down-lengths", n, 1, {"statistic": v, "p_usual": stats.chi2.sf(v, 4)}


def correlation() -> Iterator[Case]:
    for n, lag in [(40, 1), (1000, 55), (10**6, 3)]:
        u = sample(n)
        a, b = u[:-lag], u[lag:]
        c, r = (a * b).mean(), 12 * ((a - 0.5) * (b - 0.5)).mean()
        z = (c - 0.25) * 12 * (n - lag) / np.sqrt(13 * n - 19 * lag)
        yield (
            f"corr --lags {lag} --test product",
            n,
            1,
            {"statistic": c, "z": z, "p_usual": 2 * stats.norm.sf(abs(z))},
        )
        z = r * np.sqrt(n - lag)
        yield (
            f"corr --lags {lag} --test centred",
            n,
            1,
            {"statistic": r, "z": z, "p_usual": 2 * stats.norm.sf(abs(z))},
        )
    c = sample(1000).reshape(-1, 2).prod(axis=1).mean()
    yield (
        "corr --lags 1 --test product --disjoint",
        1000,
        1,
        {"statistic": c, "z": (c - 0.25) / np.sqrt(7 / 144 / 500)},
    )


KNUTH_B = np.array([1 / 6, 5 / 24, 11 / 120, 19 / 720, 29 / 5040, 1 / 840])
KNUTH_A = np.array(
    [
        [4529.353646, 9044.902079, 13567.945221, 18091.267213, 22614.713868, 27892.158837],
        [9044.902079, 18097.025434, 27139.455190, 36186.649290, 45233.819846, 55788.831063],
        [13567.945221, 27139.455190, 40721.332025, 54281.265639, 67852.044551, 83684.570465],
        [18091.267213, 36186.649290, 54281.265639, 72413.608185, 90470.078876, 111580.110032],
        [22614.713868, 45233.819846, 67852.044551, 90470.078876, 113261.815003, 139475.554583],
        [27892.158837, 55788.831063, 83684.570465, 111580.110032, 139475.554583, 172860.170106],
    ]
)


def main() -> None:
    for cases in [kolmogorov_smirnov, chi_square, runs, correlation]:
        for command, n, scale, expected in cases():
            figures = {name: float(value) for name, value in expected.items()}
            print(json.dumps({"command": command, "n": n, "scale": scale, "expected": figures}))


if __name__ == "__main__":
    main()
