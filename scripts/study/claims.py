"""rngentropy's claim beside the truth, on sources of random design, for man/guide/noise.md.

usage: claims.py [--count N] [--first SEED] [FAMILY]...

The truth is -log2 of the probability of a right guess, for someone who knows the design. Each
source that is misjudged is listed on stderr.
"""

import argparse
import itertools
import math
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from harness import Array, Report, build, report, table

Random = np.random.Generator
LENGTHS = [20_000, 100_000, 100_000, 300_000, 1_000_000]
MAX_EXCESS = 1.05
NORMAL_GRID = np.linspace(-8, 8, 16_001)
NORMAL_CDF = np.array([0.5 * math.erfc(-z / math.sqrt(2)) for z in NORMAL_GRID])


@dataclass(frozen=True)
class Source:
    design: str
    samples: Array
    bits: int
    best_guess: float
    # The kinds of flaw that would be a right explanation, and the periods that it may name.
    kinds: tuple[str, ...] = ()
    periods: tuple[float, ...] = ()


def between(rng: Random, low: float, high: float) -> float:
    """Even on a logarithmic scale."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def cdf(z: Array) -> Array:
    return np.asarray(np.interp(z, NORMAL_GRID, NORMAL_CDF))


def converted(rng: Random, signal: Array, spread: float, bits: int) -> tuple[Array, int, float]:
    """The low bits of a converter's readings of the signal plus normal noise, and the best guess."""
    readings = np.rint(signal + spread * rng.standard_normal(len(signal))).astype(np.int64)
    offsets = np.rint(signal) - signal
    turns = [0] if spread < 2**bits / 8 else range(-8, 9)
    hits = sum(
        cdf((offsets + turn * 2**bits + 0.5) / spread)
        - cdf((offsets + turn * 2**bits - 0.5) / spread)
        for turn in turns
    )
    return readings % 2**bits, bits, float(np.mean(hits))


def sine(rng: Random, period: float, n: int) -> Array:
    return np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))


def pattern_length(rng: Random, least: int, n: int) -> int:
    """One in three has only two to six repeats, where a pattern is hardest to learn."""
    return int(n / between(rng, 2, 6) if rng.random() < 1 / 3 else between(rng, least, n / 2))


def least_period(cells: Array) -> int:
    """A short random pattern may itself be a repeat of a shorter one."""
    divisors = (lag for lag in range(1, len(cells) + 1) if len(cells) % lag == 0)
    return next(lag for lag in divisors if np.array_equal(cells, np.roll(cells, lag)))


def flipped(rng: Random, n: int) -> Source:
    period, bits = pattern_length(rng, 2, n), int(rng.choice([1, 1, 2, 4, 8]))
    share = rng.uniform(0.02, 0.35)
    cells = rng.permutation(np.resize(rng.permutation(2**bits), period))
    noise = (rng.random((n, bits)) < share) @ (1 << np.arange(bits))
    design = f"period {period}, {share:.2f} flipped"
    samples = np.resize(cells, n) ^ noise
    return Source(design, samples, bits, (1 - share) ** bits, ("period",), (least_period(cells),))


def replaced(rng: Random, n: int) -> Source:
    period, bits = pattern_length(rng, 8, n), int(rng.choice([1, 3, 4, 8, 12]))
    share = rng.uniform(0.05, 0.8)
    cells = np.resize(rng.permutation(np.resize(rng.permutation(2**bits), period)), n)
    samples = np.where(rng.random(n) < share, rng.integers(0, 2**bits, n), cells)
    design = f"period {period}, {share:.2f} replaced"
    best_guess, periods = 1 - share + share / 2**bits, (least_period(cells[:period]),)
    return Source(design, samples, bits, best_guess, ("period",), periods)


def memory(rng: Random, n: int) -> Source:
    """Each cell has a bias of its own, as in SRAM, and its layout may add stripes."""
    period, bits, skew = pattern_length(rng, 64, n), int(rng.choice([1, 8])), between(rng, 1, 10)
    stripe, depth = int(rng.choice([2, 8, 32, 64])), rng.choice([0, 0.3, 1, 2])
    period -= period % stripe
    stripes = depth * np.resize(rng.standard_normal((stripe, bits)), (period, bits))
    stripes += rng.choice([0, 0, 1.5])
    ones = np.resize(cdf(skew * (stripes + rng.standard_normal((period, bits)))), (n, bits))
    samples = (rng.random((n, bits)) < ones) @ (1 << np.arange(bits))
    best_guess = float(np.maximum(ones, 1 - ones).prod(axis=1).mean())
    design = f"period {period}, skew {skew:.1f}, stripes of {stripe} at {depth}"
    return Source(design, samples, bits, best_guess, ("period",), (period,))


