//! The battery's statistics. Each takes the items of any view that it is paired with.

mod agreement;
mod autocorrelation;
mod bits;
mod cells;
mod dependence;
mod frequency;
mod large_birthday;
mod patterns;
mod repeats;
mod replay;
mod single_tests;
mod spacings;
mod tails;
mod tuples;
mod waits;
mod weights;

pub use agreement::agreement;
pub use autocorrelation::autocorrelation;
pub use bits::{bit_frequency, ones};
pub use cells::{bytes_and_pairs, cells};
pub use dependence::dependence;
pub use frequency::{discrete_fit, frequency};
pub use large_birthday::large_birthday;
pub use patterns::{gaps, hamming_weights, maximum_of_8, permutations};
pub use repeats::{repeats_adjacent, repeats_anywhere};
pub use replay::replay;
pub use single_tests::{correlation, ks, neighbour_correlation, runs, serial_high, serial_low};
pub use spacings::{birthday, collisions};
pub use tails::tails;
pub use tuples::tuples;
pub use waits::waits;
pub use weights::weights;

use crate::model::Model;
use crate::sample::Block;
use crate::statistic::{Outcome, Skip};

/// A statistic as the battery drives it. It counts, and states its needs, in its view's items.
pub trait Probe: Send {
    fn feed(&mut self, block: Block);

    /// `model` is the input's as it now stands: its grid can turn out finer than it looked.
    fn outcomes(&mut self, model: &Model) -> Vec<Outcome>;
}

/// A statistic, or why it has no valid form for this source.
pub type Made = Result<Box<dyn Probe>, Skip>;

/// The most telling of several ways to judge one table. Each comes with its part of the level.
fn strongest(ways: impl IntoIterator<Item = (f64, Outcome)>) -> Option<Outcome> {
    let judged = ways.into_iter().filter(|(_, outcome)| outcome.skip.is_none());
    let weighted = judged.map(|(part, outcome)| Outcome {
        ln_p: outcome.ln_p - part.ln(),
        ln_p_textbook: None,
        ..outcome
    });
    let best = weighted.reduce(|best, next| if next.ln_p < best.ln_p { next } else { best })?;
    Some(Outcome { ln_p: best.ln_p.min(0.0), ..best })
}
