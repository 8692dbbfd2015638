//! D+ and D- without sorting the whole sample: count into buckets, then sort only the buckets
//! that can hold a maximum.

const GROUP: usize = 64;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Extremes {
    pub plus: f64,
    pub minus: f64,
}

impl Extremes {
    pub fn distance(self) -> f64 {
        self.plus.max(self.minus)
    }
}

/// The values that matter, each with the ranks that its run of equals starts and ends at.
pub struct Contenders {
    ranked: Vec<(f64, usize, usize)>,
    count: usize,
}

impl Contenders {
    /// `edges` has the distribution function at the edge of each `bucket`. It may be up to `slack`
    /// off the one used later.
    pub fn among(
        values: impl Iterator<Item = f64> + Clone,
        bucket: impl Fn(f64) -> usize,
        edges: &[f64],
        slack: f64,
    ) -> Self {
        let (count, buckets) = (values.size_hint().0, edges.len() - 1);
        let mut starts = vec![0u32; buckets + 1];
        values.clone().for_each(|x| starts[bucket(x) + 1] += 1);
        (0..buckets).for_each(|b| starts[b + 1] += starts[b]);
        let excess =
            |rank: usize, edge: usize| f64::from(starts[rank]) / count as f64 - edges[edge];
        let (least, most) = (0..=buckets)
            .map(|b| excess(b, b))
            .fold((0.0, 0.0), |(least, most), e| (e.min(least), e.max(most)));
        let margin = 2.0 * slack + 1e-12;
        let contends: Vec<bool> = (0..buckets)
            .map(|b| excess(b + 1, b) >= most - margin || excess(b, b + 1) <= least + margin)
            .collect();

        let mut ranked = Vec::new();
        let mut kept = distinct(values.filter(|&x| contends[bucket(x)]));
        kept.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (mut current, mut rank) = (usize::MAX, 0);
        for equals in kept.chunk_by(|a, b| a.0 == b.0) {
            let (x, copies) =
                (equals[0].0, equals.iter().map(|entry| entry.1 as usize).sum::<usize>());
            if bucket(x) != current {
                current = bucket(x);
                rank = starts[current] as usize;
            }
            ranked.push((x, rank, rank + copies));
            rank += copies;
        }
        Self { ranked, count }
    }

    /// `interval` gives P(X < x) and P(X <= x).
    pub fn extremes(&self, interval: impl Fn(f64) -> (f64, f64)) -> Extremes {
        let n = self.count as f64;
        let widened = |found: Extremes, &(x, before, through): &(f64, usize, usize)| {
            let (below, at_most) = interval(x);
            Extremes {
                plus: found.plus.max(through as f64 / n - at_most),
                minus: found.minus.max(below - before as f64 / n),
            }
        };
        // The function may be slow, and it only rises: a group's ends bound all that is between them.
        let groups =
            || self.ranked.chunks(GROUP).map(|group| (group, group[0], group[group.len() - 1]));
        let rough =
            groups().fold(Extremes::default(), |found, (_, first, _)| widened(found, &first));
        groups().fold(rough, |found, (group, first, last)| {
            let may_widen = last.2 as f64 / n - interval(first.0).1 >= found.plus - 1e-12
                || interval(last.0).0 - first.1 as f64 / n >= found.minus - 1e-12;
            if may_widen { group.iter().fold(found, widened) } else { found }
        })
    }
}

/// Values with their multiplicities, gathered through a small cache so that dice stay small.
fn distinct(values: impl Iterator<Item = f64>) -> Vec<(f64, u32)> {
    let mut recent = [usize::MAX; 1024];
    let mut entries: Vec<(f64, u32)> = Vec::new();
    values.for_each(|x| {
        let slot = &mut recent
            [(x.to_bits().wrapping_mul(crate::math::dither::GOLDEN_GAMMA) >> 54) as usize];
        match entries.get_mut(*slot) {
            Some(entry) if entry.0 == x => entry.1 += 1,
            _ => {
                *slot = entries.len();
                entries.push((x, 1));
            }
        }
    });
    entries
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
            #![proptest_config(crate::seeded_cases(64))]
            #[test]
            fn buckets_find_what_a_full_sort_finds(
                words in prop::collection::vec(0u32..1 << 20, 1..4000), shift in 0u32..19, bend in 1i32..3,
            ) {
                let mut values: Vec<f64> =
                    words.iter().map(|w| (f64::from(w >> shift << shift) / 1048576.0).powi(bend)).collect();
                let edges: Vec<f64> = (0..=64).map(|edge| f64::from(edge) / 64.0).collect();
    let found = Contenders::among(values.iter().copied(), |x| ((x * 64.0) as usize).min(63), &edges, 0.0).extremes(|x| (x, x));
                values.sort_by(f64::total_cmp);
                let n = values.len() as f64;
                let ranks = || values.iter().zip((0..).map(f64::from));
                prop_assert_eq!(found.plus, ranks().map(|(x, i)| (i + 1.0) / n - x).fold(0.0, f64::max));
                prop_assert_eq!(found.minus, ranks().map(|(x, i)| x - i / n).fold(0.0, f64::max));
            }
        }
}
