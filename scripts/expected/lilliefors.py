#!/usr/bin/env python3
"""Simulate the Kolmogorov-Smirnov statistic with estimated parameters (Lilliefors 1967, 1969).

Prints src/pvalue/lilliefors_table.rs: for each normal score z of the distribution of sqrt(n) D,
the quantiles at n = 5 to 9, and a polynomial in 1/sqrt(n) fitted to those from n = 10.
Takes about five minutes.
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

SIZES = [5, 6, 7, 8, 9, 10, 12, 15, 20, 30, 50, 100, 200, 500, 1500]
SMALL = 5
SCORES = np.arange(-16, 17) / 4
DEGREE = 2


def statistics(case: str, n: int, samples: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """sqrt(n) D for independent samples of n values."""
    found = []
    rows = 200_000 // n
    steps = np.arange(n) / n
    for _ in range(samples // rows):
        if case == "NORMAL":
            x = np.sort(rng.standard_normal((rows, n)), axis=1)
            u = ndtr((x - x.mean(axis=1, keepdims=True)) / x.std(axis=1, ddof=1, keepdims=True))
        else:
            x = np.sort(rng.standard_exponential((rows, n)), axis=1)
            u = -np.expm1(-x / x.mean(axis=1, keepdims=True))
        u -= steps
        found.append(np.maximum(u.max(axis=1), 1 / n - u.min(axis=1)))
    return np.asarray(np.concatenate(found) * np.sqrt(n))


def main() -> None:
    rng = np.random.default_rng(1967)
    print(
        "//! Quantiles of sqrt(n) D with estimated parameters. Made by scripts/expected/lilliefors.py."
    )
    print("//!\n//! Row k is at normal score (k - 16) / 4: the quantiles for n = 5 to 9, then the")
    print("//! coefficients of a polynomial in 1/sqrt(n) for larger n.")
    print("#![allow(clippy::approx_constant)]")
    counts = np.array([min(10_000_000, max(1_000_000, 300_000_000 // n)) for n in SIZES])
    roots = 1 / np.sqrt(SIZES[SMALL:])
    for case in ["NORMAL", "EXPONENTIAL"]:
        quantiles = np.array(
            [np.quantile(statistics(case, n, c, rng), ndtr(SCORES)) for n, c in zip(SIZES, counts)]
        )
        fit = np.polynomial.polynomial.polyfit(
            roots, quantiles[SMALL:], DEGREE, w=counts[SMALL:] ** 0.25
        )
        residuals = np.polynomial.polynomial.polyval(roots, fit).T - quantiles[SMALL:]
        print(
            case,
            "largest residual by score:",
            np.abs(residuals).max(axis=0).round(4),
            file=sys.stderr,
        )
        print(f"\npub const {case}: [[f64; {SMALL + DEGREE + 1}]; {len(SCORES)}] = [")
        for row in np.vstack([quantiles[:SMALL], fit]).T:
            print("    [" + ", ".join(f"{c:.5f}" for c in row) + "],")
        print("];")


if __name__ == "__main__":
    main()
