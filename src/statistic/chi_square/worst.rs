//! The one cell of a table that stands out.

use crate::finding::Occurrences;
use crate::pvalue::counts;

/// The count that is least likely, allowing for the number of cells.
pub struct WorstCell {
    pub cell: usize,
    pub count: Occurrences,
    pub deviance: f64,
    pub ln_p: f64,
}

pub fn worst_cell(seen: &[u64], chances: impl Iterator<Item = f64>) -> Option<WorstCell> {
    let total: u64 = seen.iter().sum();
    let mut worst = (0.0, 0, 0.0);
    for (cell, (&seen, chance)) in
        seen.iter().zip(chances).enumerate().filter(|cell| cell.1.1 > 0.0)
    {
        let (seen, due) = (seen as f64, chance * total as f64);
        // The deviance is at most twice Pearson's term, so few cells need the logarithm.
        if 2.0 * (seen - due).powi(2) > worst.0 * due && counts::deviance(seen, due) > worst.0 {
            worst = (counts::deviance(seen, due), cell, chance);
        }
    }
    let (deviance, cell, chance) = worst;
    (deviance > 0.0).then(|| WorstCell {
        cell,
        count: Occurrences { observed: seen[cell], expected: chance * total as f64 },
        deviance,
        ln_p: (counts::binomial(seen[cell], total, chance).ln_two_sided()
            + (seen.len() as f64).ln())
        .min(0.0),
    })
}
