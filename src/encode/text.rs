//! Numbers as lines of text.

use crate::sample::Block;

pub fn reals(values: &[f64], out: &mut Vec<u8>) {
    let mut buffer = zmij::Buffer::new();
    for &value in values {
        // Adding zero turns -0.0 into 0.0 and changes nothing else.
        out.extend_from_slice(buffer.format_finite(value + 0.0).as_bytes());
        out.push(b'\n');
    }
}

pub fn integers(offsets: Block, low: i128, out: &mut Vec<u8>) {
    match offsets {
        Block::Narrow(values) if low == 0 => decimal(values.iter().copied(), out),
        Block::Wide(values) if low == 0 => decimal(values.iter().copied(), out),
        _ => decimal((0..offsets.len()).map(|index| low + i128::from(offsets.word(index))), out),
    }
}

pub fn decimal(values: impl Iterator<Item = impl itoa::Integer>, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    for value in values {
        out.extend_from_slice(buffer.format(value).as_bytes());
        out.push(b'\n');
    }
}

pub fn hex<const DIGITS: usize>(word: u64, out: &mut Vec<u8>) {
    let digit = |place| b"0123456789abcdef"[(word >> (4 * (DIGITS - 1 - place))) as usize & 15];
    out.extend_from_slice(&std::array::from_fn::<u8, DIGITS, _>(digit));
    out.push(b'\n');
}
