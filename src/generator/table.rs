//! Every generator's name. Help, `--list` and the man page follow from this table.

use super::lcg::MERSENNE_31;
use super::{Built, Spec, bbs, chacha, combined, composite, lcg, mrg, mrg32k3a, nonlinear};
use super::{pcg, splitmix, super_duper, system, tausworthe, twister, xorshift};
use crate::error::{Result, bail, invalid};

pub struct Family {
    pub name: &'static str,
    pub definition: &'static str,
    pub period: &'static str,
    pub bits: &'static str,
    pub advice: &'static str,
    /// The parameters that it takes.
    pub flags: &'static [&'static str],
    make: fn(&Spec) -> Built,
}

/// The families that are made of two other generators.
const COMPOSITES: [&str; 3] = ["shuffle", "xor", "difference"];

pub fn family(name: &str) -> Result<&'static Family> {
    FAMILIES.iter().find(|family| family.name == name).ok_or_else(|| {
        let start: String = name.to_lowercase().chars().take(3).collect();
        let names = FAMILIES.iter().map(|family| family.name);
        let near: Vec<&str> = names.filter(|name| name.starts_with(&start)).collect();
        match near.len() {
            1..=4 => {
                invalid!("no generator is called '{name}'; did you mean {}?", near.join(" or "))
            }
            _ => invalid!("no generator is called '{name}'; gen --list names them"),
        }
    })
}

/// The generator that `spec` names, at its seed.
pub fn build(spec: &Spec) -> Built {
    let Family { name, flags, make, .. } = family(&spec.name)?;
    if let Some(flag) = spec.values.keys().find(|flag| !flags.contains(flag)) {
        let taken = if flags.is_empty() { "no parameters".to_owned() } else { flags.join(", ") };
        bail!("{name} does not take {flag}: it takes {taken}");
    }
    if let Some(part) = spec.parts.first().filter(|_| !COMPOSITES.contains(name)) {
        bail!("unexpected '{part}' after {name}: only {} take generators", COMPOSITES.join(", "));
    }
    make(spec)
}

