//! This module decides which chunks of a long stream a costly test is given.
//!
//! Each row of the catalogue names a [`Coverage`], and the schedule consults it for every chunk. No
//! test ever stops receiving data, so a longer run makes every test more sensitive. The constants
//! are design choices that trade sensitivity against speed. All are in chunks, of 2^15 values each.

/// From this chunk on (2^27 values), [`Coverage::Spread`] takes a constant fraction of the stream.
const STEADY_FROM: u64 = 1 << 12;
/// Tests with large tables start at this chunk (2^22 values), so that a short run stays quick.
pub const LATE_START: u64 = 1 << 7;
/// A late test is given every chunk from its start up to this one (2^24 values).
const LATE_THINNED_FROM: u64 = 1 << 9;
/// After that it is given runs of this many consecutive chunks.
const LATE_RUN_LEN: u64 = 1 << 7;
/// The length of a segment (2^26 values), for a test that holds one in memory.
pub const SEGMENT_CHUNKS: u64 = 1 << 11;
/// The length of a window (688,128 values), for a test that takes the Fourier transform of one. With its
/// padding, it just fits a transform of 2^20 points.
pub const WINDOW_CHUNKS: u64 = 21;
/// Thinned tests are first reviewed at this chunk (2^23 values), and again at each doubling.
const FIRST_REVIEW: u64 = 1 << 8;

/// A rule for which chunks a test is given.
#[derive(Debug, Clone, Copy)]
pub enum Coverage {
    All,
    /// `Spread(n)` takes the first 2n chunks, and then n evenly spaced ones each time the stream
    /// doubles, up to [`STEADY_FROM`]. n must be a power of two, and no larger than that constant.
    Spread(u64),
    /// `Sparse(n)` takes the first 2n chunks too, and then a quarter as many as `Spread(n)`.
    Sparse(u64),
    /// `Late(n)` takes nothing before [`LATE_START`], every chunk from there to
    /// [`LATE_THINNED_FROM`], and then one run of chunks in every n.
    Late(u64),
    /// Takes the first run of so many `chunks` in every `one_in`.
    Runs {
        chunks: u64,
        one_in: u64,
    },
}

impl Coverage {
    /// Whether the test is given the chunk with this index.
    pub fn takes(self, index: u64) -> bool {
        match self {
            Self::All => true,
            Self::Spread(chunks) => {
                index < chunks
                    || index.is_multiple_of((1 << index.min(STEADY_FROM).ilog2()) / chunks)
            }
            Self::Sparse(chunks) => index < 2 * chunks || Self::Spread(chunks / 4).takes(index),
            Self::Late(one_in) => {
                index >= LATE_START
                    && (index < LATE_THINNED_FROM || (index / LATE_RUN_LEN).is_multiple_of(one_in))
            }
            Self::Runs { chunks, one_in } => (index / chunks).is_multiple_of(one_in),
        }
    }

    /// Whether the test is reviewed before this chunk: the stream has just doubled, and the test
    /// would miss some of the next doubling.
    pub fn is_reviewed_at(self, index: u64) -> bool {
        index >= FIRST_REVIEW
            && index.is_power_of_two()
            && !(index..2 * index).all(|later| self.takes(later))
    }
}

#[test]
fn twice_the_stream_gives_a_test_twice_the_data_in_the_end() {
    for coverage in [
        Coverage::Spread(4),
        Coverage::Sparse(256),
        Coverage::Late(4),
        Coverage::Runs { chunks: SEGMENT_CHUNKS, one_in: 4 },
    ] {
        let taken = |from: u64| (from..2 * from).filter(|&index| coverage.takes(index)).count();
        assert!(taken(1 << 14) > 0 && taken(1 << 15) == 2 * taken(1 << 14));
    }
}
