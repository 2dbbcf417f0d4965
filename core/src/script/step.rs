//! The result of one line, for people and for JSON.

use std::fmt;

use serde::{Serialize, Serializer};

use super::answer::{Answer, Field, UNTOUCHED_ELEMENT};
use super::mismatch::Mismatch;
use super::request::Bytes;
use super::statement::Statement;

/// One line that has run. It displays as the line, its result, and each mismatch.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Step {
    /// The name of the script.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The line without its comment, and with any password masked.
    pub source: String,
    /// The status elements, high half first, with `None` for one left untouched. A `create`,
    /// DBERROR and DBEXPLAIN have none.
    pub status: Option<[Option<i16>; 10]>,
    /// The status fields that this call reports, by their names in a script.
    #[serde(serialize_with = "in_order")]
    pub fields: Vec<(&'static str, i32)>,
    /// The items that DBGET read, each as a script would write it.
    #[serde(serialize_with = "in_order")]
    pub items: Vec<(String, String)>,
    /// The part of the buffer that DBGET or DBINFO filled.
    pub buffer: Bytes,
    /// The buffer as a script would write it, when it is not made of items.
    pub halfwords: Option<String>,
    /// The text from DBERROR or DBEXPLAIN.
    pub text: Option<String>,
    /// The library's own words on the condition.
    pub cause: Option<String>,
    /// Where the result differs from the expectation.
    pub mismatches: Vec<Mismatch>,
}

fn in_order<S: Serializer>(
    pairs: &[(impl Serialize, impl Serialize)],
    to: S,
) -> Result<S::Ok, S::Error> {
    to.collect_map(pairs.iter().map(|(name, value)| (name, value)))
}

impl Step {
    pub(super) fn of(statement: &Statement) -> Self {
        let Statement { place, source, .. } = statement;
        let (file, line) = (place.file.to_string(), place.line);
        Self { file, line, source: source.clone(), ..Self::default() }
    }

    pub(super) fn with(mut self, answer: &Answer<'_>) -> Self {
        if answer.is_explanation() {
            self.text = answer.text.map(String::from);
            return self;
        }
        let filled = answer.filled();
        let field = |&name| Some((name, answer.field(Field::named(name)?)?));
        self.fields = answer.field_names().iter().filter_map(field).collect();
        // Half of a record number may look like the filling.
        let is_whole = self.fields.iter().any(|(name, _)| *name == "count");
        self.status = Some(
            answer.elements.map(|value| (is_whole || value != UNTOUCHED_ELEMENT).then_some(value)),
        );
        let items = answer.places().filter_map(|(item, place)| {
            Some((item.name.clone(), answer.show(&item.format, filled.get(place)?)))
        });
        self.items = items.collect();
        self.buffer = filled.to_vec().into();
        self.halfwords =
            (self.items.is_empty() && !filled.is_empty()).then(|| answer.show_raw(filled));
        self
    }

    /// Whether the result was as expected.
    pub fn passed(&self) -> bool {
        self.mismatches.is_empty()
    }

    /// Status element 1.
    pub fn condition(&self) -> Option<i16> {
        self.status?[0]
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.source)?;
        if let Some(code) = self.condition() {
            write!(f, "\n    => {code}")?;
            self.fields.iter().try_for_each(|(name, value)| write!(f, " {name}={value}"))?;
        }
        if let Some(cause) = &self.cause {
            write!(f, "  # {cause}")?;
        }
        if !self.items.is_empty() {
            f.write_str("\n      ")?;
            self.items.iter().try_for_each(|(name, value)| write!(f, " {name}={value}"))?;
        }
        if let Some(halfwords) = &self.halfwords {
            write!(f, "\n       buffer={halfwords}")?;
        }
        for line in self.text.iter().flat_map(|text| text.lines()).filter(|line| !line.is_empty()) {
            write!(f, "\n    {line}")?;
        }
        self.mismatches.iter().try_for_each(|Mismatch { what, expected, actual }| {
            write!(f, "\n{}:{}: {what}: expected {expected}, got {actual}", self.file, self.line)
        })
    }
}
