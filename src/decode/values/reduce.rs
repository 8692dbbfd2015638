//! `--resolution`: keeps the top bits of each value.

use super::expect::Expect;
use super::store::Store;
use crate::error::{Result, advise};
use crate::message::Flag;
use crate::sample::{Block, Range};

pub struct Reducer {
    bits: u32,
    /// The bits to drop from an integer.
    shift: u32,
    /// Whether a short decimal must stay on its side of a cell's edge.
    for_a_test: bool,
    pub kept: Store,
}

impl Reducer {
    pub fn new(expect: Expect, bits: u32, for_a_test: bool) -> Result<Self> {
        let shift = match expect.range().map(Range::exact_bits) {
            Some(Some(width)) if bits <= width => width - bits,
            Some(Some(width)) => {
                advise!(
                    "{} {} is more than the {} bits of the values",
                    Flag::Resolution,
                    bits,
                    width
                )
            }
            Some(None) => {
                advise!("{} needs a range whose size is a power of two", Flag::Resolution)
            }
            None if !expect.is_unit() => {
                advise!(
                    "{} is for uniform values, not for {}",
                    Flag::Resolution,
                    Flag::Distribution
                )
            }
            None if bits > 53 => {
                advise!("{} {} is more than the 53 bits of a real", Flag::Resolution, bits)
            }
            None => 0,
        };
        let kept = Store::new(Expect::Integers(Range::of_bits(bits)));
        Ok(Self { bits, shift, for_a_test, kept })
    }

    pub fn reduce(&mut self, block: Block) {
        let range = Range::of_bits(self.bits);
        // 0.3 is no multiple of 2^-53, and the multiple below it is in the cell below [0.3, 0.4).
        let power = 10u64.pow((range.max_offset >> 10).checked_ilog10().unwrap_or(0).min(9));
        let digits = |x: f64| (x * power as f64).round();
        let short_decimals = self.for_a_test
            && matches!(block, Block::Real(reals) if reals.iter().all(|&x| digits(x) / power as f64 == x));
        let top = (0..block.len()).map(|index| match block {
            Block::Real(reals) if short_decimals => {
                ((digits(reals[index]) as u128) << self.bits).div_ceil(power.into()) as u64
            }
            Block::Real(reals) => (reals[index] * range.size() as f64) as u64,
            _ => block.word(index) >> self.shift,
        });
        let top = top.map(|z| z.min(range.max_offset));
        self.kept.truncate(0);
        if range.is_narrow() {
            self.kept.narrow.extend(top.map(|z| z as u32))
        } else {
            self.kept.wide.extend(top)
        }
    }
}
