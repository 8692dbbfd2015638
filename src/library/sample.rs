//! The types of value that a [`Check`](super::Check) can take.

/// A type of value that can be tested: `bool`, an integer of up to 64 bits, `f32` or `f64`. No other
/// type can implement it.
///
/// ```
/// use rngpipe::{Check, Sample};
///
/// fn looks_random<T: Sample>(values: &[T]) -> bool {
///     Check::all().slice(values).is_ok_and(|report| report.passed())
/// }
/// assert!(!looks_random(&[7u8; 500]) && !looks_random(&[0.25f32; 500]));
/// ```
pub trait Sample: Copy + sealed::Conversions {}

mod sealed {
    pub trait Conversions {
        /// The type's least and greatest values, if it is one of integers.
        const RANGE: Option<(i128, i128)>;

        /// The value as an integer, or else as the real that it is.
        fn whole(self) -> Result<i128, f64>;

        fn real(self) -> f64;
    }
}

macro_rules! integer_samples {
    ($($type:ty: $range:expr),*) => {$(
        impl Sample for $type {}

        impl sealed::Conversions for $type {
            const RANGE: Option<(i128, i128)> = Some($range);

            fn whole(self) -> Result<i128, f64> {
                Ok(self as i128)
            }

            fn real(self) -> f64 {
                self as i128 as f64
            }
        }
    )*};
    ($($type:ty),*) => { integer_samples!($($type: (<$type>::MIN as i128, <$type>::MAX as i128)),*); };
}
integer_samples!(u8, u16, u32, u64, usize, i8, i16, i32, i64, isize);
integer_samples!(bool: (0, 1));

macro_rules! real_samples {
    ($($type:ty),*) => {$(
        impl Sample for $type {}

        impl sealed::Conversions for $type {
            const RANGE: Option<(i128, i128)> = None;

            fn whole(self) -> Result<i128, f64> {
                let x = self.real();
                // The cast saturates, so a huge or fractional value does not come back the same.
                if x as i128 as f64 == x { Ok(x as i128) } else { Err(x) }
            }

            fn real(self) -> f64 {
                self.into()
            }
        }
    )*};
}
real_samples!(f32, f64);
