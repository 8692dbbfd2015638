#!/usr/bin/env python3
"""Writes tests/data/generators.tsv from implementations other than ours.

Needs g++, GSL, Boost, R, Java, NumPy and randomgen.
"""

import subprocess
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from pathlib import Path

import numpy as np
import randomgen

HERE = Path(__file__).resolve().parent
COUNT = 10_000
WORD = 2**64 - 1
BIG = "big integers"

Row = tuple[str, str, Iterable[int]]


def compiled() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        program = f"{scratch}/generators"
        subprocess.run(["g++", HERE / "generators.cpp", "-lgsl", "-o", program], check=True)
        java = [
            "java",
            "--add-modules=jdk.random",
            "--add-exports=jdk.random/jdk.random=ALL-UNNAMED",
        ]
        scripts = [["Rscript", f"{HERE}/generators.R"], [*java, f"{HERE}/Generators.java"]]
        for command in [[program], *scripts]:
            yield from subprocess.check_output(command, text=True).splitlines()


def raw(generator: np.random.BitGenerator) -> list[int]:
    return [int(value) for value in generator.random_raw(COUNT)]


def with_state(generator: np.random.BitGenerator, **fields: object) -> np.random.BitGenerator:
    generator.state = {**generator.state, **fields}
    return generator


def pcg_state(a: int, bits: int, seed: int, sequence: int) -> dict[str, int]:
    increment = 2 * sequence + 1
    return {"state": ((increment + seed) * a + increment) % 2**bits, "inc": increment}


def libraries() -> Iterator[Row]:
    state = pcg_state(0x2360ED051FC65DA44385DF649FCCF645, 128, 42, 54)
    yield "NumPy", "pcg64 --seed 42,54", raw(with_state(np.random.PCG64(), state=state))
    far = np.random.PCG64()
    with_state(far, state=state)
    yield "NumPy", "pcg64 --skip 10^30", raw(far.advance(10**30))
    state = pcg_state(6364136223846793005, 64, 42, 54)
    yield "randomgen", "pcg32 --seed 42,54", raw(with_state(randomgen.PCG32(), state=state))
    for key, counter in [(0, 0), (2**255 + 12345, 0), (7, 2**68), (7, 2**68 - 16)]:
        words = np.array(raw(randomgen.ChaCha(key=key, counter=counter, rounds=20)), dtype="<u8")
        yield "randomgen", f"chacha20 --seed {key} --skip {counter}", words.view("<u4")


def iterate(step: Callable[[int], int], z: int) -> Iterator[int]:
    while True:
        z = step(z)
        yield z


def lcg(a: int, c: int, m: int, z: int) -> Iterator[int]:
    return iterate(lambda z: (a * z + c) % m, z)


def recurrence(terms: dict[int, int], m: int, seed: Iterable[int]) -> Iterator[int]:
    past = list(seed)
    while True:
        past.append(sum(a * past[-lag] for lag, a in terms.items()) % m)
        yield past[-1]


def grouped(bits: Iterator[int], width: int) -> Iterator[int]:
    while True:
        yield int("".join(str(bit % 2) for bit in islice(bits, width)), 2)


def shuffle(first: Iterator[int], second: Iterator[int], m: int, size: int) -> Iterator[int]:
    table = list(islice(first, size))
    for pick in second:
        slot = size * pick // m
        yield table[slot]
        table[slot] = next(first)


def xorshift128plus(x: int, y: int) -> Iterator[int]:
    while True:
        yield (x + y) & WORD
        x ^= x << 23 & WORD
        x, y = y, x ^ y ^ x >> 18 ^ y >> 5


