//! How much of a long stream a costly test is given. Every share grows with the stream.

/// From this chunk on a test keeps the same fraction of the stream.
const STEADY_FROM: u64 = 1 << 12;
/// Tests with large tables start here, so that a short run stays quick.
pub const LATE_START: u64 = 1 << 7;
/// They get everything up to here, and runs of this many chunks after it.
const LATE_WHOLE: u64 = 1 << 10;
const LATE_RUN: u64 = 1 << 7;

#[derive(Debug, Clone, Copy)]
pub enum Coverage {
    All,
    /// Every chunk at first, then this many of them in each doubling, evenly spaced.
    Spread(u64),
    /// None of the first chunks, all of the next, and then one long run in this many.
    Late(u64),
}

impl Coverage {
    pub fn takes(self, index: u64) -> bool {
        match self {
            Self::All => true,
            Self::Spread(chunks) => {
                index < chunks
                    || index.is_multiple_of((1 << index.min(STEADY_FROM).ilog2()) / chunks)
            }
            Self::Late(one_in) => {
                index >= LATE_START
                    && (index < LATE_WHOLE || (index / LATE_RUN).is_multiple_of(one_in))
            }
        }
    }
}

#[test]
fn twice_the_stream_gives_a_test_twice_the_data_in_the_end() {
    for share in [Coverage::Spread(4), Coverage::Spread(256), Coverage::Late(4)] {
        let taken = |from: u64| (from..2 * from).filter(|&index| share.takes(index)).count();
        assert!(taken(1 << 14) > 0 && taken(1 << 15) == 2 * taken(1 << 14));
    }
}
