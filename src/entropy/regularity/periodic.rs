//! This module finds a pattern that repeats with noise, at any lag up to half the capture.
//!
//! The candidates of [`super::lags`] are judged by exact counts of equal samples. The *phase* of a sample is its
//! position modulo the period.
//!
//! Someone who knows the pattern guesses each phase's likeliest value. With few repeats no predictor can
//! learn that value well, and its successes would overstate the entropy. So the probability p of a right
//! guess is bounded from above, by the least of these:
//!
//! - the share of samples that are their phase's commonest value, which is tight with many repeats;
//! - sqrt(c), where c is the probability that two samples of one phase are equal;
//! - q + sqrt((1 - 1/k) (c - c0)), by Cauchy's inequality. Here q is the share of the commonest of the k
//!   values, and c0 is c for any two samples. It is exact if noise replaces a share of the samples.

use super::ALPHA;
use super::account::{Account, Cause, Evidence};
use super::lags::{best_lags, best_multiple, best_periods, inflation, likeness};
use crate::entropy::confidence::{self_information, upper_bound};
use crate::entropy::series::{Series, agreements, match_probability, matches};
use crate::pvalue::{counts, ln_sum};

/// These limits are design choices. So many single lags, and so many periods with all their multiples, are
/// counted exactly.
const LAG_CANDIDATES: usize = 200;
const PERIOD_CANDIDATES: usize = 3;
/// The weight that a phase gives to the usual shares of the values, in samples, is kept within these limits.
const PRIORS: (f64, f64) = (1e-3, 1e9);
/// These multiples of the weight are tried. The larger ones suit noise that is spread thinly over many values.
const PRIOR_FACTORS: [f64; 4] = [1.0, 4.0, 16.0, 64.0];
/// So many ratios are multiplied before their logarithm is taken, which cannot overflow.
const RATIOS_PER_LOGARITHM: usize = 16;
/// A slow swell repeats too, but at no exact lag. It is known by its short lags: `SWELL_LAGS` of them, from the lag
/// over `SWELL_PARTS` on, have on average this share of the lag's matches beyond chance.
const SWELL_PARTS: usize = 64;
const SWELL_LAGS: usize = 8;
const MIN_SWELL_SHARE: f64 = 0.5;
/// A pattern that slips is followed in windows of this many samples. It must be several windows long.
const WINDOW: usize = 64;
const MIN_SLIPPING_LAG: usize = 4 * WINDOW;
/// Its lags have this share of the best one's matches beyond chance. Weaker ones may come from chance likenesses
/// within the pattern. Following it must give this multiple of those matches.
const MIN_STRONG_SHARE: f64 = 0.33;
const MIN_FOLLOWING_GAIN: f64 = 1.03;
/// A shorter series has too few pairs for any lag to be significant.
const MIN_LENGTH: usize = 32;

#[derive(Clone, Copy)]
struct Period {
    lag: usize,
    /// How often two samples of one phase are equal, and a bound on how often the best guess is right.
    matches: f64,
    guess: f64,
}

/// What the counts at any lag are compared with.
struct Baseline<'a> {
    symbols: &'a [u8],
    likeness: Vec<f32>,
    alphabet: f64,
    /// The probability that two samples are equal, and the share of the commonest value.
    chance: f64,
    commonest: f64,
    /// How much more the counts vary than they would for independent samples.
    inflation: f64,
}

/// Accounts of the period, of any lag that repeats more than the period explains, and of a period that slips.
pub fn find(series: &Series) -> Vec<Account> {
    let Some(baseline) = Baseline::of(series) else { return Vec::new() };
    let period = baseline.periods().last();
    let lags = best_lags(&baseline.likeness, series.len(), LAG_CANDIDATES);
    let counted: Vec<(f64, usize)> =
        lags.into_iter().map(|lag| (baseline.ln_excess(lag, baseline.chance), lag)).collect();
    let strongest = counted.iter().min_by(|a, b| a.0.total_cmp(&b.0));
    let usual = period.map_or(baseline.chance, |period| period.matches);
    let echo = strongest.and_then(|&(_, lag)| baseline.echo(lag, usual));
    let significant =
        counted.iter().filter(|(ln_p, _)| baseline.is_significant(*ln_p)).map(|&(_, lag)| lag);
    let slipping = baseline.slipping(&significant.collect::<Vec<_>>());
    let period = period.map(|period| baseline.account(Cause::Pattern, period));
    [period, echo, slipping].into_iter().flatten().collect()
}

/// The period alone, even if it is only part of a longer one.
pub fn shortest_period(series: &Series) -> Option<usize> {
    Some(Baseline::of(series)?.periods().next()?.lag)
}

