#!/usr/bin/env python3
"""Writes tests/data/spectral.tsv: shortest dual vectors' squared lengths, from fplll."""

import subprocess
from pathlib import Path

M1, M2 = 4294967087, 4294944443


def nu_squared(coefficients: list[int], m: int, dim: int) -> int:
    order = len(coefficients)
    # The sequence from each unit state: together they span the tuples.
    sequences = [[int(i == j) for j in range(order)] for i in range(order)]
    for z in sequences:
        while len(z) < dim:
            z.append(sum(a * z[-lag] for lag, a in enumerate(coefficients, 1)) % m)
    rows = [[m * (i == j) for j in range(dim)] for i in range(min(order, dim))]
    for i in range(order, dim):
        rows.append([-z[i] for z in sequences] + [int(i == j) for j in range(order, dim)])
    basis = str(rows).replace(",", "")
    vector = subprocess.check_output(["fplll", "-a", "svp"], input=basis, text=True)
    return sum(int(entry) ** 2 for entry in vector.strip("[] \n").split())


def both(first: int, second: int) -> int:
    """The number that is `first` mod M1 and `second` mod M2."""
    return (first * M2 * pow(M2, -1, M1) + second * M1 * pow(M1, -1, M2)) % (M1 * M2)


def main() -> None:
    lcgs = [
        (6364136223846793005, 2**64, 32),
        (0xD1342543DE82EF95, 2**64, 24),
        (2**32 + 3, 2**64, 24),
        (3, 2**64, 12),
        (13891176665706064842, 2**64 - 59, 24),
        (2**63 + 2**31, 2**64 - 59, 24),
        (0x2360ED051FC65DA44385DF649FCCF645, 2**128, 24),
        (2**64 + 1, 2**128, 12),
    ]
    cases = [(f"lcg -a {a} -m {m}", [a], m, top) for a, m, top in lcgs] + [
        ("wichmann-hill", [16555425264690], 27817185604309, 16),
        ("lecuyer88", [1968402271571654650], 2147483563 * 2147483399, 16),
        ("mrg", [107374182, 0, 0, 0, 104480], 2**31 - 1, 20),
        ("mrg32k3a", [both(0, 527612), both(1403580, 0), both(-810728, -1370589)], M1 * M2, 32),
    ]
    with (Path(__file__).resolve().parents[2] / "tests/data/spectral.tsv").open("w") as table:
        print("# Made by scripts/expected/spectral.py, with fplll -a svp.", file=table)
        print("# generator, nu^2 from dimension 2 up", file=table)
        for name, coefficients, m, top in cases:
            lengths = [str(nu_squared(coefficients, m, dim)) for dim in range(2, top + 1)]
            print(name, " ".join(lengths), sep="\t", file=table)


if __name__ == "__main__":
    main()
