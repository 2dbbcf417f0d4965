//! P and Z: packed and zoned decimals.

use num_bigint::BigInt;

use super::compound::{nibble, set_nibble};
use super::error::excerpt;
use super::types::hex;
use super::{Format, Integer, ItemType, ValueError};

/// The most digits that always fit an `i128`.
const SHORT_DIGITS: usize = 38;

/// The last byte of a zoned number, by sign and last digit.
const ZONED_PLUS: &[u8; 10] = b"{ABCDEFGHI";
const ZONED_MINUS: &[u8; 10] = b"}JKLMNOPQR";

/// The three signs of a decimal. Each makes a different key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Plus,
    Minus,
    Unsigned,
}

impl Sign {
    /// The sign written when the caller names none.
    pub(super) fn canonical(format: &Format, negative: bool) -> Self {
        match (negative, format.kind) {
            (true, _) => Self::Minus,
            (false, ItemType::P) => Self::Plus,
            (false, _) => Self::Unsigned,
        }
    }
}

/// The digits and sign of one sub-item, whichever way they were stored.
pub(super) struct Decimal {
    pub(super) sign: Sign,
    buffer: [u8; u8::MAX as usize],
    width: usize,
}

impl Decimal {
    pub(super) fn zero(format: &Format) -> Self {
        let width = format.length.saturating_sub(u8::from(format.kind == ItemType::P));
        Self { sign: Sign::canonical(format, false), buffer: [0; _], width: width.into() }
    }

    /// Every digit, highest first.
    pub(super) fn digits(&self) -> &[u8] {
        &self.buffer[..self.width]
    }

    /// Whether the value is below zero, which minus zero is not.
    pub(super) fn is_negative(&self) -> bool {
        self.sign == Sign::Minus && self.digits().iter().any(|&digit| digit != 0)
    }

    pub(super) fn read(format: &Format, bytes: &[u8]) -> Result<Self, ValueError> {
        let mut decimal = Self::zero(format);
        if is_unset(format, bytes) {
            return Ok(decimal);
        }
        let outcome = match format.kind {
            ItemType::P => decimal.read_packed(bytes),
            _ => decimal.read_zoned(bytes),
        };
        match outcome {
            Ok(()) => Ok(decimal),
            Err(fault) => {
                Err(ValueError::Malformed { format: *format, bytes: excerpt(hex(bytes)), fault })
            }
        }
    }

    fn read_packed(&mut self, bytes: &[u8]) -> Result<(), String> {
        let last = bytes.len() * 2 - 1;
        for index in 0..self.width {
            self.buffer[index] = match nibble(bytes, last - self.width + index) {
                digit @ 0..=9 => digit,
                other => return Err(format!("nibble {} is {other:X}, not a digit", index + 1)),
            };
        }
        self.sign = match nibble(bytes, last) {
            0xA | 0xC | 0xE => Sign::Plus,
            0xB | 0xD => Sign::Minus,
            0xF => Sign::Unsigned,
            other => return Err(format!("the last nibble is {other:X}, not a sign")),
        };
        Ok(())
    }

    fn read_zoned(&mut self, bytes: &[u8]) -> Result<(), String> {
        let last = self.width - 1;
        let leading = bytes[..last].iter().enumerate().skip_while(|&(_, &byte)| byte == b' ');
        for (index, &byte) in leading {
            if !byte.is_ascii_digit() {
                return Err(format!("byte {} is hex {byte:02X}, not a digit", index + 1));
            }
            self.buffer[index] = byte - b'0';
        }
        (self.sign, self.buffer[last]) = match bytes[last] {
            byte @ b'0'..=b'9' => (Sign::Unsigned, byte - b'0'),
            b'{' => (Sign::Plus, 0),
            byte @ b'A'..=b'I' => (Sign::Plus, byte - b'A' + 1),
            b'}' => (Sign::Minus, 0),
            byte @ b'J'..=b'R' => (Sign::Minus, byte - b'J' + 1),
            // GnuCOBOL writes these unless it is given -fsign=EBCDIC.
            byte @ b'p'..=b'y' => (Sign::Minus, byte - b'p'),
            byte => return Err(format!("the last byte is hex {byte:02X}, not a signed digit")),
        };
        Ok(())
    }

    pub(super) fn write(&self, format: &Format, out: &mut [u8]) {
        if format.kind == ItemType::P {
            let last = out.len() * 2 - 1;
            out.fill(0);
            for (index, &digit) in self.digits().iter().enumerate() {
                set_nibble(out, last - self.width + index, digit);
            }
            let sign = match self.sign {
                Sign::Plus => 0xC,
                Sign::Minus => 0xD,
                Sign::Unsigned => 0xF,
            };
            return set_nibble(out, last, sign);
        }
        for (byte, digit) in out.iter_mut().zip(self.digits()) {
            *byte = b'0' + digit;
        }
        let last = self.width - 1;
        match self.sign {
            Sign::Plus => out[last] = ZONED_PLUS[usize::from(self.buffer[last])],
            Sign::Minus => out[last] = ZONED_MINUS[usize::from(self.buffer[last])],
            Sign::Unsigned => {}
        }
    }

