//! A condition's bytes as tokens.

use super::Operator;
use super::error::{Fault, ParseError};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a name; only its place tells which.
    Word,
    /// A name in double quotes.
    Name(Vec<u8>),
    /// Text in single quotes.
    Text(Vec<u8>),
    /// Something that starts like a number.
    Number,
    Operator(Operator),
    /// Any other single byte.
    Mark(u8),
    /// A `?` that was given a list of no values.
    EmptyList,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub offset: usize,
    /// The token as it was written.
    pub source: &'a [u8],
}

impl Token<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.source.eq_ignore_ascii_case(keyword.as_bytes())
    }
}

/// Every token of the text. The last is `End`.
pub(super) fn tokens(text: &[u8]) -> Result<Vec<Token<'_>>, ParseError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_ascii_start();
    loop {
        let offset = text.len() - rest.len();
        let (kind, length) = first_token(rest).map_err(|fault| fault.at(offset))?;
        let is_last = kind == Kind::End;
        tokens.push(Token { kind, offset, source: &rest[..length] });
        if is_last {
            return Ok(tokens);
        }
        rest = rest[length..].trim_ascii_start();
    }
}

fn first_token(text: &[u8]) -> Result<(Kind, usize), Fault> {
    Ok(match text {
        [] => (Kind::End, 0),
        // TurboIMAGE programs end most parameters with a semicolon.
        [b';', rest @ ..] if rest.trim_ascii().is_empty() => (Kind::End, 0),
        [b';', ..] => return Err(Fault::SecondStatement),
        _ if starts_comment(text) => return Err(Fault::Comment),
        [b'\'', ..] => unquote(text).map(|(bytes, length)| (Kind::Text(bytes), length))?,
        [b'"', ..] => unquote(text).map(|(bytes, length)| (Kind::Name(bytes), length))?,
        [b'<', b'>', ..] | [b'!' | b'^', b'=', ..] => (Kind::Operator(Operator::NotEqual), 2),
        [b'<', b'=', ..] => (Kind::Operator(Operator::LessOrEqual), 2),
        [b'>', b'=', ..] => (Kind::Operator(Operator::GreaterOrEqual), 2),
        [b'<', ..] => (Kind::Operator(Operator::Less), 1),
        [b'>', ..] => (Kind::Operator(Operator::Greater), 1),
        [b'=', ..] => (Kind::Operator(Operator::Equal), 1),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(text)),
        [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => (Kind::Word, word_length(text)),
        [other, ..] => (Kind::Mark(*other), 1),
    })
}

fn starts_comment(text: &[u8]) -> bool {
    text.starts_with(b"--") || text.starts_with(b"/*")
}

/// A word takes every character of an item name but the apostrophe, which starts text.
fn word_length(text: &[u8]) -> usize {
    let is_part = |byte: u8| byte.is_ascii_alphanumeric() || b"_$+-*/?#%&@".contains(&byte);
    (1..text.len())
        .find(|&at| !is_part(text[at]) || starts_comment(&text[at..]))
        .unwrap_or(text.len())
}

/// Letters are taken too, so that `12AB` is reported whole.
fn number_length(text: &[u8]) -> usize {
    let ends = |pair: &[u8]| match pair {
        [b'e' | b'E', b'+' | b'-'] | [_, b'.'] => false,
        _ => !pair[1].is_ascii_alphanumeric(),
    };
    text.windows(2).position(ends).map_or(text.len(), |last| last + 1)
}

/// What stands between the opening quote and its partner, and the length of the whole.
fn unquote(text: &[u8]) -> Result<(Vec<u8>, usize), Fault> {
    let quote = text[0];
    let mut content = Vec::new();
    let mut at = 1;
    loop {
        let byte = *text.get(at).ok_or(Fault::OpenQuote)?;
        at += 1;
        if byte == quote {
            if text.get(at) != Some(&quote) {
                return Ok((content, at));
            }
            at += 1;
        }
        content.push(byte);
    }
}
