//! Fits written values to the type of what they are compared with.

use std::cmp::Ordering;

use super::error::{Fault, quoted};
use super::{Literal, Operator, Subject, Test};
use crate::value::{Format, Integer, ItemType, Value, trim_blanks};

/// More digits before the point than the longest item, K255, has.
const MAX_WHOLE_DIGITS: i64 = 1300;

/// A value as it was written.
#[derive(Clone, Debug)]
pub(super) enum Written {
    Text(Vec<u8>),
    /// With its sign, and not yet known to be well formed.
    Number(Vec<u8>),
}

/// A written value in the terms of one subject.
pub(super) enum Fitted {
    Exact(Literal),
    /// A fraction, for a subject that holds whole numbers.
    Between {
        below: Literal,
        above: Literal,
    },
}

impl Written {
    pub(super) fn fit(&self, format: &Format) -> Result<Fitted, Fault> {
        let (Self::Text(bytes) | Self::Number(bytes)) = self;
        match (self, format.kind) {
            (Self::Number(_), kind) if kind.is_text() => Err(Fault::NeedsQuotes(quoted(bytes))),
            (_, kind) if kind.is_text() => {
                Ok(Fitted::Exact(Literal::Text(trim_blanks(bytes).to_vec())))
            }
            _ if format.is_opaque() => Err(Fault::Opaque(*format)),
            (_, ItemType::R | ItemType::E) => Number::read(bytes)?.fit_real(format),
            // Oracle reads '12' as a number when the column is one.
            _ => Number::read(bytes)?.fit_integer(),
        }
    }

    /// Orders two whole numbers, for the `1 = 1` that generated conditions start with.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let whole = |written: &Self| match written {
            Self::Number(bytes) => str::from_utf8(bytes).ok()?.parse::<Integer>().ok(),
            Self::Text(_) => None,
        };
        Some(whole(self)?.cmp(&whole(other)?))
    }
}

impl Fitted {
    pub(super) fn into_test(self, subject: Subject, operator: Operator) -> Test {
        use Operator::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
        let literal = match (operator, &self) {
            (Equal | NotEqual, Self::Between { .. }) => {
                return Test::constant(operator == NotEqual);
            }
            (Less | GreaterOrEqual, _) => self.ceiling(),
            (Greater | LessOrEqual | Equal | NotEqual, _) => self.floor(),
        };
        Test::Compare { subject, operator, literal }
    }

    pub(super) fn floor(self) -> Literal {
        let (Self::Exact(literal) | Self::Between { below: literal, .. }) = self;
        literal
    }

    pub(super) fn ceiling(self) -> Literal {
        let (Self::Exact(literal) | Self::Between { above: literal, .. }) = self;
        literal
    }
}

/// A decimal number, kept exactly.
struct Number<'a> {
    source: &'a [u8],
    negative: bool,
    /// No zeros at either end; empty for 0.
    digits: String,
    /// How many of the digits stand before the point; it may be beyond either end.
    point: i64,
}

impl<'a> Number<'a> {
    fn read(source: &'a [u8]) -> Result<Self, Fault> {
        Self::parse(source).ok_or_else(|| Fault::NotANumber(format!("'{}'", quoted(source))))
    }

    fn parse(source: &'a [u8]) -> Option<Self> {
        let text = str::from_utf8(source.trim_ascii()).ok()?;
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = format!("{whole}{fraction}");
        if all.is_empty() || !all.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let exponent = i64::from(exponent.parse::<i32>().ok()?);
        let significant = all.trim_start_matches('0');
        let point = exponent + significant.len() as i64 - fraction.len() as i64;
        Some(Self {
            source,
            negative: text.starts_with('-'),
            digits: significant.trim_end_matches('0').to_owned(),
            point: if significant.is_empty() { 0 } else { point },
        })
    }

    fn sign(&self) -> &'static str {
        if self.negative { "-" } else { "" }
    }

    fn out_of_range(&self) -> Fault {
        Fault::NumberOutOfRange(quoted(self.source))
    }

    fn fit_integer(&self) -> Result<Fitted, Fault> {
        if self.point > MAX_WHOLE_DIGITS {
            return Err(self.out_of_range());
        }
        let width = self.point.max(0) as usize;
        let whole = format!("{}0{:0<width$.width$}", self.sign(), self.digits);
        let whole: Integer = whole.parse().map_err(|_| self.out_of_range())?;
        if self.digits.len() <= width {
            return Ok(Fitted::Exact(Literal::Integer(whole)));
        }
        let (below, above) =
            if self.negative { (whole.plus(-1), whole) } else { (whole.clone(), whole.plus(1)) };
        Ok(Fitted::Between { below: Literal::Integer(below), above: Literal::Integer(above) })
    }

    /// Rounds as storing the number would, so that `= 0.1` finds an E2 that was given 0.1.
    fn fit_real(&self, format: &Format) -> Result<Fitted, Fault> {
        let wide = format!("{}0.{}0e{}", self.sign(), self.digits, self.point).parse().ok();
        let wide = wide.filter(|wide: &f64| wide.is_finite()).ok_or_else(|| self.out_of_range())?;
        let mut bytes = vec![0; format.size()];
        let stored = format.encode(&wide.into(), &mut bytes).and_then(|()| format.decode(&bytes));
        Ok(Fitted::Exact(Literal::Real(match stored {
            Ok(Value::Real(rounded)) if rounded != 0.0 => rounded,
            _ => wide,
        })))
    }
}
