//! The terms that a line is made of.

use std::fmt;
use std::str::FromStr;

use super::error::Fallible;
use super::request::Bytes;
use crate::value::{Format, ItemType};

const MAX_DEPTH: usize = 8;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Term {
    /// A name, a number, a list or an operator.
    Word(String),
    /// `"text"`
    Text(String),
    /// `x'00FF'`
    Hex(Bytes),
    /// `(1 "AB" I2:5)`: bytes, end to end.
    Raw(Vec<Term>),
    /// `[1 2 3]`: sub-items, status elements or a lock descriptor.
    Group(Vec<Term>),
    /// `P8:-12`
    Typed(Format, Box<Term>),
    /// `12*0`
    Times(usize, Box<Term>),
    /// `NAME=value`
    Pair(String, Box<Term>),
}

impl Term {
    pub fn word(&self) -> Option<&str> {
        match self {
            Self::Word(word) => Some(word),
            _ => None,
        }
    }

    /// How many terms this is, with those inside it.
    pub fn count(&self) -> usize {
        1 + match self {
            Self::Word(_) | Self::Text(_) | Self::Hex(_) => 0,
            Self::Raw(terms) | Self::Group(terms) => terms.iter().map(Self::count).sum(),
            Self::Typed(_, term) | Self::Times(_, term) | Self::Pair(_, term) => term.count(),
        }
    }

    /// Whether the term is a whole number of any size.
    pub fn is_number(&self) -> bool {
        self.word().is_some_and(|word| {
            let digits = word.strip_prefix('-').unwrap_or(word);
            !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
        })
    }

    /// The term as a number; `what` describes the number that is wanted.
    pub fn number<T: FromStr>(&self, what: &str) -> Fallible<T> {
        let number = self.word().and_then(|word| word.parse().ok());
        number.ok_or_else(|| format!("{self} is not {what}"))
    }

    /// A word or a text as it was written.
    pub fn plain(&self) -> Fallible<&str> {
        match self {
            Self::Word(text) | Self::Text(text) => Ok(text),
            _ => Err(format!("{self} is neither a word nor a text in quotes")),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let joined = |terms: &[Term]| terms.iter().map(Term::to_string).collect::<Vec<_>>();
        match self {
            Self::Word(word) => f.write_str(word),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Hex(bytes) => write!(f, "x'{bytes}'"),
            Self::Raw(terms) => write!(f, "({})", joined(terms).join(" ")),
            Self::Group(terms) => write!(f, "[{}]", joined(terms).join(" ")),
            Self::Typed(format, term) => write!(f, "{format}:{term}"),
            Self::Times(count, term) => write!(f, "{count}*{term}"),
            Self::Pair(name, term) => write!(f, "{name}={term}"),
        }
    }
}

/// The terms of a line, and the line without its comment.
pub(super) fn scan(line: &str) -> Fallible<(Vec<Term>, &str)> {
    let mut scanner = Scanner { rest: line.trim_start() };
    let mut terms = Vec::new();
    while !(scanner.rest.is_empty() || scanner.at_comment(terms.is_empty())) {
        terms.push(scanner.term(0, false)?);
        scanner.rest = scanner.rest.trim_start();
    }
    Ok((terms, line[..line.len() - scanner.rest.len()].trim()))
}

struct Scanner<'a> {
    rest: &'a str,
}

impl Scanner<'_> {
    /// After the first term, `#3` is a set or item number.
    fn at_comment(&self, first: bool) -> bool {
        let starts_number = |next: char| next == '-' || next.is_ascii_digit();
        self.rest.strip_prefix('#').is_some_and(|rest| first || !rest.starts_with(starts_number))
    }

    fn take(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// In brackets a comma counts as a blank; outside them it joins the names of a list.
    fn term(&mut self, depth: usize, bracketed: bool) -> Fallible<Term> {
        if depth > MAX_DEPTH {
            Err(format!("terms may be nested {MAX_DEPTH} deep at most"))
        } else if self.take("\"") {
            self.text()
        } else if self.take("x'") {
            let (digits, rest) = self.rest.split_once('\'').ok_or("x' has no closing quote")?;
            self.rest = rest;
            digits.replace(' ', "").parse().map(Term::Hex)
        } else if self.take("(") {
            self.terms_until(")", depth).map(Term::Raw)
        } else if self.take("[") {
            self.terms_until("]", depth).map(Term::Group)
        } else {
            self.word(depth, bracketed)
        }
    }

    fn terms_until(&mut self, end: &str, depth: usize) -> Fallible<Vec<Term>> {
        let mut terms = Vec::new();
        loop {
            self.rest =
                self.rest.trim_start_matches(|next: char| next.is_whitespace() || next == ',');
            if self.take(end) {
                return Ok(terms);
            } else if self.rest.is_empty() {
                return Err(format!("a closing {end} is missing"));
            }
            terms.push(self.term(depth + 1, true)?);
        }
    }

    fn text(&mut self) -> Fallible<Term> {
        let mut text = String::new();
        let mut characters = self.rest.chars();
        loop {
            text.push(match characters.next().ok_or("a closing \" is missing")? {
                '"' => break,
                '\\' => match characters.next() {
                    Some(same @ ('"' | '\\')) => same,
                    Some('0') => '\0',
                    Some('t') => '\t',
                    Some('n') => '\n',
                    _ => return Err(r#"a text knows only the escapes \" \\ \0 \t and \n"#.into()),
                },
                other => other,
            });
        }
        self.rest = characters.as_str();
        Ok(Term::Text(text))
    }

    fn word(&mut self, depth: usize, bracketed: bool) -> Fallible<Term> {
        let ends = |next: char| {
            next.is_whitespace() || "()[]\"".contains(next) || (bracketed && next == ',')
        };
        let whole = self.rest;
        let word = &whole[..whole.find(ends).unwrap_or(whole.len())];
        let mut after = |head: &str| {
            self.rest = &whole[head.len() + 1..];
            if self.rest.is_empty() || self.rest.starts_with(char::is_whitespace) {
                return Err(format!("a value must follow {} with no blank", &whole[..=head.len()]));
            }
            self.term(depth + 1, bracketed).map(Box::new)
        };
        let head = |mark: char| word.split_once(mark).map(|(head, _)| head);
        if let Some(head) = head('*').filter(|head| head.bytes().all(|byte| byte.is_ascii_digit()))
            && let Ok(count) = head.parse()
        {
            return Ok(Term::Times(count, after(head)?));
        }
        // `x1: DBGET` names an open.
        if let Some(head) = head(':').filter(|head| !whole[head.len() + 1..].starts_with(' '))
            && let Some(format) = format_named(head)
        {
            return Ok(Term::Typed(format, after(head)?));
        }
        if let Some(head) = head('=').filter(|head| head.starts_with(char::is_alphabetic)) {
            return Ok(Term::Pair(head.into(), after(head)?));
        }
        if word.is_empty() {
            let found = whole.chars().next().unwrap_or(' ');
            return Err(format!("{found} stands where a value should"));
        }
        self.rest = &whole[word.len()..];
        Ok(Term::Word(word.into()))
    }
}

/// The format of a simple item as a schema writes it, such as `I2`.
fn format_named(name: &str) -> Option<Format> {
    use ItemType::{E, I, J, K, P, R, U, X, Z};
    let kind =
        [I, J, K, R, E, P, Z, X, U].into_iter().find(|kind| name.starts_with(kind.letter()))?;
    name[1..].parse().ok().filter(|&length| length > 0).map(|length| Format::new(1, kind, length))
}
