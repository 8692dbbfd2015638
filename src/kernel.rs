//! Loops compiled once for each vector unit and chosen at run time.

/// Defines a function with AVX-512, AVX2 and portable builds of one body. Rust never fuses or
/// reorders floating-point operations, so the three give the same bits.
macro_rules! kernel {
    ($($function:tt)*) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx512vbmi2+bmi1+bmi2+lzcnt+popcnt",
            "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt",
        ))]
        $($function)*
    };
}
pub(crate) use kernel;
