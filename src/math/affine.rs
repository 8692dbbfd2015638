//! The map z -> (az + c) mod m, at any size.

use num_bigint::BigUint;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Affine {
    pub a: BigUint,
    pub c: BigUint,
    pub m: BigUint,
}

impl Affine {
    pub fn new(a: impl Into<BigUint>, c: impl Into<BigUint>, m: impl Into<BigUint>) -> Self {
        Self { a: a.into(), c: c.into(), m: m.into() }
    }

    pub fn apply(&self, z: &BigUint) -> BigUint {
        (&self.a * z + &self.c) % &self.m
    }

    /// The map applied `times` times: Brown, "Random number generation with arbitrary strides"
    /// (1994).
    pub fn repeated(&self, times: &BigUint) -> Self {
        let mut total = Self::new(1u8, 0u8, self.m.clone());
        for bit in (0..times.bits()).rev() {
            total = total.after(&total);
            if times.bit(bit) {
                total = self.after(&total);
            }
        }
        total
    }

    fn after(&self, first: &Self) -> Self {
        Self { a: &self.a * &first.a % &self.m, c: self.apply(&first.c), m: self.m.clone() }
    }
}
