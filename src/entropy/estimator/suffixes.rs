//! The LCP array: with the suffixes sorted, how many symbols each shares with the one before.

use crate::entropy::series::Series;

/// The leading bits that choose a suffix's bucket. Few enough that the buckets' ends stay cached.
const BUCKET_BITS: u32 = 13;
/// The bits that one round of sorting compares.
const WINDOW: u32 = 32;
/// Past this many rounds a suffix, on average, the suffix array is the quicker way.
const MAX_ROUNDS: usize = 20;

pub fn common_prefixes(series: &Series) -> Vec<u32> {
    let quick = series.is_binary().then(|| by_windows(series)).flatten();
    quick.unwrap_or_else(|| by_suffix_array(&series.symbols))
}

/// The permuted LCP array of Kärkkäinen, Manzini and Puglisi (2009): linear on any input.
fn by_suffix_array(text: &[u8]) -> Vec<u32> {
    let mut order = vec![0; text.len()];
    divsufsort::sort_in_place(text, &mut order);
    // Each place first holds the suffix sorted before it, and then what it shares with that one.
    let mut shared = vec![text.len() as u32; text.len()];
    order.windows(2).for_each(|pair| shared[pair[1] as usize] = pair[0] as u32);
    let mut length = 0;
    for (start, entry) in shared.iter_mut().enumerate() {
        let (own, before) = (&text[start..], &text[*entry as usize..]);
        length = length.min(before.len());
        length += own[length..].iter().zip(&before[length..]).take_while(|(a, b)| a == b).count();
        *entry = length as u32;
        length = length.saturating_sub(1);
    }
    order.into_iter().map(|start| shared[start as usize]).collect()
}

/// A radix sort of a bit string's suffixes, 32 bits a round. Noise has short repeats, so most
/// suffixes are settled in one round, in the cache. Gives up on long repeats.
fn by_windows(series: &Series) -> Option<Vec<u32>> {
    let words = series.plane(0).map(u64::reverse_bits).chain([0, 0]);
    let bytes: Vec<u8> = words.flat_map(u64::to_be_bytes).collect();
    let window = |start: u32| {
        let word = bytes[start as usize / 8..].first_chunk().expect("the bytes are padded");
        (u64::from_be_bytes(*word) << (start % 8) >> WINDOW) as u32
    };
    let total = series.len() as u32;
    let bucket_of = |start: u32| (window(start) >> (WINDOW - BUCKET_BITS)) as usize;

    let mut ends = vec![0; 1 << BUCKET_BITS];
    (0..total).for_each(|start| ends[bucket_of(start)] += 1);
    ends.iter_mut().fold(0, |begin, end| begin + std::mem::replace(end, begin));
    // A bucket first holds its suffixes' lengths, and then what each shares with the one before.
    let mut shared = vec![0; series.len()];
    for start in 0..total {
        let end = &mut ends[bucket_of(start)];
        shared[*end] = total - start;
        *end += 1;
    }

    let (mut keys, mut begin, mut work) = (Vec::new(), 0, 0);
    // The last bucket that held anything, and the length of its last suffix.
    let (mut earlier, mut earlier_length) = (0, 0);
    for (bucket, end) in (0u32..).zip(ends) {
        let places = &mut shared[std::mem::replace(&mut begin, end)..end];
        if places.is_empty() {
            continue;
        }
        keys.clear();
        keys.extend(places.iter().map(|&length| u64::from(length)));
        let allowed = series.len() + MAX_ROUNDS * end - work;
        work += sort_bucket(&mut keys, places, allowed, |length, skipped| {
            window(total - length + skipped)
        })?;
        let agreed = ((bucket ^ earlier) << (WINDOW - BUCKET_BITS)).leading_zeros();
        places[0] = agreed.min(earlier_length);
        (earlier, earlier_length) = (bucket, keys[keys.len() - 1] as u32);
    }
    Some(shared)
}

/// Sorts suffixes, given by their lengths, and fills all of `shared` but its first place. Returns
/// the number of windows read, if `allowed` were enough.
fn sort_bucket(
    keys: &mut [u64],
    shared: &mut [u32],
    allowed: usize,
    window: impl Fn(u32, u32) -> u32,
) -> Option<usize> {
    let (mut tied, mut work) = (vec![(0, keys.len(), BUCKET_BITS)], 0);
    while let Some((begin, end, agreed)) = tied.pop() {
        work += end - begin;
        if work > allowed {
            return None;
        }
        // With the length below the window, a suffix that has ended sorts before its extensions.
        for key in &mut keys[begin..end] {
            *key = u64::from(window(*key as u32, agreed)) << WINDOW | u64::from(*key as u32);
        }
        keys[begin..end].sort_unstable();
        let mut first = begin;
        for next in begin + 1..=end {
            if next < end {
                let differing = ((keys[next - 1] ^ keys[next]) >> WINDOW) as u32;
                let length = keys[next - 1] as u32;
                if differing == 0 && length > agreed + WINDOW {
                    continue;
                }
                shared[next] = length.min(agreed + differing.leading_zeros());
            }
            if next - first > 1 {
                tied.push((first, next, agreed + WINDOW));
            }
            first = next;
        }
    }
    Some(work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn by_definition(text: &[u8]) -> Vec<u32> {
        let mut suffixes: Vec<&[u8]> = (0..=text.len()).map(|start| &text[start..]).collect();
        suffixes.sort();
        let shared =
            |pair: &[&[u8]]| pair[0].iter().zip(pair[1]).take_while(|(a, b)| a == b).count();
        suffixes.windows(2).map(|pair| shared(pair) as u32).collect()
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(300))]
        #[test]
        fn both_ways_agree_with_sorting(runs in prop::collection::vec((0u8..2, 1usize..90, 0usize..4), 0..40)) {
            let runs = runs.iter().flat_map(|&(bit, long, kind)| vec![bit; if kind == 0 { long } else { kind }]);
            let series = Series::new([0, 1].into_iter().chain(runs).collect());
            let expected = by_definition(&series.symbols);
            prop_assert_eq!(&by_suffix_array(&series.symbols), &expected);
            prop_assert_eq!(by_windows(&series), Some(expected));
        }
    }

    #[test]
    fn long_repeats_are_left_to_the_suffix_array() {
        let series = Series::new([0, 1, 1].repeat(2000));
        assert_eq!(by_windows(&series), None);
        assert_eq!(common_prefixes(&series), by_definition(&series.symbols));
    }
}
