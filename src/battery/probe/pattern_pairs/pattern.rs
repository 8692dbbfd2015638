//! This module lists the patterns, and works out how to read each one's key from 32-bit words.

use statistics::finding::{BitField, BitPattern};

/// A pattern, with the means to read it from the stream.
#[derive(Debug, Clone, Copy)]
pub struct Pattern(pub BitPattern);

impl std::ops::Deref for Pattern {
    type Target = BitPattern;

    fn deref(&self) -> &BitPattern {
        &self.0
    }
}

/// A pattern, and how much of it a default run searches.
pub struct Row {
    pub pattern: Pattern,
    /// How many of the 256 slices are searched at first. With 0, only a thorough run has the pattern.
    pub default_slices: u32,
}

const fn row(unit_bits: u32, units: u32, field: BitField, bits: u32, default_slices: u32) -> Row {
    Row { pattern: Pattern(BitPattern { unit_bits, units, field, bits }), default_slices }
}

/// The patterns are a design choice. Of some forty that were tried on the weak generators of
/// SmokeRand and PractRand, these found the most for their cost. A row has the bits in a unit, the
/// number of units, which bits of each are taken, how many, and the slices.
#[rustfmt::skip]
pub const PATTERNS: &[Row] = &[
    row(32, 2, BitField::Low, 16, 32),
    row(16, 4, BitField::Low, 8, 8),
    row(16, 2, BitField::Low, 16, 8),
    row(16, 3, BitField::Low, 10, 4),
    row(8, 14, BitField::Low, 2, 16),
    row(16, 8, BitField::Low, 4, 4),
    row(32, 3, BitField::Low, 10, 8),
    row(32, 2, BitField::LowThenHigh, 16, 8),
    row(32, 2, BitField::High, 16, 8),
    row(32, 7, BitField::Low, 4, 2),
    row(16, 4, BitField::High, 7, 0),
    row(16, 4, BitField::High, 8, 0),
    row(32, 1, BitField::Low, 32, 0),
    row(32, 4, BitField::Low, 8, 0),
    row(16, 3, BitField::Low, 8, 0),
];

/// One part of a key: the 32-bit word that starts `offset` bytes into the pattern, masked, shifted down, and multiplied by
/// a power of two.
#[derive(Debug, Clone, Copy)]
pub struct Term {
    pub offset: usize,
    pub mask: u32,
    pub shift: u32,
    pub factor: u32,
}

impl Pattern {
    fn unit_bytes(self) -> usize {
        self.unit_bits as usize / 8
    }

    /// The number of bytes from one start to the next. Bytes are so many that a quarter of their
    /// positions already give more pairs than are wanted.
    pub(super) fn step(self) -> usize {
        if self.unit_bits == 16 { 2 } else { 4 }
    }

    /// The number of bytes that it spans.
    pub(super) fn span(self) -> usize {
        self.unit_bytes() * self.units as usize
    }

    /// The number of possible keys.
    pub(super) fn keys(self) -> f64 {
        2f64.powi((self.bits * self.units) as i32)
    }

    /// The position of the lowest chosen bit in this unit.
    fn shift(self, unit: u32) -> u32 {
        match self.field {
            BitField::Low => 0,
            BitField::LowThenHigh if unit == 0 => 0,
            BitField::High | BitField::LowThenHigh => self.unit_bits - self.bits,
        }
    }

    fn unit_mask(self, unit: u32) -> u32 {
        u32::MAX >> (32 - self.bits) << self.shift(unit)
    }

    /// The offsets of the bytes within its span that hold none of its bits.
    pub(super) fn free_bytes(self) -> impl Iterator<Item = usize> {
        let size = self.unit_bytes();
        (0..self.span()).filter(move |byte| {
            self.unit_mask((byte / size) as u32) >> (byte % size * 8) & 0xff == 0
        })
    }

    /// The terms whose sum is the key. Their bits do not collide, and the key's top byte is full,
    /// which makes the slices equal in size.
    pub(super) fn terms(self) -> Vec<Term> {
        // A term takes all the units of a word at once, if the words' bits then fit side by side.
        let per_word = 32 / self.unit_bits;
        let fits = self.units.div_ceil(per_word) * self.bits <= self.unit_bits;
        let per_term = if fits { per_word } else { 1 };
        // A part is the offset of a word, its mask, and how far it is rotated.
        let part = |(index, first): (u32, u32)| {
            let units = first..self.units.min(first + per_term);
            let placed = |unit: u32| self.unit_mask(unit) << ((unit - first) * self.unit_bits);
            let mask = units.map(placed).fold(0, |mask, unit| mask | unit);
            (first as usize * self.unit_bytes(), mask, 32 + index * self.bits - self.shift(first))
        };
        let parts = (0..).zip((0..self.units).step_by(per_term as usize)).map(part);
        let used =
            parts.clone().fold(0, |used, (_, mask, rotation)| used | mask.rotate_left(rotation));
        // AVX2 cannot rotate, so the bits that would wrap round are a term of their own.
        let turned = |turn: u32| {
            let terms = parts.clone().flat_map(|(offset, mask, rotation)| {
                let rotation = (rotation + turn) % 32;
                let unwrapped = u32::MAX >> rotation;
                [
                    Term { offset, mask: mask & unwrapped, shift: 0, factor: 1 << rotation },
                    Term { offset, mask: mask & !unwrapped, shift: 32 - rotation, factor: 1 },
                ]
            });
            Vec::from_iter(terms.filter(|term| term.mask != 0))
        };
        let turns = (0..32).filter(|&turn| used.rotate_left(turn).leading_ones() >= 8);
        turns.map(turned).min_by_key(Vec::len).expect("every pattern has a full byte")
    }
}

#[test]
fn a_key_keeps_every_chosen_bit_and_fills_its_top_byte() {
    for Row { pattern, .. } in PATTERNS {
        let used: u32 =
            pattern.terms().iter().map(|term| (term.mask >> term.shift) * term.factor).sum();
        assert_eq!(used.count_ones(), pattern.bits * pattern.units, "{pattern:?}");
        assert!(used.leading_ones() >= 8, "{pattern:?}");
    }
}