def added_pattern(rng: Random, n: int) -> Source:
    period, spread = pattern_length(rng, 8, n), between(rng, 0.5, 10)
    size = between(rng, 5 * spread, 1500)
    signal = 2048 + np.resize(rng.uniform(-size, size, period), n)
    design = f"period {period}, size {size:.0f}, noise {spread:.1f}"
    return Source(design, *converted(rng, signal, spread, 12), ("period",), (period,))


def slipping(rng: Random, n: int) -> Source:
    """A few samples of the pattern are lost."""
    period, bits = int(between(rng, 300, n / 20)), int(rng.choice([1, 4, 8]))
    share, lost = rng.uniform(0.02, 0.25), rng.integers(0, n, int(between(rng, 1, 10)))
    places = np.arange(n) + np.searchsorted(np.sort(lost), np.arange(n))
    noise = (rng.random((n, bits)) < share) @ (1 << np.arange(bits))
    samples = rng.integers(0, 2**bits, period)[places % period] ^ noise
    design = f"period {period}, {share:.2f} flipped, {len(lost)} lost"
    return Source(design, samples, bits, (1 - share) ** bits, ("period", "echo"), (period,))


def tones(rng: Random, n: int, count: int = 1) -> Source:
    bits, spread = int(rng.choice([8, 10, 12, 16, 24])), between(rng, 0.3, 8)
    periods = tuple(between(rng, 2.2, n / 30) for _ in range(count))
    size = between(rng, 3 * spread, 0.35 * 2**bits) / count
    signal = 2 ** (bits - 1) + size * sum(sine(rng, period, n) for period in periods)
    design = f"periods {np.round(periods, 2)}, size {size:.0f}, noise {spread:.1f}"
    return Source(design, *converted(rng, signal, spread, bits), ("tone",), periods)


def several_tones(rng: Random, n: int) -> Source:
    return tones(rng, n, int(rng.integers(2, 7)))


def shaped_wave(rng: Random, n: int) -> Source:
    period, spread = between(rng, 5, n / 30), between(rng, 0.5, 6)
    size, wave = between(rng, 10 * spread, 1500), sine(rng, period, n)
    shapes = {
        "square": np.sign(wave),
        "clipped": np.clip(2 * wave, -1, 1),
        "rectified": np.abs(sine(rng, 2 * period, n)),
        "triangle": np.arcsin(wave) / 2,
        "sawtooth": np.arange(n) / period % 1,
        "pulses": wave > 0.9,
    }
    shape = str(rng.choice(list(shapes)))
    design = f"{shape}, period {period:.3f}, size {size:.0f}, noise {spread:.1f}"
    readings = converted(rng, 2048 + size * shapes[shape], spread, 12)
    return Source(design, *readings, ("tone",), (period,))


def spiky_hum(rng: Random, n: int) -> Source:
    """The readings are exact but for spikes."""
    period, share, reach = (
        between(rng, 2.2, n / 30),
        rng.uniform(0.05, 0.7),
        int(between(rng, 3, 100)),
    )
    size = between(rng, reach, 20_000)
    signal = 32_768 + size * (sine(rng, period, n) + sine(rng, period / 3, n) / 9)
    spikes = np.where(rng.random(n) < share, rng.integers(-reach, reach + 1, n), 0)
    design = f"period {period:.2f}, size {size:.0f}, {share:.2f} spiked by up to {reach}"
    best_guess = 1 - share + share / (2 * reach + 1)
    return Source(design, np.rint(signal) + spikes, 16, best_guess, ("tone",), (period,))


def wandering_hum(rng: Random, n: int) -> Source:
    period, spread = between(rng, 5, 2000), between(rng, 0.5, 6)
    size, wander = between(rng, 5 * spread, 20_000), between(rng, 1e-5, 3e-3)
    phase = np.cumsum(1 + wander * sine(rng, n / rng.uniform(0.5, 3), n)) / period
    signal = 32_768 + size * (1 + 10 * wander * sine(rng, n / 2.3, n)) * np.sin(2 * np.pi * phase)
    design = f"period {period:.2f} within {wander:.0e}, size {size:.0f}, noise {spread:.1f}"
    return Source(design, *converted(rng, signal, spread, 16), ("tone",), (period,))