pub const FAMILIES: &[Family] = &[
    Family {
        name: "lcg",
        definition: "Z = (aZ + c) mod m; by default 16807 mod 2^31-1",
        period: "up to m",
        bits: "log2 m",
        advice: "for study: judge parameters with rngtheory",
        flags: &["-a", "-c", "-m", "--seed"],
        make: lcg::custom,
    },
    Family {
        name: "minstd",
        definition: "16807 mod 2^31-1 (Lewis, Goodman and Miller 1969)",
        period: "2^31-2",
        bits: "31",
        advice: "obsolete: used up in seconds",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 16807, 0, MERSENNE_31),
    },
    Family {
        name: "minstd48271",
        definition: "48271 mod 2^31-1 (Park, Miller and Stockmeyer 1993)",
        period: "2^31-2",
        bits: "31",
        advice: "obsolete: used up in seconds",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 48271, 0, MERSENNE_31),
    },
    Family {
        name: "randu",
        definition: "65539 mod 2^31 (IBM 1968)",
        period: "2^29",
        bits: "31",
        advice: "never: triples lie on 15 planes",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 65539, 0, 1 << 31),
    },
    Family {
        name: "lehmer",
        definition: "23 mod 10^8+1 (Lehmer 1951)",
        period: "5882352",
        bits: "27",
        advice: "never: pairs lie on 23 lines",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 23, 0, 100_000_001),
    },
    Family {
        name: "simlib",
        definition: "630360016 mod 2^31-1 (Payne, Rabung and Bogyo 1969)",
        period: "2^31-2",
        bits: "31",
        advice: "only to repeat textbook runs",
        flags: &["--seed"],
        make: lcg::simlib,
    },
    Family {
        name: "gpss-h",
        definition: "742938285 mod 2^31-1 (Fishman and Moore 1986)",
        period: "2^31-2",
        bits: "31",
        advice: "obsolete: a good lattice, far too short",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 742_938_285, 0, MERSENNE_31),
    },
    Family {
        name: "gpss-pc",
        definition: "397204094 mod 2^31-1 (Learmonth and Lewis 1973)",
        period: "2^31-2",
        bits: "31",
        advice: "obsolete: used up in seconds",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 397_204_094, 0, MERSENNE_31),
    },
    Family {
        name: "kobayashi",
        definition: "(314159269 Z + 453806245) mod 2^31 (Kobayashi 1978)",
        period: "2^31",
        bits: "31",
        advice: "no: short, and its low bits cycle",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 314_159_269, 453_806_245, 1 << 31),
    },
    Family {
        name: "coveyou-macpherson",
        definition: "(5^15 Z + 1) mod 2^35 (Coveyou and MacPherson 1967)",
        period: "2^35",
        bits: "35",
        advice: "no: short, and its low bits cycle",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 5u128.pow(15), 1, 1 << 35),
    },
    Family {
        name: "ansi-c",
        definition: "(1103515245 Z + 12345) mod 2^31 (BSD rand)",
        period: "2^31",
        bits: "31",
        advice: "no: short, and its low bits cycle",
        flags: &["--seed"],
        make: |spec| lcg::preset(spec, 1_103_515_245, 12345, 1 << 31),
    },
    Family {
        name: "drand48",
        definition: "(25214903917 Z + 11) mod 2^48 (POSIX)",
        period: "2^48",
        bits: "48",
        advice: "only to match C programs: its low bits cycle",
        flags: &["--seed"],
        make: lcg::drand48,
    },
    Family {
        name: "java",
        definition: "the top 32 bits of drand48's recurrence (java.util.Random)",
        period: "2^48",
        bits: "32",
        advice: "only to match Java programs",
        flags: &["--seed"],
        make: lcg::java,
    },
    Family {
        name: "midsquare",
        definition: "the middle digits of the square (von Neumann 1951)",
        period: "at most 4 by default",
        bits: "3.3 a digit",
        advice: "never: it soon sticks",
        flags: &["--digits", "--seed"],
        make: nonlinear::midsquare,
    },
    Family {
        name: "quadratic",
        definition: "Z = (a2 Z^2 + aZ + c) mod m (Knuth 1969)",
        period: "up to m",
        bits: "log2 m",
        advice: "for study: no longer than an LCG",
        flags: &["--a2", "-a", "-c", "-m", "--seed"],
        make: nonlinear::quadratic,
    },
    Family {
        name: "fibonacci",
        definition: "Z(i) = Z(i-R) + Z(i-S) mod m (Knuth 1969)",
        period: "up to m^S-1",
        bits: "log2 m",
        advice: "no: every value is the sum of two others",
        flags: &["--lags", "-m", "--seed"],
        make: mrg::fibonacci,
    },
    Family {
        name: "glibc-random",
        definition: "lags 3 and 31 mod 2^32, less the low bit (glibc random)",
        period: "about 2^62",
        bits: "31",
        advice: "only to match C programs: triples are tied",
        flags: &["--seed"],
        make: mrg::glibc_random,
    },
    Family {
        name: "mrg",
        definition: "Z(i) = a1 Z(i-1) + ... + aq Z(i-q) mod m (L'Ecuyer, Blouin and Couture 1993)",
        period: "up to m^q-1",
        bits: "log2 m",
        advice: "for study: judge parameters with rngtheory",
        flags: &["-a", "-m", "--seed"],
        make: mrg::mrg,
    },
    Family {
        name: "mrg32k3a",
        definition: "two combined MRGs of order 3 (L'Ecuyer 1999)",
        period: "about 2^191",
        bits: "32",
        advice: "good: the standard for simulation streams",
        flags: &["--seed"],
        make: mrg32k3a::mrg32k3a,
    },
    Family {
        name: "lecuyer88",
        definition: "the difference of two LCGs (L'Ecuyer 1988)",
        period: "about 2^61",
        bits: "31",
        advice: "dated: fit for small studies",
        flags: &["--seed"],
        make: combined::lecuyer88,
    },
    Family {
        name: "wichmann-hill",
        definition: "the sum of three LCGs mod 1 (Wichmann and Hill 1982)",
        period: "about 2^43",
        bits: "45",
        advice: "obsolete: one LCG in disguise",
        flags: &["--seed"],
        make: combined::wichmann_hill,
    },
    Family {
        name: "super-duper",
        definition: "69069 mod 2^32 XOR a shift register (Marsaglia 1973)",
        period: "about 2^62",
        bits: "32",
        advice: "only to match S-PLUS and R",
        flags: &["--seed"],
        make: super_duper::super_duper,
    },
    Family {
        name: "tausworthe",
        definition: "b(i) = b(i-r) XOR b(i-q), in words (Tausworthe 1965)",
        period: "up to 2^q-1",
        bits: "--bits",
        advice: "no: every bit is the XOR of two others",
        flags: &["-r", "-q", "--bits", "--seed"],
        make: tausworthe::tausworthe,
    },
    Family {
        name: "shuffle",
        definition: "A fills a table, B picks the slot (MacLaren and Marsaglia 1965)",
        period: "usually lcm of parts",
        bits: "as A",
        advice: "hides order, not bad values; cannot jump",
        flags: &["--table", "--seed"],
        make: composite::shuffle,
    },
    Family {
        name: "xor",
        definition: "the leading bits of A XOR those of B",
        period: "lcm of parts",
        bits: "the fewer",
        advice: "for study: use unrelated parts",
        flags: &["--seed"],
        make: composite::xor,
    },
    Family {
        name: "difference",
        definition: "(A - B) mod m, by default A's modulus",
        period: "lcm of parts",
        bits: "log2 m",
        advice: "for study: use unrelated parts",
        flags: &["-m", "--seed"],
        make: composite::difference,
    },
    Family {
        name: "bbs",
        definition: "the parity of X = X^2 mod pq (Blum, Blum and Shub 1986)",
        period: "about 2^267 by default",
        bits: "--bits (1)",
        advice: "sound but very slow; not for secrets",
        flags: &["-p", "-q", "--bits", "--seed"],
        make: bbs::bbs,
    },
    Family {
        name: "mt19937",
        definition: "the Mersenne Twister (Matsumoto and Nishimura 1998)",
        period: "2^19937-1",
        bits: "32",
        advice: "fine for simulation; linear, so predictable",
        flags: &["--seed"],
        make: twister::mt19937,
    },
    Family {
        name: "mt19937-64",
        definition: "the 64-bit Mersenne Twister (Nishimura 2000)",
        period: "2^19937-1",
        bits: "64",
        advice: "fine for simulation; linear, so predictable",
        flags: &["--seed"],
        make: twister::mt19937_64,
    },
    Family {
        name: "xorshift128plus",
        definition: "xorshift128+ with shifts 23, 18, 5 (Vigna 2017)",
        period: "2^128-1",
        bits: "64",
        advice: "superseded: its low bits are linear",
        flags: &["--seed"],
        make: xorshift::xorshift128plus,
    },
    Family {
        name: "xoshiro256pp",
        definition: "xoshiro256++ (Blackman and Vigna 2021)",
        period: "2^256-1",
        bits: "64",
        advice: "good: a fast first choice",
        flags: &["--seed"],
        make: xorshift::xoshiro256pp,
    },
    Family {
        name: "splitmix64",
        definition: "a scrambled counter (Steele, Lea and Flood 2014)",
        period: "2^64",
        bits: "64",
        advice: "good, though no value ever repeats",
        flags: &["--seed"],
        make: splitmix::splitmix64,
    },
    Family {
        name: "pcg32",
        definition: "PCG XSH RR 64/32 (O'Neill 2014)",
        period: "2^64",
        bits: "32",
        advice: "good",
        flags: &["--seed"],
        make: pcg::pcg32,
    },
    Family {
        name: "pcg64",
        definition: "PCG XSL RR 128/64 (O'Neill 2014)",
        period: "2^128",
        bits: "64",
        advice: "good: NumPy's default",
        flags: &["--seed"],
        make: pcg::pcg64,
    },
    Family {
        name: "chacha20",
        definition: "the ChaCha20 key stream (Bernstein 2008)",
        period: "2^132",
        bits: "32",
        advice: "the best control: cryptographic quality",
        flags: &["--seed"],
        make: chacha::chacha20,
    },
    Family {
        name: "system",
        definition: "the operating system's source",
        period: "none",
        bits: "32",
        advice: "good, but cannot be repeated",
        flags: &[],
        make: system::system,
    },
];