impl<'a> Baseline<'a> {
    /// Returns `None` if the series is too short, or constant.
    fn of(series: &'a Series) -> Option<Self> {
        let len = series.len();
        if len < MIN_LENGTH || series.alphabet_size() < 2 {
            return None;
        }
        let likeness = likeness(series);
        Some(Self {
            inflation: inflation(&likeness, len, 1),
            likeness,
            symbols: &series.symbols,
            alphabet: series.alphabet_size() as f64,
            chance: match_probability(&series.counts),
            commonest: series.commonest_share(),
        })
    }

    /// The clearest period, and then each multiple of it that repeats more closely. A memory's cells may have
    /// stripes, so that a short pattern is only part of a long one.
    fn periods(&self) -> impl Iterator<Item = Period> {
        let len = self.symbols.len();
        let none = Period { lag: 1, matches: self.chance, guess: self.commonest };
        let candidates = best_periods(&self.likeness, len, PERIOD_CANDIDATES);
        let first = candidates.into_iter().find_map(|lag| self.period(lag, none, self.inflation));
        let longer = move |short: &Period| {
            let lag = best_multiple(&self.likeness, len, short.lag)?;
            self.period(lag, *short, inflation(&self.likeness, len, short.lag))
        };
        std::iter::successors(first, longer)
    }

    fn phase(&self, phase: usize, period: usize) -> impl Iterator<Item = usize> {
        self.symbols[phase..].iter().step_by(period).map(|&symbol| usize::from(symbol))
    }

    fn rate(&self, lag: usize) -> f64 {
        matches(self.symbols, lag) as f64 / (self.symbols.len() - lag) as f64
    }

    /// The logarithm of the probability of so many matches at this lag, if they came at the `usual` rate.
    fn ln_excess(&self, lag: usize, usual: f64) -> f64 {
        let pairs = (self.symbols.len() - lag) as u64;
        counts::binomial(matches(self.symbols, lag), pairs, usual).ln_upper / self.inflation
    }

    /// Whether a p-value is small enough, given that every lag was tried.
    fn is_significant(&self, ln_p: f64) -> bool {
        ln_p + (self.symbols.len() as f64 / 2.0).ln() < ALPHA.ln()
    }

    /// The last two bounds on a right guess, from the probability that two repeats are equal.
    fn guess_bound(&self, matches: f64) -> f64 {
        let excess = (matches - self.chance).max(0.0);
        matches.sqrt().min(self.commonest + ((1.0 - 1.0 / self.alphabet) * excess).sqrt())
    }

    fn account(
        &self,
        cause: fn(usize) -> Cause,
        Period { lag, matches, guess }: Period,
    ) -> Account {
        let near = lag / SWELL_PARTS;
        let excess = |lag: usize| (self.rate(lag) - self.chance) / SWELL_LAGS as f64;
        let is_swell = near > 0
            && (near..near + SWELL_LAGS).map(excess).sum::<f64>()
                > MIN_SWELL_SHARE * (matches - self.chance);
        let cause = if is_swell { Cause::Drift } else { cause(lag) };
        // The square root can already halve the entropy, so it gets no margin.
        let guess = upper_bound(guess, self.symbols.len()).min(matches.sqrt());
        // If the noise lasts for some samples, the one before is a better guide to it than the pattern alone.
        let lasting = self.lasting_rate(lag);
        let guess = if lasting > matches { guess.max(self.guess_bound(lasting)) } else { guess };
        let entropy = self_information(guess);
        let evidence = Evidence::Matches { rate: matches, chance: self.chance };
        Account { cause, evidence, collision: matches, entropy }
    }

    /// How often the bits in which two repeats differ are the same as for the samples before.
    fn lasting_rate(&self, lag: usize) -> f64 {
        let flips: Vec<u8> =
            self.symbols.iter().zip(&self.symbols[lag..]).map(|(a, b)| a ^ b).collect();
        matches(&flips, 1) as f64 / (flips.len() - 1) as f64
    }

    /// Compares every two samples of each phase. They must be more alike than in a `shorter` period, which
    /// divides this one. The `inflation` is that of the noise which the shorter period leaves.
    fn period(&self, lag: usize, shorter: Period, inflation: f64) -> Option<Period> {
        let (mut counts, mut equal, mut pairs, mut commonest) = ([0u64; 256], 0, 0u64, 0);
        for phase in 0..lag {
            for (earlier, symbol) in (0..).zip(self.phase(phase, lag)) {
                (equal, pairs) = (equal + counts[symbol], pairs + earlier);
                counts[symbol] += 1;
            }
            let taken = self.phase(phase, lag).map(|symbol| std::mem::take(&mut counts[symbol]));
            commonest += taken.max().unwrap_or(0);
        }
        let matches = equal as f64 / pairs as f64;
        // This is the weight of the Dirichlet prior under which so many matches are expected.
        let prior = ((1.0 - matches) / (matches - shorter.matches)).clamp(PRIORS.0, PRIORS.1);
        let bound = self.guess_bound(upper_bound(matches, pairs as usize));
        let guess = bound.min(commonest as f64 / self.symbols.len() as f64);
        let ln_p = || -self.ln_bayes_factor(lag, shorter.lag, prior) / inflation;
        (matches > shorter.matches && self.is_significant(ln_p())).then_some(Period {
            lag,
            matches,
            guess,
        })
    }

