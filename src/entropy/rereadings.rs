//! Ways to read the samples again so that a generator behind them shows its own words or bits.

use super::samples::{Samples, width_of};
use super::series::{changes, histogram, match_probability};
use crate::sample::Range;

/// As many values as a structure search looks at.
const STRETCH: usize = 1 << 16;
/// A generator's whole words give it away soon, and the searches cost far less on so few.
const PACKED_STRETCH: usize = 2000;

/// The last stretch of values: a source's start is the likeliest part to be unlike the rest.
pub struct Rereading {
    pub name: String,
    /// Offsets into a range of `size` values, or with no size the bits of reals.
    pub values: Vec<u64>,
    pub size: Option<u128>,
}

impl Rereading {
    fn new(name: String, size: Option<u128>, values: impl ExactSizeIterator<Item = u64>) -> Self {
        let earlier = values.len().saturating_sub(STRETCH);
        Self { name, size, values: values.skip(earlier).collect() }
    }

    /// Whether the values' top bytes are about uniform, and repeat no more than by chance.
    pub fn looks_even(&self) -> bool {
        let Some(size) = self.size else { return false };
        let cells = size.min(256);
        let tops: Vec<u8> =
            self.values.iter().map(|&z| (u128::from(z) * cells / size) as u8).collect();
        let (count, fair) = (tops.len() as f64, 1.0 / cells as f64);
        let repeats = 1.0 - (changes(&tops) + 1) as f64 / count;
        let most = 1.25 * fair + 8.0 * (fair / count).sqrt();
        match_probability(&histogram(&tops)) <= most && repeats <= most
    }
}

/// The bytes of little-endian words, as a reading of their own.
pub fn bytes_of_words(words: &[u64], bytes: usize) -> Rereading {
    let all =
        (0..words.len() * bytes).map(|index| words[index / bytes] >> (8 * (index % bytes)) & 0xff);
    Rereading::new("the bytes".to_owned(), Some(256), all)
}

/// The values themselves unless they are single bits, and narrow samples packed into words.
pub fn as_words(samples: &Samples) -> Vec<Rereading> {
    let (narrow, width) = (&samples.narrow, samples.width() as usize);
    let name = match samples.range {
        Some(Range { low, .. }) if low != 0 => format!("the samples counted from {low}"),
        _ => "the samples".to_owned(),
    };
    let size = samples.range.map(Range::size);
    let mut readings = vec![Rereading::new(name, size, samples.whole.iter().copied())];
    if samples.are_reduced() {
        let (name, values) = ("the assessed bits".to_owned(), narrow.iter().map(|&z| z.into()));
        readings.push(Rereading::new(name, Some(1 << width), values));
    } else if width.is_power_of_two() && samples.levels.is_power_of_two() {
        for (bits, little) in [(32, true), (32, false), (64, true), (64, false), (16, true)] {
            let word = |part: &[u8]| {
                let big = part.iter().fold(0u64, |word, &z| word << width | u64::from(z));
                if little { big.swap_bytes() >> (64 - bits) } else { big }
            };
            let order = if little { "little" } else { "big" };
            let name = format!("the samples packed as {bits}-bit {order}-endian words");
            let words = narrow.chunks_exact(bits / width);
            let earlier = words.len().saturating_sub(PACKED_STRETCH);
            readings.push(Rereading::new(name, Some(1 << bits), words.skip(earlier).map(word)));
        }
    }
    // A generator with so few values and a bias is a short cycle, which needs no search.
    readings.retain(|reading| match reading.size {
        Some(size @ ..=256) => size > 2 && reading.looks_even(),
        _ => true,
    });
    readings
}

/// Single bits: of every sample, and of one sample in each word that they may have been cut from.
pub fn as_bits(samples: &Samples) -> Vec<Rereading> {
    let (values, width): (&dyn Fn(usize) -> u64, _) = match samples.range {
        Some(range) => (&|index| samples.whole[index], width_of(range.max_offset)),
        None => (&|index| samples.narrow[index].into(), samples.width()),
    };
    let bit = |name: String, shift: u32, stride: usize| {
        let places = (0..samples.narrow.len()).step_by(stride);
        Rereading::new(name, Some(2), places.map(|index| values(index) >> shift & 1))
    };
    let mut readings = vec![bit("the lowest bit of the samples".to_owned(), 0, 1)];
    if width > 1 {
        readings.push(bit("the highest bit of the samples".to_owned(), width - 1, 1));
    }
    for word in [32, 64].into_iter().filter(|word| word % width == 0 && *word > width) {
        let stride = (word / width) as usize;
        readings.push(bit(format!("the lowest bit of one sample in {stride}"), 0, stride));
    }
    readings
}
