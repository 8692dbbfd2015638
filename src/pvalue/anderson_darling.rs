//! The upper tail of the Anderson-Darling statistic A².

use super::lilliefors::FittedFamily;
use super::{ln_complement, normal};

/// From here on the tail is its own expansion, not the complement of a fitted curve.
const FAR: f64 = 4.5;

fn polynomial(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// For a fully known hypothesis: Marsaglia and Marsaglia (2004), with a far tail of our own.
pub fn ln_upper(a2: f64, count: u64) -> f64 {
    let n = count as f64;
    if a2 > FAR {
        // The limit's largest weight, 1/2, rules its tail. At finite n the tail tends instead to
        // 2 exp(-A²) / sqrt(2 pi n), where every value is far out; the last factor joins the two.
        let ln_limit = 0.5 * 3f64.ln()
            + normal::ln_two_sided((2.0 * a2).sqrt())
            + (11.0 / (36.0 * a2)).ln_1p();
        return (ln_limit + 0.5 * (2.0 * a2 / (3.0 * n) * a2 / (a2 + 5.0)).ln_1p())
            .min(ln_upper(FAR, count));
    }
    let limit = match a2 {
        ..1e-3 => return 0.0,
        ..2.0 => {
            (-1.233_714_1 / a2).exp() / a2.sqrt()
                * polynomial(
                    a2,
                    &[2.000_12, 0.247_105, -0.064_982_1, 0.034_796_2, -0.011_672, 0.001_686_91],
                )
        }
        _ => (-polynomial(a2, &[1.0776, -2.306_95, 0.434_24, -0.082_433, 0.008_056, -0.000_314_6])
            .exp())
        .exp(),
    };
    let edge = 0.012_65 + 0.1757 / n;
    let correction = if limit > 0.8 {
        polynomial(limit, &[-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844])
    } else if limit < edge {
        let t = limit / edge;
        t.sqrt()
            * (1.0 - t)
            * (49.0 * t - 102.0)
            * polynomial(1.0 / n, &[0.000_06, 0.000_78, 0.0037])
    } else {
        polynomial(
            (limit - edge) / (0.8 - edge),
            &[-0.000_226_33, 6.540_34, -14.6538, 14.458, -8.259, 1.918_64],
        ) * (0.042_13 + 0.013_65 / n)
    };
    (1.0 - limit - correction / n).min(1.0).ln()
}

/// With the parameters estimated: the curves in D'Agostino and Stephens (1986), continued past
/// their range at a slope that is no steeper than the true one.
pub fn ln_upper_fitted(family: FittedFamily, a2: f64, count: u64) -> f64 {
    let n = count as f64;
    let (adjusted, edges, curves, (far, slope)) = match family {
        FittedFamily::Normal => (
            a2 * (1.0 + 0.75 / n + 2.25 / (n * n)),
            [0.2, 0.34, 0.6],
            [
                [-13.436, 101.14, -223.73],
                [-8.318, 42.796, -59.938],
                [0.9177, -4.279, -1.38],
                [1.2937, -5.709, 0.0186],
            ],
            (1.2, 5.0),
        ),
        FittedFamily::Exponential => (
            a2 * (1.0 + 0.6 / n),
            [0.26, 0.51, 0.95],
            [
                [-12.2204, 67.459, -110.3],
                [-6.1327, 20.218, -18.663],
                [0.9209, -3.353, 0.3],
                [0.731, -3.009, 0.15],
            ],
            (2.2, 2.0),
        ),
    };
    let piece = edges.partition_point(|&edge| edge <= adjusted);
    let ln = polynomial(adjusted.min(far), &curves[piece]) - slope * (adjusted - far).max(0.0);
    if piece < 2 { ln_complement(ln) } else { ln }
}