    pub(super) fn from_integer(format: &Format, number: &Integer) -> Result<Self, ValueError> {
        let mut decimal = Self::zero(format);
        decimal.sign = Sign::canonical(format, number.is_negative());
        let places = decimal.buffer[..decimal.width].iter_mut().rev();
        let fits = if let Some(short) = number.to_i64() {
            let mut rest = short.unsigned_abs();
            for place in places {
                (*place, rest) = ((rest % 10) as u8, rest / 10);
            }
            rest == 0
        } else {
            let digits = number.to_big().magnitude().to_radix_le(10);
            places.zip(&digits).for_each(|(place, digit)| *place = *digit);
            digits.len() <= decimal.width
        };
        if !fits {
            let range = format!("at most {} digits", decimal.width);
            return Err(ValueError::out_of_range(format, number, range));
        }
        Ok(decimal)
    }

    pub(super) fn to_integer(&self) -> Integer {
        let digits = self.digits();
        let digits = &digits[digits.iter().take_while(|&&digit| digit == 0).count()..];
        let sign: i8 = if self.sign == Sign::Minus { -1 } else { 1 };
        if digits.len() <= SHORT_DIGITS {
            let size = digits.iter().fold(0, |size, &digit| size * 10 + i128::from(digit));
            return (size * i128::from(sign)).into();
        }
        Integer::from_big(digits.iter().fold(BigInt::ZERO, |size, digit| size * 10 + digit) * sign)
    }
}

/// The common case without the general machinery: one P or Z sub-item of at most 18 digits.
impl Format {
    /// The number whose canonical bytes these are, if there is one.
    #[inline]
    pub(crate) fn read_short_decimal(&self, bytes: &[u8]) -> Option<i64> {
        let (&last, start) = bytes.split_last()?;
        let push = |size: i64, digit: u8| (digit < 10).then(|| size * 10 + i64::from(digit));
        let (size, is_negative) = if self.kind == ItemType::P {
            let is_padded = self.length.is_multiple_of(2) || bytes[0] <= 0xF;
            let pair = |size, &byte: &u8| push(push(size, byte >> 4)?, byte & 0xF);
            let size = is_padded.then(|| start.iter().try_fold(0, pair))??;
            (push(size, last >> 4)?, matches!(last & 0xF, 0xC | 0xD).then(|| last & 1 == 1)?)
        } else {
            let size =
                start.iter().try_fold(0, |size, byte| push(size, byte.wrapping_sub(b'0')))?;
            match ZONED_MINUS.iter().position(|&byte| byte == last) {
                Some(digit) => (push(size, digit as u8)?, true),
                None => (push(size, last.wrapping_sub(b'0'))?, false),
            }
        };
        if is_negative { (size != 0).then_some(-size) } else { Some(size) }
    }

    /// Writes a number's canonical bytes. If it does not fit, `out` holds rubbish.
    #[inline]
    pub(crate) fn write_short_decimal(&self, number: i64, out: &mut [u8]) -> Option<()> {
        let (last, start) = out.split_last_mut()?;
        let (digit, mut rest) = ((number.unsigned_abs() % 10) as u8, number.unsigned_abs() / 10);
        if self.kind == ItemType::P {
            *last = digit << 4 | if number < 0 { 0xD } else { 0xC };
            for byte in start.iter_mut().rev() {
                let pair = (rest % 100) as u8;
                (*byte, rest) = (pair + pair / 10 * 6, rest / 100);
            }
            return (rest == 0 && (self.length.is_multiple_of(2) || out[0] <= 0xF)).then_some(());
        }
        *last = if number < 0 { ZONED_MINUS[usize::from(digit)] } else { b'0' + digit };
        for byte in start.iter_mut().rev() {
            (*byte, rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        (rest == 0).then_some(())
    }
}

/// Whether the field was never given a number: DBPUT fills the items that its list omits with
/// binary zeros, and COBOL programs clear whole records to blanks.
fn is_unset(format: &Format, bytes: &[u8]) -> bool {
    if format.kind == ItemType::P && format.length % 2 == 1 {
        // Such a sub-item starts on either half of a blank, after one nibble of padding.
        let cut_blanks = |first: u8, rest: u8| bytes[0] == first && is_all(&bytes[1..], rest);
        return is_all(bytes, 0) || cut_blanks(0x00, 0x20) || cut_blanks(0x02, 0x02);
    }
    is_all(bytes, 0) || is_all(bytes, b' ')
}

fn is_all(bytes: &[u8], filler: u8) -> bool {
    bytes.iter().all(|&byte| byte == filler)
}
