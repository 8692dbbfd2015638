//! How likely 0 and 1 are among uniform reals on a grid.

use super::Grid;

/// Another convention than the usual one must explain the ends e^5 times better.
const LN_ODDS: f64 = 5.0;

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Ends {
    /// Z / m for Z from 0 to m - 1.
    #[default]
    Cut,
    /// 0 and 1 are each half as likely as the other values.
    Rounded,
    /// Z from 1 to m, as in 1 - U.
    Raised,
    /// Z from 1 to m - 1, as from a multiplicative generator.
    Open,
    /// Z from 0 to m, as in rand() / RAND_MAX.
    Closed,
}

impl Ends {
    /// The convention that `zeros` and `ones` among `count` values point to.
    pub fn judged(grid: Grid, zeros: u64, ones: u64, count: u64) -> Self {
        let usual = match grid {
            _ if ones == 0 => Self::Cut,
            Grid::Fractions { denominator, .. } if !denominator.is_power_of_two() => Self::Closed,
            _ => Self::Rounded,
        };
        let Some(parts) = grid.parts().filter(|_| !grid.has_midpoints()) else { return usual };
        let ln_likelihood = |ends: Self| {
            let (first, last) = ends.weights();
            let term =
                |seen: u64, weight: f64| if seen == 0 { 0.0 } else { seen as f64 * weight.ln() };
            let ln_total = ((first + last - 1.0) / parts as f64).ln_1p();
            term(zeros, first) + term(ones, last) - count as f64 * ln_total
                + if ends == usual { LN_ODDS } else { 0.0 }
        };
        let all = [Self::Cut, Self::Rounded, Self::Raised, Self::Open, Self::Closed];
        all.into_iter()
            .max_by(|a, b| ln_likelihood(*a).total_cmp(&ln_likelihood(*b)))
            .unwrap_or(usual)
    }

    /// The probabilities of 0 and of 1, over that of any other value.
    fn weights(self) -> (f64, f64) {
        [(1.0, 0.0), (0.5, 0.5), (0.0, 1.0), (0.0, 0.0), (1.0, 1.0)][self as usize]
    }

    /// The first Z and the number of them, when all are equally likely.
    pub fn levels(self, parts: u64) -> Option<(u64, u64)> {
        let (first, last) = self.weights();
        (self != Self::Rounded).then(|| (1 - first as u64, parts - 1 + first as u64 + last as u64))
    }

    pub fn remark(self) -> &'static str {
        [
            "",
            ", with 1.0 present",
            ", with 1.0 and never 0",
            ", never 0 or 1",
            ", from 0 to 1 inclusive",
        ][self as usize]
    }
}
