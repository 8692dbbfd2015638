//! Arithmetic modulo any m from 1 to 2^64.

use num_integer::Integer;

pub fn mul_mod(a: u64, b: u64, m: u128) -> u64 {
    let product = u128::from(a) * u128::from(b);
    (if m.is_power_of_two() { product & (m - 1) } else { product % m }) as u64
}

/// For `a` and `b` already below `m`.
#[inline(always)]
pub fn add_mod(a: u64, b: u64, m: u128) -> u64 {
    // In 64 bits, so that loops vectorise. A modulus of 2^64 wraps to 0, which is still right.
    let m = m as u64;
    let room = m.wrapping_sub(b);
    if a >= room { a.wrapping_sub(room) } else { a.wrapping_add(b) }
}

/// For `a` and `b` already below `m`.
#[inline(always)]
pub fn sub_mod(a: u64, b: u64, m: u128) -> u64 {
    a.wrapping_sub(b).wrapping_add(if a < b { m as u64 } else { 0 })
}

/// The x with ax = 1 mod m, when a and m are coprime.
pub fn inverse(a: u64, m: u128) -> Option<u64> {
    let m = m as i128;
    let bezout = i128::from(a).extended_gcd(&m);
    (bezout.gcd == 1).then(|| bezout.x.rem_euclid(m) as u64)
}

/// Multiplication by a constant without division: Shoup's method, in Harvey, "Faster arithmetic
/// for number-theoretic transforms" (2014).
#[derive(Debug, Clone, Copy)]
pub struct Multiplier {
    a: u64,
    /// floor(a 2^64 / m), which gives the quotient or one less.
    scaled: u64,
    m: u128,
}

impl Multiplier {
    /// For `a` below `m`.
    pub fn new(a: u64, m: u128) -> Self {
        Self { a, scaled: ((u128::from(a) << 64) / m) as u64, m }
    }

    #[inline(always)]
    pub fn times(self, z: u64) -> u64 {
        let quotient = (u128::from(self.scaled) * u128::from(z)) >> 64;
        let rest = u128::from(self.a) * u128::from(z) - quotient * self.m;
        (if rest >= self.m { rest - self.m } else { rest }) as u64
    }

    /// For m below 2^32, in 32-by-32-bit products, which vector units have.
    #[inline(always)]
    pub fn times_narrow(self, z: u32) -> u32 {
        let (a, m, z) = (u64::from(self.a as u32), u64::from(self.m as u32), u64::from(z));
        let rest = (a * z - (((self.scaled >> 32) * z) >> 32) * m) as i64;
        (if rest >= m as i64 { rest - m as i64 } else { rest }) as u32
    }
}

/// Turns z below m into the leading bits of the fraction z/m, without division.
#[derive(Debug, Clone, Copy)]
pub struct Fraction {
    /// floor((2^128 - 1) / m), which gives the answer or one less.
    reciprocal: u128,
    m: u128,
}

impl Fraction {
    pub fn new(m: u128) -> Self {
        Self { reciprocal: u128::MAX / m, m }
    }

    /// floor(z 2^64 / m).
    #[inline(always)]
    pub fn word(self, z: u64) -> u64 {
        let estimate = (self.reciprocal * u128::from(z)) >> 64;
        let rest = (u128::from(z) << 64) - estimate * self.m;
        estimate as u64 + u64::from(rest >= self.m)
    }

    /// floor(n / m), for any n.
    #[inline(always)]
    pub fn quotient(self, n: u64) -> u64 {
        let estimate = ((self.reciprocal >> 64) * u128::from(n)) >> 64;
        estimate as u64 + u64::from(u128::from(n) - estimate * self.m >= self.m)
    }

    /// [`Multiplier::new`], for a multiplier that keeps changing.
    #[inline(always)]
    pub fn multiplier(self, a: u64) -> Multiplier {
        Multiplier { a, scaled: self.word(a), m: self.m }
    }

    /// floor(z 2^32 / m), for m below 2^32.
    #[inline(always)]
    pub fn narrow_word(self, z: u32) -> u32 {
        let (m, z) = (u64::from(self.m as u32), u64::from(z));
        let estimate = ((self.reciprocal >> 64) as u64 * z) >> 32;
        let rest = ((z << 32) - estimate * m) as i64;
        estimate as u32 + u32::from(rest >= m as i64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn moduli() -> impl Strategy<Value = u128> {
        let edges = (1..=64u32, 0..2u128).prop_map(|(bits, less)| (1 << bits) - less);
        prop_oneof![edges, 1..=1u128 << 32, 1..=1u128 << 64]
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(5000))]

        #[test]
        fn shortcuts_equal_division(m in moduli(), a: u64, z: u64, largest: bool) {
            assert_eq!(Fraction::new(m).quotient(z), (u128::from(z) / m) as u64);
            let (a, z) = (u128::from(a) % m, if largest { m - 1 } else { u128::from(z) % m });
            let (multiplier, fraction) = (Multiplier::new(a as u64, m), Fraction::new(m));
            assert_eq!(multiplier.times(z as u64), (a * z % m) as u64);
            assert_eq!(add_mod(a as u64, z as u64, m), ((a + z) % m) as u64);
            assert_eq!(sub_mod(a as u64, z as u64, m), ((a + m - z) % m) as u64);
            assert_eq!(fraction.word(z as u64), ((z << 64) / m) as u64);
            if m < 1 << 32 {
                assert_eq!(multiplier.times_narrow(z as u32), (a * z % m) as u32);
                assert_eq!(fraction.narrow_word(z as u32), ((z << 32) / m) as u32);
            }
            match inverse(a as u64, m) {
                Some(x) => assert_eq!(u128::from(mul_mod(a as u64, x, m)), 1 % m),
                None => assert_ne!(a.gcd(&m), 1),
            }
        }
    }
}