def buffered_hum(rng: Random, n: int) -> Source:
    """The capture is joined from buffers, and the tone goes on between them."""
    length, spread = 2 ** int(rng.integers(7, 13)), between(rng, 0.5, 6)
    period, size = between(rng, 2.2, length / 10), between(rng, 10 * spread, 20_000)
    turns = np.arange(n) / period + np.repeat(rng.random(n // length + 1), length)[:n]
    design = f"period {period:.2f} in buffers of {length}, size {size:.0f}, noise {spread:.1f}"
    readings = converted(rng, 32_768 + size * np.sin(2 * np.pi * turns), spread, 16)
    return Source(design, *readings, ("tone",), (period,))


def wrapped_hum(rng: Random, n: int) -> Source:
    """Only the low bits of each reading are kept."""
    bits, period = int(rng.choice([4, 6, 8, 8, 16])), between(rng, 2.2, n / 30)
    size, spread = 2**bits * between(rng, 0.6, 30), between(rng, 0.4, min(6, 2**bits / 10))
    signal = rng.uniform(0, 2**bits) + size * sine(rng, period, n)
    design = f"period {period:.3f}, size {size:.0f}, noise {spread:.1f}"
    return Source(design, *converted(rng, signal, spread, bits), ("tone",), (period,))


def comparator(rng: Random, n: int) -> Source:
    period, size = between(rng, 2.2, n / 30), between(rng, 0.5, 10)
    ones = cdf(size * sine(rng, period, n))
    best_guess = float(np.maximum(ones, 1 - ones).mean())
    design = f"period {period:.3f}, {size:.1f} times the noise"
    return Source(design, rng.random(n) < ones, 1, best_guess, ("tone",), (period,))


def drifting(rng: Random, n: int) -> Source:
    spread, time = between(rng, 0.5, 10), np.arange(n) / n
    size = between(rng, 10 * spread, 20_000)
    shapes = {
        "ramp": time,
        "warm-up": np.exp(-5 * time),
        "swell": sine(rng, n / 1.7, n),
        "steps": rng.random(21)[np.searchsorted(np.sort(rng.random(20)), time)],
    }
    shape = str(rng.choice(list(shapes)))
    design = f"{shape}, size {size:.0f}, noise {spread:.1f}"
    readings = converted(rng, 32_768 + size * shapes[shape], spread, 16)
    return Source(design, *readings, ("drift", "stickiness"))


def pattern_and_hum(rng: Random, n: int) -> Source:
    period, tone, spread = int(between(rng, 50, n / 4)), between(rng, 3, 500), between(rng, 0.5, 6)
    size, hum = between(rng, 5 * spread, 2000), between(rng, 5 * spread, 20_000)
    signal = 32_768 + np.resize(rng.uniform(-size, size, period), n) + hum * sine(rng, tone, n)
    design = f"period {period} of {size:.0f}, tone {tone:.2f} of {hum:.0f}, noise {spread:.1f}"
    return Source(design, *converted(rng, signal, spread, 16), ("period", "tone"), (period, tone))


def filtered(rng: Random, n: int) -> Source:
    """Each level is a share of the last, plus noise. The truth is for someone who knows that level."""
    kept, spread = 1 - between(rng, 1e-4, 0.5), between(rng, 2, 30)
    levels = itertools.accumulate(
        spread * rng.standard_normal(n), lambda level, noise: kept * level + noise
    )
    samples = np.rint(32_768 + np.fromiter(levels, float))
    design = f"{kept:.4f} kept, noise {spread:.1f}"
    return Source(design, samples, 16, math.erf(0.5 / spread / math.sqrt(2)), ("drift",))


def sticky(rng: Random, n: int) -> Source:
    """It keeps its value for a while, and some values are rare, so that those come in bursts."""
    bits, fresh = int(rng.choice([1, 1, 4, 8])), between(rng, 1e-3, 0.5)
    shares = (rng.dirichlet(np.full(2**bits, between(rng, 0.1, 10))) + 0.02 / 2**bits) / 1.02
    latest = np.maximum.accumulate(np.where(rng.random(n) < fresh, np.arange(n), 0))
    samples = rng.choice(2**bits, n, p=shares)[latest]
    best_guess = 1 - fresh + fresh * float(shares[samples].mean())
    design = f"{fresh:.3f} fresh, commonest {shares.max():.3f}"
    return Source(design, samples, bits, best_guess, ("stickiness", "drift"))


def independent(rng: Random, n: int) -> Source:
    bits = int(rng.choice([1, 2, 4, 8, 12]))
    shares = rng.dirichlet(np.full(2**bits, between(rng, 0.3, 100)))
    return Source("", rng.choice(2**bits, n, p=shares), bits, float(shares.max()))


def few_levels(rng: Random, n: int) -> Source:
    """Independent samples that take a few values anywhere in their range, often its ends."""
    bits, count = int(rng.choice([3, 8, 16])), int(between(rng, 2, 40))
    levels = np.unique(np.rint(rng.beta(0.3, 0.3, count) * (2**bits - 1)))
    levels = np.union1d(levels, [0, 2**bits - 1])
    shares = (rng.dirichlet(np.full(len(levels), between(rng, 0.1, 10))) + 0.01) / (
        1 + 0.01 * len(levels)
    )
    return Source("", rng.choice(levels, n, p=shares), bits, float(shares.max()))


FAMILIES: dict[str, Callable[[Random, int], Source]] = {
    family.__name__: family
    for family in [
        flipped,
        replaced,
        memory,
        added_pattern,
        slipping,
        tones,
        several_tones,
        shaped_wave,
        spiky_hum,
        wandering_hum,
        buffered_hum,
        wrapped_hum,
        comparator,
        drifting,
        filtered,
        sticky,
        pattern_and_hum,
        independent,
        few_levels,
    ]
}


def is_explained(source: Source, found: Report) -> bool:
    """Whether a lowered figure is put down to the real cause, and no false period is named."""
    flaws = [flaw for flaw in found["flaws"] if flaw["kind"] != "bias"]
    named = [flaw[key] for flaw in flaws for key in ["period", "tone_period"] if key in flaw]
    # Tones that differ by under three turns in the whole capture cannot be told apart.
    limit = 3 / len(source.samples)
    if not all(
        any(abs(1 / a - 1 / b) < max(0.01 / b, limit) for b in source.periods) for a in named
    ):
        return False
    if found["claimable_entropy"] == found["min_entropy"]:
        return bool(source.kinds) or not flaws
    return bool(flaws) and flaws[0]["kind"] in source.kinds


def trial(name: str, seed: int) -> tuple[float, bool, bool, bool]:
    """The claim over the truth, and whether it is too high, too low or wrongly explained."""
    rng = np.random.default_rng([seed, *name.encode()])
    source = FAMILIES[name](rng, int(rng.choice(LENGTHS)))
    width = 8 if source.bits <= 8 else 32
    data = source.samples.astype(f"<u{width // 8}").tobytes()
    found = report(f"rngentropy -f u{width} --bits {source.bits}", data)
    claim, standard = found["claimable_entropy"], found["min_entropy"]
    truth = -math.log2(source.best_guess)
    is_high = claim > MAX_EXCESS * truth
    is_low = claim < standard and (claim < truth / 2 or not source.kinds)
    is_wrong = not is_explained(source, found)
    if is_high or is_low or is_wrong:
        faults = "high " * is_high + "low " * is_low + "misexplained " * is_wrong
        flaws = [flaw["meaning"].split(":")[0] for flaw in found["flaws"] if flaw["kind"] != "bias"]
        print(
            f"{faults}{name} {seed}: {len(source.samples)} of {source.bits} bits, {source.design};",
            f"truth {truth:.3f}, standard {standard:.3f}, claim {claim:.3f} {flaws}",
            file=sys.stderr,
        )
    return claim / truth, is_high, is_low, is_wrong


def row(name: str, seeds: range) -> list[object]:
    with ThreadPoolExecutor(2) as pool:
        ratios, *faults = zip(*pool.map(lambda seed: trial(name, seed), seeds))
    return [name.replace("_", " "), len(seeds), f"{max(ratios):.2f}", *map(sum, faults)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", default=list(FAMILIES))
    parser.add_argument("--count", type=int, default=50)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    build()
    seeds = range(options.first, options.first + options.count)
    headings = ["family", "sources", "highest claim / truth", "too high", "too low", "misexplained"]
    table(headings, (row(name, seeds) for name in options.families))


if __name__ == "__main__":
    main()
