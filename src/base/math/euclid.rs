//! This module does rational reconstruction: it finds a fraction with small terms that equals a
//! given number modulo another. `structure::carry` uses it to detect generators with a carry.
//!
//! The fraction comes from Euclid's algorithm, stopped halfway. The early quotients depend only on the leading bits
//! (Lehmer 1938), so about 60 bits' worth of steps are found in machine integers, and then applied in one pass.

use super::kernel::kernel;
use num_bigint::BigUint;

/// Steps on the leading 128 bits stop before a remainder falls below this. The cofactors then stay below 2^63, and the
/// bits that were left out cannot make a whole remainder negative.
const MIN_LEADING: u128 = 1 << 65;
/// This many more limbs are kept exact, for the errors of many passes together.
const GUARD_LIMBS: usize = 3;

/// Finds a fraction p/q with q * `number` = p modulo `modulus`, and returns the number of bits in
/// the larger of its terms, or at times one more. If there is such a fraction with both terms well under the square root
/// of `modulus`, that is the one found.
pub fn small_fraction_bits(number: &BigUint, modulus: &BigUint) -> u64 {
    let stop_bits = modulus.bits() / 2;
    let (mut larger, mut smaller) = (modulus.clone(), number.clone());
    while smaller.bits() > stop_bits {
        let mut pair = [larger.to_u64_digits(), smaller.to_u64_digits()];
        while let Some(cofactors) = leading_steps(&mut pair, stop_bits) {
            // The cofactors are by now as long as the limbs that have gone. An error in as many low limbs cannot grow to the size
            // of either term, so those are left stale, which saves a third of the multiplications.
            let gone = (modulus.bits() / 64) as usize + 1 - pair[0].len();
            apply(cofactors, &mut pair, gone.saturating_sub(GUARD_LIMBS));
        }
        // A long division takes the step that was too large for the leading bits, or that passes the stop.
        let [x, y] = pair.map(|limbs| super::gf2::from_words(&limbs));
        (larger, smaller) = if x < y { (x.clone(), y % x) } else { (y.clone(), x % y) };
    }
    // The smaller remainder is p. Its cofactor q is at most the modulus over the larger one, and more than half of that.
    smaller.bits().max((modulus / larger).bits())
}

/// The cofactors [[a, b], [c, d]] of the steps that the leading bits of x and y decide, which make them ax - by and
/// dy - cx. Both keep more than `stop_bits` bits. It is `None` if there is no such step.
fn leading_steps(pair: &mut [Vec<u64>; 2], stop_bits: u64) -> Option<[[u64; 2]; 2]> {
    let len = pair.iter().filter_map(|limbs| limbs.iter().rposition(|&limb| limb != 0)).max()? + 1;
    pair.iter_mut().for_each(|limbs| limbs.resize(len, 0));
    let zeros = (pair[0][len - 1] | pair[1][len - 1]).leading_zeros();
    let [mut x, mut y] = pair.each_ref().map(|limbs| {
        let limb =
            |from_top: usize| len.checked_sub(from_top).map_or(0, |index| u128::from(limbs[index]));
        (limb(1) << 64 | limb(2)) << zeros | limb(3) >> (64 - zeros)
    });
    let leading_stop = (stop_bits + u64::from(zeros) + 128).saturating_sub(64 * len as u64);
    let min = 1u128.checked_shl(leading_stop as u32)? + MIN_LEADING;
    let ([mut a, mut b], [mut c, mut d]) = ([1, 0], [0, 1]);
    while x.min(y) >= min && x.abs_diff(y) >= min {
        if x > y {
            let quotient = ((x - min) / y) as u64;
            (x, a, b) = (x - u128::from(quotient) * y, a + quotient * c, b + quotient * d);
        } else {
            let quotient = ((y - min) / x) as u64;
            (y, c, d) = (y - u128::from(quotient) * x, c + quotient * a, d + quotient * b);
        }
    }
    (b + c > 0).then_some([[a, b], [c, d]])
}

kernel! {
    /// Takes the steps on the limbs from `first` up.
    fn apply(cofactors: [[u64; 2]; 2], pair: &mut [Vec<u64>; 2], first: usize) {
        let ([[a, b], [c, d]], [xs, ys]) = (cofactors, pair);
        let product = |cofactor: u64, limb: u64| (u128::from(cofactor) * u128::from(limb)) as i128;
        let (mut new_x, mut new_y) = (0i128, 0i128);
        for (x, y) in xs[first..].iter_mut().zip(&mut ys[first..]) {
            new_x = product(a, *x).wrapping_sub(product(b, *y)).wrapping_add(new_x >> 64);
            new_y = product(d, *y).wrapping_sub(product(c, *x)).wrapping_add(new_y >> 64);
            (*x, *y) = (new_x as u64, new_y as u64);
        }
    }
}

#[test]
fn a_planted_fraction_is_recovered_at_its_size() {
    let (base, modulus) = (BigUint::from(3u32), BigUint::from(1u32) << 20_000);
    for (numerator, denominator) in [(1, 1), (40, 41), (700, 30), (5, 3000), (6200, 6200)] {
        let (p, q) = (BigUint::from(7u32).pow(numerator / 2), base.pow(denominator));
        let number = &p * q.modinv(&modulus).unwrap() % &modulus;
        assert_eq!(small_fraction_bits(&number, &modulus), p.bits().max(q.bits()));
    }
    assert_eq!(small_fraction_bits(&0u32.into(), &modulus), 1);
}

#[test]
fn the_remainders_are_those_of_plain_long_division() {
    for power in 1..300 {
        let modulus = BigUint::from(11u32).pow(power);
        let number = BigUint::from(7u32).pow(5 * power) % &modulus;
        let (mut larger, mut smaller) = (modulus.clone(), number.clone());
        while smaller.bits() > modulus.bits() / 2 {
            (larger, smaller) = (smaller.clone(), larger % smaller);
        }
        assert_eq!(
            small_fraction_bits(&number, &modulus),
            smaller.bits().max((&modulus / larger).bits())
        );
    }
}
