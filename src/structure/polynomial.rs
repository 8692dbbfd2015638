//! Recovers a quadratic or an inversive generator from its whole states.
//!
//! Each state y and the one before it, x, make 1, x, and two of x^2, y and xy dependent modulo m.
//! So m divides every determinant of four such rows, and three rows give the coefficients.

use crate::finding::PolynomialRule;
use crate::math::determinant::determinant;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

const DETERMINANTS: usize = 32;
/// States that the search may use, and later ones that check it.
const SEARCHED: usize = DETERMINANTS + 4;
pub const CHECKED: usize = 40;

/// The rule and its modulus, if the states obey one.
pub fn polynomial(states: &[u64]) -> Option<(PolynomialRule, BigInt)> {
    let states: Vec<BigInt> = states[..SEARCHED + CHECKED].iter().map(|&z| z.into()).collect();
    let quadratic = dependence(&states, |x, y| [1.into(), x.clone(), x * x, y.clone()])
        .map(|([c, b, a], m)| (PolynomialRule::Quadratic { a, b, c }, m));
    quadratic.or_else(|| {
        let ([a, b, c], m) = dependence(&states, |x, y| [1.into(), x.clone(), y.clone(), x * y])?;
        // Where the divisor has no inverse, more than one next state would fit.
        let is_determined = states.iter().all(|x| (x - &c).modinv(&m).is_some());
        is_determined.then_some((PolynomialRule::Inversive { a, b, c }, m))
    })
}

/// The last term as a sum of multiples of the other three, and the modulus under which it is.
fn dependence(
    states: &[BigInt],
    terms: fn(&BigInt, &BigInt) -> [BigInt; 4],
) -> Option<([BigInt; 3], BigInt)> {
    let rows: Vec<Vec<BigInt>> =
        states.windows(2).map(|pair| terms(&pair[0], &pair[1]).into()).collect();
    let modulus = rows
        .windows(4)
        .take(DETERMINANTS)
        .fold(BigInt::zero(), |m, rows| m.gcd(&determinant(rows.to_vec())));
    // The minors of 1, x and x^2 are always even.
    let modulus = if modulus.trailing_zeros() == Some(1) { modulus >> 1 } else { modulus };
    if states.iter().any(|state| *state >= modulus) {
        return None;
    }
    // Cramer's rule: the last term takes the place of the term whose multiple is wanted.
    let minor = |rows: &[Vec<BigInt>], replaced: usize| {
        let row = |row: &Vec<BigInt>| {
            (0..3).map(|term| row[if term == replaced { 3 } else { term }].clone()).collect()
        };
        determinant(rows.iter().map(row).collect())
    };
    let (solved, undo) = rows
        .windows(3)
        .take(DETERMINANTS)
        .find_map(|rows| Some((rows, minor(rows, 3).modinv(&modulus)?)))?;
    let multiples = [0, 1, 2].map(|term| (minor(solved, term) * &undo).mod_floor(&modulus));
    let holds = |row: &Vec<BigInt>| {
        (multiples.iter().zip(row).map(|(a, b)| a * b).sum::<BigInt>() - &row[3])
            .is_multiple_of(&modulus)
    };
    rows.iter().all(holds).then_some((multiples, modulus))
}
