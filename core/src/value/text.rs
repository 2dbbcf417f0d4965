//! Sub-items and formats as people write them.

use std::fmt;
use std::str::FromStr;

use super::codec::Family;
use super::decimal::{Decimal, Sign};
use super::error::excerpt;
use super::real::Layout;
use super::types::hex;
use super::{Format, Integer, RealFormat, Value, ValueError, binary};

impl Format {
    /// The bytes of one sub-item, laid out as [`Format::sub_item`], from text.
    ///
    /// A P or Z number can name its sign: `+12`, `-12`, or `12u` for unsigned. A plain `12` has
    /// the canonical sign. X and U take the text as it is. A real without a number format takes
    /// two hexadecimal digits for each byte.
    pub fn parse(&self, text: &str) -> Result<Vec<u8>, ValueError> {
        let format = self.sub_item();
        let mut out = vec![0; format.size()];
        format.check_length(&out)?;
        let number = text.trim();
        match format.family() {
            Family::Text => format.encode_text(text, &mut out)?,
            Family::Binary => binary::encode(&format, &signed_integer(number)?.0, &mut out)?,
            Family::Decimal => {
                let (number, sign) = signed_integer(number)?;
                let mut decimal = Decimal::from_integer(&format, &number)?;
                decimal.sign = sign.unwrap_or(decimal.sign);
                decimal.write(&format, &mut out);
            }
            Family::Real(layout) => {
                layout.encode(&format, format.real(layout, number)?, &mut out)?
            }
            Family::Opaque => format.encode(&Value::Bytes(unhex(number)?), &mut out)?,
        }
        Ok(out)
    }

    /// One sub-item as [`Format::parse`] reads it. A decimal shows its sign form unless that is
    /// the canonical one, and a real has the fewest digits that keep its value.
    pub fn to_text(&self, sub_item: &[u8]) -> Result<String, ValueError> {
        let format = self.sub_item();
        Ok(match format.decode(sub_item)? {
            Value::Integer(number) if format.family() == Family::Decimal => {
                match Decimal::read(&format, sub_item)?.sign {
                    sign if sign == Sign::canonical(&format, number.is_negative()) => {
                        number.to_string()
                    }
                    Sign::Plus => format!("+{number}"),
                    Sign::Minus => format!("-{number}"),
                    Sign::Unsigned => format!("{number}u"),
                }
            }
            Value::Real(number) => Value::Real(format.shortest(number, sub_item)).to_string(),
            Value::Bytes(bytes) => hex(&bytes),
            value => value.to_string(),
        })
    }

    fn real(&self, layout: Layout, text: &str) -> Result<f64, ValueError> {
        let number: f64 = text.parse().map_err(|_| ValueError::syntax(text, "a number"))?;
        // Rust reads 1e999 as infinity.
        if number.is_infinite() && text.contains(|character: char| character.is_ascii_digit()) {
            return Err(layout.out_of_range(self, excerpt(text)));
        }
        Ok(number)
    }

    /// The number of fewest digits that is stored as `bytes`: 0.1, not 0.10000000149011612.
    fn shortest(&self, number: f64, bytes: &[u8]) -> f64 {
        let candidates = (0..f64::DIGITS as usize).map(|places| format!("{number:.places$e}"));
        let mut exact =
            candidates.filter(|text| self.parse(text).is_ok_and(|again| again == bytes));
        exact.find_map(|text| text.parse().ok()).unwrap_or(number)
    }
}

/// A whole number, and the sign form that its text names.
fn signed_integer(text: &str) -> Result<(Integer, Option<Sign>), ValueError> {
    let (number, sign) = match (text.bytes().next(), text.strip_suffix(['u', 'U'])) {
        (Some(b'+'), _) => (text, Some(Sign::Plus)),
        (Some(b'-'), _) => (text, Some(Sign::Minus)),
        (Some(b'0'..=b'9'), Some(digits)) => (digits, Some(Sign::Unsigned)),
        _ => (text, None),
    };
    Ok((number.parse()?, sign))
}

pub(crate) fn unhex(text: &str) -> Result<Vec<u8>, ValueError> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let bytes = text.as_bytes().chunks(2);
    let bytes = bytes.map(|pair| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8));
    bytes.collect::<Option<_>>().ok_or_else(|| ValueError::syntax(text, "bytes in hexadecimal"))
}

impl fmt::Display for Format {
    /// As a schema writes it: `I2`, `4X20`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = if self.count == 1 { String::new() } else { self.count.to_string() };
        f.pad(&format!("{count}{}{}", self.kind.letter(), self.length))
    }
}

impl fmt::Display for RealFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Ieee => "ieee",
            Self::Hp3000 => "hp3000",
        })
    }
}

impl FromStr for RealFormat {
    type Err = ValueError;

    fn from_str(name: &str) -> Result<Self, ValueError> {
        match name.to_ascii_lowercase().as_str() {
            "ieee" => Ok(Self::Ieee),
            "hp3000" => Ok(Self::Hp3000),
            _ => Err(ValueError::syntax(name, "a format of reals: ieee or hp3000")),
        }
    }
}
