//! Quadratic forms in the counts of runs of each length.
//!
//! Their chi-square tail is too thin, because the lengths must add up to n: the form is really
//! weighing the total excess of the few longest runs, which is nowhere near normal. Here the two
//! rarest counts and that excess keep their (compound) Poisson law, and only the other directions
//! are normal.

use super::counts::{ln_factorial, ln_poisson_mass};
use super::{Memo, chi_square};

/// With this many runs in the last class the tail has all but stopped changing with n.
const MANY_LONG_RUNS: f64 = 300.0;
/// From this count the chi-square tail itself holds this far out.
const AMPLE_COUNT: u64 = 1 << 24;
const AMPLE_DOWN_TO: f64 = 1e-6;
const LONGEST_EXCESS: usize = 30;
/// The tables hold everything likelier than this.
const NEGLIGIBLE: f64 = 1e-24;
const LAST_TABULATED: f64 = 1e-18;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RunKind {
    /// Knuth's ascending runs, in classes 1 to 5 and 6 or more.
    Ascending,
    /// Rising and falling runs, in classes 1 to 3 and 4 or more.
    Alternating,
}

impl RunKind {
    pub const fn classes(self) -> usize {
        match self {
            Self::Ascending => 6,
            Self::Alternating => 4,
        }
    }

    /// The expected number of runs of this length or more, per value.
    pub fn rate_from(self, length: usize) -> f64 {
        let k = length as f64;
        match self {
            Self::Ascending => k * (-ln_factorial(k + 1.0)).exp(),
            Self::Alternating => 2.0 * (k + 1.0) * (-ln_factorial(k + 2.0)).exp(),
        }
    }

    fn rate(self, length: usize) -> f64 {
        self.rate_from(length) - self.rate_from(length + 1)
    }
}

pub fn ln_upper(runs: RunKind, v: f64, count: u64) -> f64 {
    thread_local!(static LAWS: [Memo<u64, LengthDistribution>; 2] = const { [Memo::new(), Memo::new()] });
    let usual = chi_square::ln_upper(v, runs.classes() as f64);
    if count >= AMPLE_COUNT && usual > AMPLE_DOWN_TO.ln() {
        return usual;
    }
    let n = count.min((MANY_LONG_RUNS / runs.rate_from(runs.classes())) as u64);
    let law =
        LAWS.with(|laws| laws[runs as usize].get(n, || LengthDistribution::new(runs, n as f64)));
    if v <= law.reach {
        law.upper(v).ln().min(0.0)
    } else {
        // One run of length L has chance 1/L! and adds L^2 to V, so ln p falls at least as sqrt(V).
        law.upper(law.reach).ln() * (v / law.reach).sqrt()
    }
}

struct LengthDistribution {
    /// The Poisson directions' share of the form, as (value, chance), ascending.
    atoms: Vec<(f64, f64)>,
    normal_df: f64,
    reach: f64,
}

impl LengthDistribution {
    fn new(runs: RunKind, n: f64) -> Self {
        let last = runs.classes();
        let longest = binned(count_and_excess(runs, n));
        let mean = n * runs.rate(last - 1);
        let with_next =
            (0..(mean + 12.0 * mean.sqrt() + 40.0) as u32).map(f64::from).flat_map(|k| {
                let (term, mass) = ((k - mean).powi(2) / mean, ln_poisson_mass(k, mean).exp());
                let kept = if mass > NEGLIGIBLE { &longest[..] } else { &[] };
                kept.iter().map(move |&(value, chance)| (value + term, chance * mass))
            });
        let mut law = Self { atoms: binned(with_next), normal_df: (last - 3) as f64, reach: 64.0 };
        while law.upper(law.reach * 1.25) > LAST_TABULATED {
            law.reach *= 1.25;
        }
        law
    }

    fn upper(&self, v: f64) -> f64 {
        let tail = |gap: f64| {
            if gap > 0.0 { chi_square::ln_upper(gap, self.normal_df).exp() } else { 1.0 }
        };
        self.atoms.iter().map(|&(value, chance)| chance * tail(v - value)).sum()
    }
}

/// The standardised form in the last class's count and its total excess length.
fn count_and_excess(runs: RunKind, n: f64) -> Vec<(f64, f64)> {
    let rates: Vec<f64> = (0..LONGEST_EXCESS).map(|e| n * runs.rate(runs.classes() + e)).collect();
    let moment =
        |power| (0..).zip(&rates).map(|(e, rate)| f64::from(e).powi(power) * rate).sum::<f64>();
    let (total, excess, square) = (moment(0), moment(1), moment(2));
    let determinant = total * square - excess * excess;

    let mut atoms = Vec::new();
    let mut given_count = vec![0.0; (excess + 12.0 * square.sqrt()) as usize + 2 * LONGEST_EXCESS];
    given_count[0] = 1.0;
    for count in (0..(total + 12.0 * total.sqrt() + 40.0) as u32).map(f64::from) {
        let (a, mass) = (count - total, ln_poisson_mass(count, total).exp());
        for (sum, chance) in given_count.iter().enumerate() {
            let b = sum as f64 - excess;
            let form = (a * a * square - 2.0 * a * b * excess + b * b * total) / determinant;
            atoms.push((form, mass * chance));
        }
        for sum in (0..given_count.len()).rev() {
            let ways =
                given_count[..=sum].iter().rev().zip(&rates).map(|(chance, rate)| chance * rate);
            given_count[sum] = ways.sum::<f64>() / total;
        }
    }
    atoms
}

/// Merges atoms that are close on a square-root scale into their centre of mass.
fn binned(atoms: impl IntoIterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut bins: Vec<(f64, f64)> = Vec::new();
    for (value, chance) in atoms.into_iter().filter(|atom| atom.1 > NEGLIGIBLE) {
        let index = (value.max(0.0).sqrt() * 40.0) as usize;
        if index >= bins.len() {
            bins.resize(index + 1, (0.0, 0.0));
        }
        bins[index] = (bins[index].0 + value * chance, bins[index].1 + chance);
    }
    bins.into_iter().filter(|bin| bin.1 > 0.0).map(|(sum, chance)| (sum / chance, chance)).collect()
}
