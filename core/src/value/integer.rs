//! Whole numbers of any length that an item can hold.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;

use super::ValueError;

/// Longer numbers are refused before the quadratic work of reading them. K255 holds 1,229 digits.
const MAX_DIGITS: usize = 2000;

/// A whole number that never loses digits. One that fits an `i128` needs no allocation; a longer
/// one goes in and out as decimal text, through [`FromStr`] and [`fmt::Display`].
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Integer(Size);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Size {
    Short(i128),
    /// Never within the range of `Short`, so that equal numbers have one form.
    Long(Box<BigInt>),
}

impl Integer {
    /// The number, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.to_i128()?.try_into().ok()
    }

    /// The number, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        match self.0 {
            Size::Short(number) => Some(number),
            Size::Long(_) => None,
        }
    }

    /// Whether the number is below zero.
    pub fn is_negative(&self) -> bool {
        *self < Self::from(0)
    }

    /// The nearest binary64, or an infinity.
    pub(crate) fn to_f64(&self) -> f64 {
        match &self.0 {
            Size::Short(number) => *number as f64,
            Size::Long(number) => number.to_string().parse().unwrap_or(f64::NAN),
        }
    }

    pub(crate) fn plus(&self, step: i8) -> Self {
        Self::from_big(self.to_big() + step)
    }

    pub(super) fn from_big(number: BigInt) -> Self {
        Self(i128::try_from(&number).map_or_else(|_| Size::Long(Box::new(number)), Size::Short))
    }

    pub(super) fn to_big(&self) -> BigInt {
        match &self.0 {
            Size::Short(number) => BigInt::from(*number),
            Size::Long(number) => BigInt::clone(number),
        }
    }
}

macro_rules! from_primitive {
    ($($primitive:ty)*) => {$(
        impl From<$primitive> for Integer {
            fn from(number: $primitive) -> Self {
                Self(Size::Short(number.into()))
            }
        }
    )*};
}
from_primitive!(i8 i16 i32 i64 i128 u8 u16 u32 u64);

impl FromStr for Integer {
    type Err = ValueError;

    /// Reads decimal digits after an optional sign.
    fn from_str(text: &str) -> Result<Self, ValueError> {
        if let Ok(number) = text.parse() {
            return Ok(Self(Size::Short(number)));
        }
        let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
        if digits.len() > MAX_DIGITS {
            return Err(ValueError::syntax(text, "a whole number of at most 2000 digits"));
        }
        // BigInt alone would also take underscores.
        let number = digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok());
        number
            .flatten()
            .map(Self::from_big)
            .ok_or_else(|| ValueError::syntax(text, "a whole number"))
    }
}

impl Ord for Integer {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Size::Short(left), Size::Short(right)) => left.cmp(right),
            _ => self.to_big().cmp(&other.to_big()),
        }
    }
}

impl PartialOrd for Integer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Size::Short(number) => number.fmt(f),
            Size::Long(number) => number.fmt(f),
        }
    }
}

impl fmt::Debug for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