    /// How much likelier the samples are if each phase of the `period` has shares of its own, than if it has
    /// those of the `shorter` period. By Markov's inequality, one over that is a p-value, however rare some
    /// values are. A phase learns its shares as it goes, starting from the shorter period's with the weight of
    /// `prior` samples.
    fn ln_bayes_factor(&self, period: usize, shorter: usize, prior: f64) -> f64 {
        let priors = PRIOR_FACTORS.map(|factor| factor * prior);
        let (mut usual, mut seen) = ([0.0; 256], [0.0; 256]);
        let (mut sums, mut products, mut count) =
            (priors.map(|_| 0.0), priors.map(|_| 1.0), 0usize);
        for class in 0..shorter {
            self.phase(class, shorter).for_each(|symbol| usual[symbol] += 1.0);
            let total = (self.symbols.len() - class).div_ceil(shorter) as f64;
            for phase in (class..period).step_by(shorter) {
                for (earlier, symbol) in (0u32..).zip(self.phase(phase, period)) {
                    let evidence = seen[symbol] * total / usual[symbol];
                    for (product, prior) in products.iter_mut().zip(priors) {
                        *product *= (prior + evidence) / (prior + f64::from(earlier));
                    }
                    count += 1;
                    if count.is_multiple_of(RATIOS_PER_LOGARITHM) {
                        for (sum, product) in sums.iter_mut().zip(&mut products) {
                            *sum += f64::ln(std::mem::replace(product, 1.0));
                        }
                    }
                    seen[symbol] += 1.0;
                }
                self.phase(phase, period).for_each(|symbol| seen[symbol] = 0.0);
            }
            self.phase(class, shorter).for_each(|symbol| usual[symbol] = 0.0);
        }
        ln_sum(sums.into_iter().zip(products).map(|(sum, product)| sum + product.ln()))
            - (priors.len() as f64).ln()
    }

    /// Follows a pattern whose distance varies among the significant `lags`, as when it slips or takes turns with
    /// another. Each window is compared at the lag that did best in the window before, so choosing it wins no
    /// matches by chance.
    fn slipping(&self, lags: &[usize]) -> Option<Account> {
        let excesses: Vec<f64> = lags.iter().map(|&lag| self.rate(lag) - self.chance).collect();
        let most = excesses.iter().copied().fold(0.0, f64::max);
        let strong =
            lags.iter().zip(&excesses).filter(|&(_, &excess)| excess > MIN_STRONG_SHARE * most);
        let mut strong = strong.map(|(&lag, _)| lag);
        let lag = strong.clone().min().filter(|&lag| lag >= MIN_SLIPPING_LAG)?;
        let (mut chosen, mut equal, mut pairs) = (lag, 0, 0);
        for start in (lag..self.symbols.len() - WINDOW).step_by(WINDOW) {
            let window = |lag: usize| &self.symbols[start - lag..][..WINDOW];
            let count = |lag: usize| agreements(window(0), window(lag));
            (equal, pairs) = (equal + count(chosen), pairs + WINDOW);
            chosen =
                lags.iter().copied().filter(|&lag| lag <= start).max_by_key(|&lag| count(lag))?;
        }
        let matches = equal as f64 / pairs as f64;
        let guess = self.guess_bound(upper_bound(matches, pairs));
        // If the strong lags are all multiples of one, the distance is steady and some repeats are just closer.
        let cause = if strong.all(|other| other.is_multiple_of(lag)) {
            Cause::Echo
        } else {
            Cause::Slipping
        };
        (matches - self.chance > MIN_FOLLOWING_GAIN * most)
            .then(|| self.account(cause, Period { lag, matches, guess }))
    }

    /// Judges one lag alone. It must stand out from the `usual` rate of matches, and from some shorter lag, since
    /// sticky and drifting samples are equal more often the nearer they are.
    fn echo(&self, lag: usize, usual: f64) -> Option<Account> {
        let dip = [lag / 3, lag / 2, lag - 1]
            .map(|shorter| self.rate(shorter.max(1)))
            .into_iter()
            .fold(1.0, f64::min);
        let usual = usual.max(dip);
        if usual >= 1.0 || !self.is_significant(self.ln_excess(lag, usual)) {
            return None;
        }
        // If each repeat is a noisy copy of the last, a sample and the pattern behind it are as alike as
        // two samples that are two repeats apart.
        let matches = self.rate(lag);
        let two_apart = if 3 * lag <= self.symbols.len() { self.rate(2 * lag) } else { matches };
        let guess = self.guess_bound(two_apart).max(matches);
        Some(self.account(Cause::Echo, Period { lag, matches, guess }))
    }
}
