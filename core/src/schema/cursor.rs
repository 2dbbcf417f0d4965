//! Scanning by context, because `/`, `%`, `-` and `&` are both punctuation and parts of names.

use super::source::Span;
use super::syntax::{Number, Word};

/// A place in prepared text. It is copied to look ahead.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a [char],
    /// The next character that is not a blank.
    pub offset: usize,
    /// The end of what was taken last.
    pub previous_end: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [char]) -> Self {
        let mut cursor = Self { text, offset: 0, previous_end: 0 };
        cursor.advance(0);
        cursor
    }

    fn advance(&mut self, count: usize) {
        self.previous_end = self.offset + count;
        let blanks = self.text[self.previous_end..].iter().take_while(|c| matches!(c, ' ' | '\n'));
        self.offset = self.previous_end + blanks.count();
    }

    pub fn peek(&self) -> Option<char> {
        self.text.get(self.offset).copied()
    }

    pub fn at(&self, test: impl Fn(char) -> bool) -> bool {
        self.peek().is_some_and(test)
    }

    /// Whether a line ends between what was taken last and what comes next.
    pub fn on_new_line(&self) -> bool {
        self.text[self.previous_end..self.offset].contains(&'\n')
    }

    pub fn eat(&mut self, character: char) -> bool {
        let found = self.peek() == Some(character);
        if found {
            self.advance(1);
        }
        found
    }

    /// Takes the characters that pass `test`, as they are written.
    pub fn take(&mut self, test: impl Fn(char) -> bool) -> Option<Word> {
        let length = self.text[self.offset..].iter().take_while(|c| test(**c)).count();
        let span = Span::new(self.offset, self.offset + length);
        (length > 0).then(|| {
            self.advance(length);
            Word { text: self.text[span.range()].iter().collect(), span }
        })
    }

    fn take_upshifted(&mut self, test: impl Fn(char) -> bool) -> Option<Word> {
        let mut word = self.take(test)?;
        word.text.make_ascii_uppercase();
        Some(word)
    }

    /// Takes everything up to a blank or punctuation, so that a faulty name is still one word.
    pub fn word(&mut self) -> Option<Word> {
        self.take_upshifted(|c| !" \n,;:()!".contains(c))
    }

    pub fn letters(&mut self) -> Option<Word> {
        self.take_upshifted(|c| c.is_ascii_alphabetic())
    }

    /// Takes `keyword` if exactly those letters come next.
    pub fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = *self;
        let found = ahead.letters().is_some_and(|word| word.text == keyword);
        if found {
            *self = ahead;
        }
        found
    }

    /// Takes digits. A number too large for any purpose reads as `u64::MAX`.
    pub fn number(&mut self) -> Option<Number> {
        let Word { text, span } = self.take(|c| c.is_ascii_digit())?;
        Some(Number { value: text.parse().unwrap_or(u64::MAX), span })
    }

    /// Takes a word, or else one character.
    pub fn skip(&mut self) {
        if self.word().is_none() && self.peek().is_some() {
            self.advance(1);
        }
    }

    /// Where to point when what comes next is wrong: at it, or at the end of the unfinished line.
    pub fn fault(&self) -> Span {
        if self.on_new_line() || self.peek().is_none() {
            Span::at(self.previous_end)
        } else {
            self.next_span()
        }
    }

    pub fn next_span(&self) -> Span {
        let mut ahead = *self;
        ahead.skip();
        Span::new(self.offset, ahead.previous_end)
    }
}
