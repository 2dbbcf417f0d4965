//! What follows `=>`, and its comparison with an answer.

use std::ops::RangeInclusive;

use super::answer::{Answer, Field};
use super::encode::Encoder;
use super::error::Fallible;
use super::mismatch::Mismatch;
use super::request::UNTOUCHED;
use super::term::Term;
use crate::status::Intrinsic;

/// By default, any condition and nothing else.
#[derive(Clone, Debug, Default)]
pub(super) struct Expectation {
    condition: Option<i16>,
    checks: Vec<(String, Check)>,
}

#[derive(Clone, Debug)]
enum Check {
    /// `None` wants the field untouched.
    Field(Field, Option<RangeInclusive<i32>>),
    Item(Term),
    Buffer(Term),
    /// The bytes from this offset on.
    Halfwords(usize, Term),
    Text(String),
    Contains(String),
}

impl Expectation {
    pub const SUCCESS: Self = Self { condition: Some(0), checks: Vec::new() };

    pub fn parse(intrinsic: Intrinsic, terms: &[Term]) -> Fallible<Self> {
        let (condition, rest) = match terms {
            [] => return Err("a condition or a name=value must follow =>".into()),
            [Term::Word(word), rest @ ..] if word == "any" => (None, rest),
            [code @ Term::Word(_), rest @ ..] => (Some(code.number("a condition")?), rest),
            _ => (Some(0), terms),
        };
        let mut checks = Vec::new();
        for term in rest {
            let Term::Pair(name, value) = term else {
                return Err(format!("{term} is not of the form name=value"));
            };
            checks.extend(parse_checks(name, value)?);
        }
        // Element 1 among the fields takes the place of the unwritten 0.
        let is_unwritten = rest.len() == terms.len();
        let condition =
            condition.filter(|_| !(is_unwritten && checks.iter().any(|(name, _)| name == "s1")));
        match checks.iter().find(|(_, check)| !check.suits(intrinsic)) {
            Some((name, _)) => Err(format!("{} gives no result called {name}", intrinsic.name())),
            None => Ok(Self { condition, checks }),
        }
    }

    /// Where the answer differs. After a wrong condition the rest would only be noise.
    pub fn compare(&self, answer: &Answer<'_>, encoder: Encoder<'_>) -> Fallible<Vec<Mismatch>> {
        if let Some(code) = self.condition.filter(|&code| code != answer.code()) {
            return Ok(vec![Mismatch::new("condition", code, answer.code())]);
        }
        let mut mismatches = Vec::new();
        for (name, check) in &self.checks {
            let difference = check.difference(name, answer, encoder)?;
            mismatches.extend(difference.map(|(wanted, found)| Mismatch::new(name, wanted, found)));
        }
        let rest = &answer.buffer[answer.filled().len()..];
        if let Some(last) = rest.iter().rposition(|&byte| byte != UNTOUCHED) {
            let found = answer.show_raw(&rest[..=last]);
            mismatches.push(Mismatch::new("the rest of the buffer", "untouched", found));
        }
        Ok(mismatches)
    }
}

fn parse_checks(name: &str, value: &Term) -> Fallible<Vec<(String, Check)>> {
    let halfword = name.strip_prefix("hw").and_then(|number| number.parse::<u16>().ok());
    let check = match (name, value, Field::named(name), halfword) {
        ("status", Term::Group(elements), ..) if elements.len() == 10 => {
            let wanted = elements.iter().zip(1..).filter(|(term, _)| term.word() != Some("?"));
            let checks = wanted.map(|(term, number)| {
                Ok((format!("s{number}"), Check::Field(Field::Element(number), range(term)?)))
            });
            return checks.collect();
        }
        ("status", ..) => return Err("status= takes ten elements in [ ]".into()),
        (_, _, Some(field), _) => Check::Field(field, range(value)?),
        (.., Some(number @ 1..)) => Check::Halfwords(usize::from(number - 1) * 2, value.clone()),
        ("buffer", Term::Word(word), ..) if word == "untouched" => {
            Check::Buffer(Term::Raw(Vec::new()))
        }
        ("buffer", ..) => Check::Buffer(value.clone()),
        ("text", ..) => Check::Text(value.plain()?.into()),
        ("contains", ..) => Check::Contains(value.plain()?.into()),
        _ => return Ok(vec![(name.to_ascii_uppercase(), Check::Item(value.clone()))]),
    };
    Ok(vec![(name.into(), check)])
}

