#!/usr/bin/env python3
"""What rngcheck finds, and what it leaves alone, for man/guide/detection.md.

usage: battery.py [gsl|generators|runtimes|good|planted|null-laws]...

Needs libgsl-dev, Java, Node and Perl. All of it takes about 12 minutes on two cores.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from harness import (
    KINDS,
    Array,
    Kind,
    Report,
    build,
    generator_specs,
    gsl_stream,
    integers,
    report,
    table,
)

Rows = Iterator[list[object]]
FULL = 4 << 20
PANEL = """borosh13 cmrg coveyou fishman18 fishman20 fishman2x gfsr4 knuthran knuthran2 knuthran2002
lecuyer21 minstd mrg mt19937 r250 ran0 ran1 ran2 ran3 rand rand48 random-glibc2 random256-bsd randu
ranf ranlux ranmar slatec taus113 taus2 transputer tt800 uni32 vax waterman14 zuf"""
RUNTIMES = {
    "C `rand()`": ("--bits 31", "cc rand.c -o rand && ./rand"),
    "Java `Random.nextInt`": ("--range=-2^31..2^31-1", "java Ints.java nextInt"),
    "Java `Random.nextDouble`": ("", "java Ints.java nextDouble"),
    "Node `Math.random`": (
        "",
        "node --random-seed=1 -e 'for (let i = 0; i < 2**20; i++) console.log(Math.random())'",
    ),
    "Python `random`": (
        "",
        "python3 -c 'import random as r; r.seed(1); [print(r.random()) for _ in range(2**20)]'",
    ),
    "Perl `rand`": ("", "perl -le 'srand 1; print rand for 1..2**20'"),
    "bash `$RANDOM`": (
        "--bits 15",
        "RANDOM=1; for ((i = 0; i < 2**20; i++)); do echo $RANDOM; done",
    ),
}
SOURCES = {
    "rand.c": """#include <stdio.h>
        #include <stdlib.h>
        int main(void) { for (int i = 0; i < 1 << 20; i++) printf("%d\\n", rand()); }""",
    "Ints.java": """class Ints { public static void main(String[] kind) {
        var random = new java.util.Random(1); var text = new StringBuilder();
        for (int i = 0; i < 1 << 20; i++)
            text.append(kind[0].equals("nextInt") ? "" + random.nextInt() : "" + random.nextDouble()).append('\\n');
        System.out.print(text); } }""",
}
TEXT_KINDS = {
    "text, %.6f": Kind("", lambda rng, n: rng.random(n), "%.6f"),
    "text, %g": Kind("", lambda rng, n: rng.random(n), "%g"),
    "float32 as %.7g": Kind("", lambda rng, n: rng.random(n, dtype=np.float32), "%.7g"),
    "15 bits / 32767 as %f": Kind(
        "--resolution 15", lambda rng, n: rng.integers(0, 32768, n) / 32767, "%f"
    ),
    "normal variates": Kind("-f f64 --dist normal:0,1", lambda rng, n: rng.normal(size=n)),
    "exponential variates": Kind("-f f64 --dist exp:1", lambda rng, n: rng.exponential(size=n)),
    "float32 exponentials": Kind(
        "-f f32 --dist exp:1", lambda rng, n: rng.standard_exponential(n, np.float32)
    ),
    "Poisson counts": Kind("-f f64 --dist poisson:4", lambda rng, n: rng.poisson(4, n) * 1.0),
    "bytes": Kind("-f u8", lambda rng, n: rng.integers(0, 256, n, dtype=np.uint8)),
}
NAMED_IN_FULL = {"binary": "binary rank", "bit": "bit-frequency"}


def families(found: Report, most: int = 4) -> str:
    """The families of the tests that flagged the source, strongest first."""
    flagged = [r for r in found["results"] if r["verdict"] in ("fail", "structured")]
    flagged.sort(key=lambda r: min(r["log10_p"], r.get("alarm_log10_p", 0)))
    names = [
        f"linear complexity {r['statistic']:.0f}"
        if r["test"].startswith("linear")
        else NAMED_IN_FULL.get(family := r["test"].split("-")[0], family)
        for r in flagged
    ]
    return ", ".join(list(dict.fromkeys(names))[:most])


def first_detection(check: Callable[[int], Report]) -> tuple[int | str, str]:
    for count in (1 << bits for bits in range(7, 23)):
        found = check(count)
        if found["verdict"] != "pass":
            return count, families(found, 1)
    return "not flagged", ""


def gsl_range(program: Path, name: str) -> str:
    if name == "zuf":  # It also gives 2^24, one more than the maximum that GSL states.
        return "0..16777216"
    return subprocess.check_output([program, name], text=True).strip()


def gsl() -> Rows:
    program = gsl_stream()
    for name in PANEL.split():

        def check(count: int, name: str = name) -> Report:
            flags = f"-f u32 --range {gsl_range(program, name)} -n {count}"
            return report(f"{program} {name} {count} | rngcheck {flags}")

        yield [name, check(FULL)["verdict"], *first_detection(check)]


def generators() -> Rows:
    for spec in generator_specs():
        span = json.loads(subprocess.check_output(["gen", *spec.split(), "--describe"]))["range"]
        found = report(f"gen {spec} -f int -n {FULL} | rngcheck --range {span} -n {FULL}")
        as_text = report(f"gen {spec} -n {FULL} | rngcheck -n {FULL}")
        yield [f"`{spec}`", found["verdict"], as_text["verdict"], families(found)]


def runtimes() -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        for name, source in SOURCES.items():
            Path(folder, name).write_text(source)
        for name, (flags, command) in RUNTIMES.items():
            found = report(f"cd {folder}; ({command}) | rngcheck -n 2^20 {flags}")
            yield [name, found["input"]["resolution"], found["verdict"], families(found)]


def good() -> Rows:
    for name, words in [("chacha20", 32), ("pcg64", 64), ("xoshiro256pp", 64), ("system", 32)]:
        found = report(f"gen {name} -f u{words} -n 2^30 | rngcheck --strict -f u{words}")
        yield [f"`{name}`", "2^30", found["verdict"], f"{found['p_value']:.2g}"]
    program = gsl_stream()
    spans = sorted({tuple(map(int, gsl_range(program, n).split(".."))) for n in PANEL.split()})
    ranges = {f"{low}..{high}": integers(low, high) for low, high in spans}
    for seed, (name, kind) in enumerate((ranges | KINDS | TEXT_KINDS).items()):
        data = kind.encoded(np.random.default_rng(seed), FULL)
        found = report(f"rngcheck --strict -n {FULL} {kind.flags}", data)
        yield [name, "4Mi", found["verdict"], f"{found['p_value']:.2g}"]


def planted() -> Rows:
    def biased(words: Array, rng: np.random.Generator) -> None:
        words[rng.random(len(words)) < 0.005] |= 1 << 13

    def echo(words: Array, rng: np.random.Generator) -> None:
        places = 1000 + np.flatnonzero(rng.random(len(words) - 1000) < 0.005)
        words[places] = words[places - 1000] & 0xFF000000 | words[places] & 0xFFFFFF

    def resent(words: Array, rng: np.random.Generator) -> None:
        start = int(rng.integers(1024, len(words) - 1024))
        words[start : start + 1024] = words[start - 1024 : start]

    faults = {
        "bit 13 is 1 in 50.25% of the values": biased,
        "0.5% of the values take their top byte from 1,000 places before": echo,
        "one buffer of 1,024 values is sent twice": resent,
    }
    for name, plant in faults.items():
        reports = []
        for seed in range(20):
            rng = np.random.default_rng(seed)
            words = KINDS["32-bit words"].make(rng, FULL)
            plant(words, rng)
            reports.append(report(f"rngcheck -f u32 -n {FULL}", words.tobytes()))
        failed = sum(found["verdict"] == "fail" for found in reports)
        yield [name, f"{failed} of {len(reports)}", families(reports[0])]


def null_laws() -> Rows:
    """Each test's own p-values on good words: none may come up small too often."""
    early = "tails,dependence,residues,xor,ones,bytes,agreement,blocks,parity,carry"
    plan = [
        (256, 3000, early),
        (1 << 16, 1000, early),
        (9 << 20, 300, "waits,evenness,window,birthday-large"),
    ]
    for count, runs, only in plan:
        p_values: dict[str, list[float]] = {}
        for seed in range(runs):
            found = report(
                f"gen chacha20 --seed {seed} -f u32 -n {count} | rngcheck -n {count} --only {only}"
            )
            for result in found["results"]:
                if result["p_value"] is not None:
                    p_values.setdefault(result["test"].split("-")[0], []).append(result["p_value"])
        for family, p in p_values.items():
            shares = (f"{(np.array(p) < level).mean():.2%}" for level in (0.1, 0.01, 0.001))
            yield [family, count, len(p), *shares]


def main() -> None:
    build()
    studies = {
        "gsl": (["generator", "verdict at 4Mi", "first flagged at", "by"], gsl),
        "generators": (["generator", "as integers", "as text", "flagged by"], generators),
        "runtimes": (["source", "read as", "verdict", "flagged by"], runtimes),
        "good": (["source", "values", "verdict", "p"], good),
        "planted": (["fault", "runs failed", "flagged by"], planted),
        "null-laws": (["tests", "values", "p-values", "< 0.1", "< 0.01", "< 0.001"], null_laws),
    }
    for name in sys.argv[1:] or studies:
        headings, rows = studies[name]
        table(headings, rows())


if __name__ == "__main__":
    main()