def arithmetic() -> Iterator[Row]:
    prime = 2**64 - 59
    for a, c, m in [(2**63 + 5, prime - 1, prime), (3**79, 12345, 2**128), (3**50, 1, 2**80)]:
        yield BIG, f"lcg -a {a} -c {c} -m {m} --seed 7", lcg(a, c, m, 7)
    yield BIG, "lcg -a 2^32-7 -c 2^32-6 -m 2^32-5", lcg(2**32 - 7, 2**32 - 6, 2**32 - 5, 1)
    seed = 123456789012345678
    squares = iterate(lambda z: z * z // 10**9 % 10**18, seed)
    yield BIG, f"midsquare --digits 18 --seed {seed}", squares
    quadratic = iterate(lambda z: (3**39 * z * z + 5**27 * z + 7) % prime, 9)
    yield BIG, "quadratic --a2 3^39 -a 5^27 -c 7 -m 2^64-59 --seed 9", quadratic
    yield BIG, "quadratic", iterate(lambda z: z * (z + 1) % 2**32, 2)
    yield BIG, "fibonacci -m 1000", recurrence({1: 1, 2: 1}, 1000, [1, 1])
    for m in [2**64, prime]:
        lagged = recurrence({2: 1, 5: 1}, m, [1, 2, 3, 4, 5])
        yield BIG, f"fibonacci --lags 5,2 -m {m} --seed 1,2,3,4,5", lagged
    dense = recurrence({1: 3**40, 2: -5, 3: 7**22}, prime, [1, 2, 3])
    yield BIG, "mrg -a 3^40,-5,7^22 -m 2^64-59 --seed 1,2,3", dense
    for r, q, width in [(3, 5, 4), (13, 31, 32), (38, 89, 64)]:
        bits = recurrence({r: 1, q: 1}, 2, map(int, f"{29:0{q}b}"))
        yield BIG, f"tausworthe -r {r} -q {q} --bits {width} --seed 29", grouped(bits, width)
    n = (3 * 10**40 + 832727) * (7 * 10**40 + 1161199)
    yield BIG, "bbs --seed 3^150", grouped(iterate(lambda x: x * x % n, 3**150), 1)
    squares = iterate(lambda x: x * x % (383 * 503), 101355)
    yield BIG, "bbs -p 383 -q 503 --seed 101355 --bits 8", grouped(squares, 8)
    yield BIG, "xorshift128plus --seed 1,2", xorshift128plus(1, 2)


def composites() -> Iterator[Row]:
    m = 2**31 - 1
    parts = "'minstd --seed 3' 'coveyou-macpherson --seed 5'"

    def pairs() -> Iterator[tuple[int, int]]:
        return zip(lcg(16807, 0, m, 3), lcg(5**15, 1, 2**35, 5), strict=True)

    yield BIG, f"xor {parts}", (x ^ y >> 4 for x, y in pairs())
    yield BIG, f"difference {parts}", ((x - y) % m for x, y in pairs())
    yield BIG, f"difference {parts} -m 1000", ((x - y) % 1000 for x, y in pairs())
    yield BIG, f"shuffle {parts}", shuffle(lcg(16807, 0, m, 3), lcg(5**15, 1, 2**35, 5), 2**35, 128)
    picked = shuffle(lcg(16807, 0, m, 1), lcg(4, 1, 9, 1), 9, 3)
    yield BIG, "shuffle minstd 'lcg -a 4 -c 1 -m 9' --table 3", picked


def main() -> None:
    lines = list(compiled())
    for source, arguments, values in [*libraries(), *arithmetic(), *composites()]:
        lines.append(f"{source}\t{arguments} -f int\t{' '.join(map(str, islice(values, COUNT)))}")
    with (HERE.parents[1] / "tests/data/generators.tsv").open("w") as table:
        print("# Made by scripts/expected/generators.py.", file=table)
        print("# source, gen's arguments, values 1 to 4 and 9,997 to 10,000", file=table)
        for line in lines:
            head, numbers = line.rsplit("\t", 1)
            print(head, " ".join(numbers.split()[:4] + numbers.split()[-4:]), sep="\t", file=table)


if __name__ == "__main__":
    main()
