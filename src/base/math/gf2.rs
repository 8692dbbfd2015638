//! This module does arithmetic on polynomials over GF(2), the field of two elements, so that
//! generators that are linear in their bits can jump ahead. A polynomial is a `BigUint` whose bit i
//! is the coefficient of x^i.
//!
//! If the step is the linear map T and p(T) sends the state to zero, then T^n acts on that state as
//! r(T) does, where r = x^n mod p. A jump of any length therefore takes fewer steps than the degree
//! of p. The method is that of Haramoto, Matsumoto, Nishimura, Panneton and L'Ecuyer, "Efficient
//! jump ahead for F2-linear random number generators" (2008).

use num_bigint::BigUint;
use num_traits::{One, Zero};

/// Returns x^exponent mod `modulus`, by repeated squaring.
pub fn power_of_x(exponent: &BigUint, modulus: &BigUint) -> BigUint {
    let degree = modulus.bits() as usize - 1;
    // With the modulus ready at each of the 64 bit offsets, reduction XORs whole words.
    let shifted: Vec<Vec<u64>> =
        (0..64u32).map(|shift| (modulus << shift).to_u64_digits()).collect();
    let mut power = vec![1];
    for bit in (0..exponent.bits()).rev() {
        // Squaring moves bit i to bit 2i, and multiplying by x then moves it up by one.
        let times_x = u32::from(exponent.bit(bit));
        let halves = power.iter().flat_map(|&word: &u64| [word as u32, (word >> 32) as u32]);
        power = halves.map(|half| square(half) << times_x).collect();
        for top in (degree..64 * power.len()).rev() {
            if power[top / 64] >> (top % 64) & 1 == 1 {
                let shift = top - degree;
                xor_into(&mut power[shift / 64..], &shifted[shift % 64]);
            }
        }
        power.truncate(degree / 64 + 1);
    }
    from_words(&power)
}

/// Returns the degrees of a polynomial's nonzero terms, lowest first.
pub fn terms(polynomial: &BigUint) -> impl Iterator<Item = usize> {
    (0..polynomial.bits()).filter(|&degree| polynomial.bit(degree)).map(|degree| degree as usize)
}

/// Adds `other` to `sum` over GF(2), as far as the shorter of them goes.
#[inline(always)]
pub fn xor_into<T: Copy + std::ops::BitXorAssign>(sum: &mut [T], other: &[T]) {
    sum.iter_mut().zip(other).for_each(|(x, &y)| *x ^= y);
}

/// Returns the polynomial p of lowest degree for which p(`step`) sends `state` to zero. Gaussian
/// elimination on successive states finds the first that is a sum of earlier ones.
pub fn minimal_polynomial<const N: usize>(
    mut state: [u64; N],
    step: impl Fn(&mut [u64; N]),
) -> BigUint {
    // Each entry is a reduced vector, and the polynomial that produces it from the first state.
    let mut pivots: Vec<(BigUint, BigUint)> = Vec::new();
    loop {
        let mut residual = from_words(&state);
        let mut polynomial = BigUint::one() << pivots.len();
        for (pivot, pivot_polynomial) in &pivots {
            if residual.bit(pivot.bits() - 1) {
                residual ^= pivot;
                polynomial ^= pivot_polynomial;
            }
        }
        if residual.is_zero() {
            return polynomial;
        }
        pivots.push((residual, polynomial));
        step(&mut state);
    }
}

/// Returns the state after `count` applications of `step`, which must be linear over GF(2).
pub fn jump<const N: usize>(
    mut state: [u64; N],
    step: impl Fn(&mut [u64; N]),
    count: &BigUint,
) -> [u64; N] {
    let jump_polynomial = power_of_x(count, &minimal_polynomial(state, &step));
    let mut sum = [0; N];
    for degree in 0..jump_polynomial.bits() {
        if jump_polynomial.bit(degree) {
            xor_into(&mut sum, &state);
        }
        step(&mut state);
    }
    sum
}

/// Joins 64-bit words, lowest first, into one integer.
pub(super) fn from_words(words: &[u64]) -> BigUint {
    BigUint::new(words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
}

/// Squares a polynomial of degree below 32. Cross terms cancel over GF(2), so bit i moves to bit
/// 2i.
fn square(half: u32) -> u64 {
    (0..32).fold(0, |wide, bit| wide | u64::from(half >> bit & 1) << (2 * bit))
}
