//! Polynomials over GF(2), for jumping generators that are linear in their bits.
//!
//! The method is that of Haramoto, Matsumoto, Nishimura, Panneton and L'Ecuyer, "Efficient jump
//! ahead for F2-linear random number generators" (2008).

use num_bigint::BigUint;
use num_traits::{One, Zero};

/// x^exponent mod `modulus`. Bit i of a polynomial is its coefficient of x^i.
pub fn power_of_x(exponent: &BigUint, modulus: &BigUint) -> BigUint {
    let degree = modulus.bits() as usize - 1;
    let shifted: Vec<Vec<u64>> =
        (0..64u32).map(|shift| (modulus << shift).to_u64_digits()).collect();
    let mut total = vec![1];
    for bit in (0..exponent.bits()).rev() {
        // Squaring spreads the bits apart, and the factor x moves them up one.
        let times_x = u32::from(exponent.bit(bit));
        let halves = total.iter().flat_map(|&word: &u64| [word as u32, (word >> 32) as u32]);
        total = halves.map(|half| spread(half) << times_x).collect();
        for top in (degree..64 * total.len()).rev() {
            if total[top / 64] >> (top % 64) & 1 == 1 {
                let shift = top - degree;
                xor_into(&mut total[shift / 64..], &shifted[shift % 64]);
            }
        }
        total.truncate(degree / 64 + 1);
    }
    from_words(&total)
}

/// The degrees of a polynomial's terms.
pub fn terms(polynomial: &BigUint) -> impl Iterator<Item = usize> {
    (0..polynomial.bits()).filter(|&degree| polynomial.bit(degree)).map(|degree| degree as usize)
}

pub fn xor_into<T: Copy + std::ops::BitXorAssign>(sum: &mut [T], other: &[T]) {
    sum.iter_mut().zip(other).for_each(|(x, &y)| *x ^= y);
}

/// The polynomial p of least degree with p(step) state = 0, by elimination on successive states.
pub fn minimal_polynomial<const N: usize>(
    mut state: [u64; N],
    step: impl Fn(&mut [u64; N]),
) -> BigUint {
    let mut pivots: Vec<(BigUint, BigUint)> = Vec::new();
    loop {
        let (mut rest, mut polynomial) = (from_words(&state), BigUint::one() << pivots.len());
        for (pivot, made_by) in &pivots {
            if rest.bit(pivot.bits() - 1) {
                rest ^= pivot;
                polynomial ^= made_by;
            }
        }
        if rest.is_zero() {
            return polynomial;
        }
        pivots.push((rest, polynomial));
        step(&mut state);
    }
}

/// The state after `count` applications of a linear `step`.
pub fn jump<const N: usize>(
    mut state: [u64; N],
    step: impl Fn(&mut [u64; N]),
    count: &BigUint,
) -> [u64; N] {
    let weights = power_of_x(count, &minimal_polynomial(state, &step));
    let mut sum = [0; N];
    for degree in 0..weights.bits() {
        if weights.bit(degree) {
            xor_into(&mut sum, &state);
        }
        step(&mut state);
    }
    sum
}

fn from_words(words: &[u64]) -> BigUint {
    BigUint::new(words.iter().flat_map(|&word| [word as u32, (word >> 32) as u32]).collect())
}

fn spread(half: u32) -> u64 {
    (0..32).fold(0, |wide, bit| wide | u64::from(half >> bit & 1) << (2 * bit))
}
