//! R and E: IEEE reals and the HP 3000's own.
//!
//! An HP 3000 real is a sign, a 9-bit exponent with a bias of 256, and a fraction with a hidden
//! one. All bits zero is 0. It has no infinity, NaN or subnormal.

use super::{Format, Integer, ItemType, RealFormat, Value, ValueError};

const SIGN: u64 = 1 << 63;
/// Binary64's exponent bias less the HP 3000's, in place in a binary64.
const REBIAS: u64 = (1023 - 256) << 52;

/// The number formats that a real sub-item can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    Binary32,
    Binary64,
    /// R2, R3 or R4, told apart by the length of the bytes.
    Hp3000,
}

impl Layout {
    /// `None` for other types, and for lengths such as R1 that no machine defined.
    pub(super) fn of(format: &Format) -> Option<Self> {
        match (format.kind, format.real, format.length) {
            (ItemType::R, RealFormat::Hp3000, 2..=4) => Some(Self::Hp3000),
            (ItemType::R | ItemType::E, _, 2) => Some(Self::Binary32),
            (ItemType::R | ItemType::E, _, 4) => Some(Self::Binary64),
            _ => None,
        }
    }

    pub(super) fn decode(self, bytes: &[u8]) -> f64 {
        let bits = left_aligned(bytes);
        match self {
            Self::Binary32 => f32::from_bits((bits >> 32) as u32).into(),
            Self::Binary64 => f64::from_bits(bits),
            Self::Hp3000 if bits & !SIGN == 0 => 0.0,
            // A carry out of R4's rounded fraction rightly lands in the exponent.
            Self::Hp3000 => f64::from_bits(bits & SIGN | (round_off(bits & !SIGN, 2) + REBIAS)),
        }
    }

    /// The nearest real of `size` bytes, at the start of the result; `None` beyond the range.
    fn nearest(self, number: f64, size: usize) -> Option<[u8; 8]> {
        let bits = match self {
            Self::Binary32 => {
                let narrow = number as f32;
                (narrow.is_finite() == number.is_finite())
                    .then(|| u64::from(narrow.to_bits()) << 32)?
            }
            Self::Binary64 => number.to_bits(),
            Self::Hp3000 => hp3000_bits(number, size)?,
        };
        Some(bits.to_be_bytes())
    }

    /// Writes the nearest real.
    pub(super) fn encode(
        self,
        format: &Format,
        number: f64,
        out: &mut [u8],
    ) -> Result<(), ValueError> {
        let bytes = self.nearest(number, out.len());
        let bytes = bytes.ok_or_else(|| self.out_of_range(format, Value::Real(number)))?;
        out.copy_from_slice(&bytes[..out.len()]);
        Ok(())
    }

    /// Writes a whole number, which unlike a real is never rounded.
    pub(super) fn encode_integer(
        self,
        format: &Format,
        number: &Integer,
        out: &mut [u8],
    ) -> Result<(), ValueError> {
        let digits = number.to_string();
        let wide = digits.parse().ok().filter(|wide: &f64| wide.is_finite());
        let bytes = wide.and_then(|wide| self.nearest(wide, out.len()));
        let bytes = bytes.ok_or_else(|| self.out_of_range(format, number))?;
        if format!("{:.0}", self.decode(&bytes[..out.len()])) != digits {
            return Err(ValueError::inexact(format, number));
        }
        out.copy_from_slice(&bytes[..out.len()]);
        Ok(())
    }

    pub(super) fn out_of_range(self, format: &Format, value: impl std::fmt::Display) -> ValueError {
        let range = match self {
            Self::Binary32 => "about -3.4e38 to 3.4e38",
            Self::Binary64 => "about -1.8e308 to 1.8e308",
            Self::Hp3000 => "about -1.16e77 to 1.16e77",
        };
        ValueError::out_of_range(format, value, range.to_owned())
    }

    /// A number that rises with the value in its first `bytes.len()` bytes. Both zeros have one
    /// rank, and every NaN has the highest.
    pub(super) fn rank(self, bytes: &[u8]) -> u64 {
        match left_aligned(bytes) {
            _ if self.decode(bytes).is_nan() => u64::MAX,
            bits if bits > SIGN => !bits,
            bits => bits | SIGN,
        }
    }
}

/// The HP 3000 real nearest to a big-endian IEEE real of 4 or 8 bytes, at the same length.
/// `None` for another length, NaN, infinity or overflow.
pub(crate) fn to_hp3000(ieee: &[u8]) -> Option<Vec<u8>> {
    convert(ieee, ieee_layout(ieee)?, Layout::Hp3000)
}

/// The big-endian IEEE real nearest to an HP 3000 R2 or R4, at the same length. `None` for another
/// length, or an R2 too large for binary32.
#[cfg_attr(not(feature = "host"), allow(dead_code))]
pub(crate) fn from_hp3000(hp3000: &[u8]) -> Option<Vec<u8>> {
    convert(hp3000, Layout::Hp3000, ieee_layout(hp3000)?)
}

fn ieee_layout(bytes: &[u8]) -> Option<Layout> {
    match bytes.len() {
        4 => Some(Layout::Binary32),
        8 => Some(Layout::Binary64),
        _ => None,
    }
}

fn convert(bytes: &[u8], from: Layout, to: Layout) -> Option<Vec<u8>> {
    Some(to.nearest(from.decode(bytes), bytes.len())?[..bytes.len()].to_vec())
}

fn hp3000_bits(number: f64, size: usize) -> Option<u64> {
    if !number.is_finite() {
        return None;
    }
    let dropped = 52_u32.saturating_sub(size as u32 * 8 - 10);
    let rounded = round_off(number.abs().to_bits(), dropped) << dropped;
    match rounded.saturating_sub(REBIAS) {
        0 => Some(0),
        magnitude if magnitude >> 52 > 511 => None,
        magnitude => Some(number.to_bits() & SIGN | magnitude << 2),
    }
}

/// Drops the low bits, rounding to nearest and ties to even.
fn round_off(bits: u64, dropped: u32) -> u64 {
    if dropped == 0 {
        return bits;
    }
    (bits + (1 << (dropped - 1)) - 1 + (bits >> dropped & 1)) >> dropped
}

fn left_aligned(bytes: &[u8]) -> u64 {
    let mut wide = [0; 8];
    wide[..bytes.len()].copy_from_slice(bytes);
    u64::from_be_bytes(wide)
}
