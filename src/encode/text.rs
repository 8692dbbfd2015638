//! Numbers as lines of text.

use crate::sample::Block;

/// Copying digits that were only just stored stalls the processor, so this many are made first.
const BATCH: usize = 32;

pub fn reals(values: &[f64], out: &mut Vec<u8>) {
    let mut buffers: [_; BATCH] = std::array::from_fn(|_| zmij::Buffer::new());
    for batch in values.chunks(BATCH) {
        let mut lines = [""; BATCH];
        for ((line, buffer), value) in lines.iter_mut().zip(&mut buffers).zip(batch) {
            // Adding zero turns -0.0 into 0.0 and changes nothing else.
            *line = buffer.format_finite(value + 0.0);
        }
        for line in &lines[..batch.len()] {
            out.extend_from_slice(line.as_bytes());
            out.push(b'\n');
        }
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
