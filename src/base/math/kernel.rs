//! This module helps hot loops throughout the crate to use SIMD instructions. The `kernel!` macro
//! compiles a function once for each instruction set and picks a version at run time, [`mask`]
//! packs the results of many comparisons into one word, and [`prefetch`] hides cache misses.

/// Defines a function with AVX-512, AVX2 and portable builds of one body. Rust never fuses or
/// reorders floating-point operations, so the three give the same bits.
#[macro_export]
macro_rules! kernel {
    (
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident
        $(<$type:ident: $bound:ident $(+ $more:ident)*>)?
        ($($parameter:ident: $parameter_type:ty),* $(,)?) $(-> $output:ty)? $body:block
    ) => {
        $(#[$attribute])*
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx512vbmi2+bmi1+bmi2+lzcnt+popcnt",
            "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt",
        ))]
        $visibility fn $name $(<$type: $bound $(+ $more)*>)?
        ($($parameter: $parameter_type),*) $(-> $output)? {
            // The body is a separate function because a closure written directly in the outer one
            // would inherit its target features. It could then not be inlined into code that lacks
            // them, such as an iterator adapter.
            #[inline(always)]
            fn body $(<$type: $bound $(+ $more)*>)?
            ($($parameter: $parameter_type),*) $(-> $output)? $body

            body($($parameter),*)
        }
    };
}
pub use kernel;

/// The number of values that one [`mask`] covers, one for each bit of a `u64`.
pub const MASK_BITS: usize = 64;

/// Gathers the top bit of each byte. LLVM does not find this instruction itself, which takes a sixth off the time of the
/// search for pattern pairs.
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn top_bits(bytes: &[u8; 16]) -> u64 {
    use std::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8};
    // SAFETY: every x86-64 processor has SSE2, and the load reads just these 16 bytes, at any alignment.
    unsafe { _mm_movemask_epi8(_mm_loadu_si128(bytes.as_ptr().cast())) as u64 }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn top_bits(bytes: &[u8; 16]) -> u64 {
    // This is the sum of 2^(56 - 7i) for i from 0 to 7. Multiplying by it moves bit 8i to bit 56 + i.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let gather =
        |half: &[u8; 8]| u64::from_le_bytes(half.map(|byte| byte >> 7)).wrapping_mul(GATHER) >> 56;
    bytes.as_chunks().0.iter().rev().fold(0, |bits, half| bits << 8 | gather(half))
}

/// Returns a word whose bit i says whether `test(left[i], right[i])` holds. Only the first [`MASK_BITS`]
/// pairs count, and bits beyond the shorter slice are zero.
#[inline(always)]
pub fn mask<T: Copy>(left: &[T], right: &[T], test: impl Fn(T, T) -> bool) -> u64 {
    let mut flags = [0u8; MASK_BITS];
    flags
        .iter_mut()
        .zip(left)
        .zip(right)
        .for_each(|((flag, &a), &b)| *flag = u8::MAX * u8::from(test(a, b)));
    flags.as_chunks().0.iter().rev().fold(0, |mask, bytes| mask << 16 | top_bits(bytes))
}

/// Calls `visit` with the index and the value of each of the `values` that passes `test`, in order. It is
/// quick where few do, since it branches only once for each [`mask`] and each of those.
#[inline(always)]
pub fn for_each_passing<T: Copy>(
    values: &[T],
    test: impl Fn(T) -> bool,
    mut visit: impl FnMut(usize, T),
) {
    let (groups, rest) = values.as_chunks::<MASK_BITS>();
    for (start, group) in (0..).step_by(MASK_BITS).zip(groups) {
        let mut passing = mask(group, group, |value, _| test(value));
        while passing != 0 {
            let offset = passing.trailing_zeros() as usize % MASK_BITS;
            visit(start + offset, group[offset]);
            passing &= passing - 1;
        }
    }
    let rest = (values.len() - rest.len()..).zip(rest);
    rest.filter(|&(_, &value)| test(value)).for_each(|(index, &value)| visit(index, value));
}

/// The same where more than about one value in a hundred passes. It lists their indices from a table, since a branch for
/// each would often be mispredicted.
#[inline(always)]
pub fn for_each_common<T: Copy>(
    values: &[T],
    test: impl Fn(T) -> bool,
    mut visit: impl FnMut(usize, T),
) {
    const PIECE_LEN: usize = 1 << u8::BITS;
    /// For each byte, the positions of its ones, a byte each.
    const POSITIONS: [u64; 256] = {
        let (mut table, mut byte) = ([0; 256], 1);
        while byte < 256 {
            table[byte] = table[byte & (byte - 1)] << 8 | byte.trailing_zeros() as u64;
            byte += 1;
        }
        table
    };
    let (pieces, rest) = values.as_chunks::<PIECE_LEN>();
    let mut indices = [0; PIECE_LEN + 8];
    for (start, piece) in (0..).step_by(PIECE_LEN).zip(pieces) {
        let (mut count, mut firsts) = (0, 0u64);
        for group in piece.as_chunks::<MASK_BITS>().0 {
            for byte in mask(group, group, |value, _| test(value)).to_le_bytes() {
                let positions = POSITIONS[usize::from(byte)].wrapping_add(firsts);
                indices[count % PIECE_LEN..][..8].copy_from_slice(&positions.to_le_bytes());
                count += byte.count_ones() as usize;
                firsts = firsts.wrapping_add(0x0808_0808_0808_0808);
            }
        }
        indices[..count]
            .iter()
            .for_each(|&index| visit(start + usize::from(index), piece[usize::from(index)]));
    }
    for_each_passing(rest, test, |index, value| visit(values.len() - rest.len() + index, value));
}

/// Starts to fetch `values[index]` into the cache, and does nothing harmful if there is no such value. It lets the cache
/// misses overlap in the tests that write all over a large table.
#[allow(unsafe_code)]
#[inline(always)]
pub fn prefetch<T>(values: &[T], index: usize) {
    let _address = values.as_ptr().wrapping_add(index);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, which is only a hint and cannot fault at any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

#[test]
fn both_ways_visit_just_the_values_that_pass() {
    let values = Vec::from_iter((0..1000).map(super::dither::mix));
    for max in [0, u64::MAX / 50, u64::MAX / 2, u64::MAX] {
        let expected =
            Vec::from_iter(values.iter().copied().enumerate().filter(|&(_, x)| x <= max));
        let (mut rare, mut common) = (Vec::new(), Vec::new());
        for_each_passing(&values, |x| x <= max, |index, x| rare.push((index, x)));
        for_each_common(&values, |x| x <= max, |index, x| common.push((index, x)));
        assert_eq!((&rare, &common), (&expected, &expected));
    }
}