fn range(term: &Term) -> Fallible<Option<RangeInclusive<i32>>> {
    let word = term.word().unwrap_or_default();
    let (low, high) = word.split_once("..").unwrap_or((word, word));
    match (low.parse(), high.parse()) {
        (Ok(low), Ok(high)) => Ok(Some(low..=high)),
        _ if matches!(word, "-" | "untouched") => Ok(None),
        _ => Err(format!("{term} is not a number, a range such as 1..9, or untouched")),
    }
}

impl Check {
    fn suits(&self, intrinsic: Intrinsic) -> bool {
        let explains = matches!(intrinsic, Intrinsic::Error | Intrinsic::Explain);
        match self {
            Self::Field(..) => !explains,
            Self::Item(_) => intrinsic == Intrinsic::Get,
            Self::Buffer(_) | Self::Halfwords(..) => {
                matches!(intrinsic, Intrinsic::Get | Intrinsic::Info)
            }
            Self::Text(_) | Self::Contains(_) => explains,
        }
    }

    /// What was wanted and what was found, if they differ.
    fn difference(
        &self,
        name: &str,
        answer: &Answer<'_>,
        encoder: Encoder<'_>,
    ) -> Fallible<Option<(String, String)>> {
        let filled = answer.filled();
        let raw = |wanted: &[u8], found: &[u8]| {
            (wanted != found).then(|| (answer.show_raw(wanted), answer.show_raw(found)))
        };
        let text = answer.text.unwrap_or_default();
        Ok(match self {
            Self::Field(field, wanted) => field_difference(wanted.as_ref(), answer.field(*field)),
            Self::Item(term) => {
                let place = answer.places().find(|(item, _)| item.name == name);
                let found = place.and_then(|(item, place)| Some((item.format, filled.get(place)?)));
                let Some((format, found)) = found else {
                    return Ok(Some((term.to_string(), "no such item in the buffer".into())));
                };
                let wanted =
                    encoder.value(&format, term).map_err(|cause| format!("{name}: {cause}"))?;
                (wanted != found)
                    .then(|| (answer.show(&format, &wanted), answer.show(&format, found)))
            }
            Self::Buffer(term) => raw(&encoder.raw(term)?, filled),
            Self::Halfwords(offset, term) => {
                let (wanted, found) =
                    (encoder.raw(term)?, filled.get(*offset..).unwrap_or_default());
                raw(&wanted, found.get(..wanted.len()).unwrap_or(found))
            }
            Self::Text(wanted) | Self::Contains(wanted) => {
                let wanted = encoder.text(wanted);
                let holds =
                    text == wanted || matches!(self, Self::Contains(_)) && text.contains(&wanted);
                (!holds).then(|| (format!("{wanted:?}"), format!("{text:?}")))
            }
        })
    }
}

fn field_difference(
    wanted: Option<&RangeInclusive<i32>>,
    found: Option<i32>,
) -> Option<(String, String)> {
    let wanted = match (wanted, found) {
        (None, None) => return None,
        (Some(range), Some(found)) if range.contains(&found) => return None,
        (None, _) => "untouched".into(),
        (Some(range), _) if range.start() == range.end() => range.start().to_string(),
        (Some(range), _) => format!("{}..{}", range.start(), range.end()),
    };
    Some((wanted, found.map_or("untouched".into(), |found| found.to_string())))
}
