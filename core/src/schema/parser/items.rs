//! The item part.

use super::{Parsed, Parser};
use crate::schema::catalog::ClassLists;
use crate::schema::cursor::Cursor;
use crate::schema::source::Span;
use crate::schema::syntax::{ItemSyntax, Number};
use crate::value::{Format, ItemType};

pub(super) const BAD_NAME: &str = "ILLEGAL ITEM NAME OR TERMINATOR";

fn item_type(letter: &str) -> Option<ItemType> {
    use ItemType::{E, I, J, K, P, R, U, X, Z};
    [E, I, J, K, P, R, U, X, Z].into_iter().find(|kind| letter.chars().eq([kind.letter()]))
}

/// Whether a type such as `4X20` comes next, and then the end of the statement or class lists.
fn at_format(mut ahead: Cursor) -> bool {
    ahead.number();
    let is_type = ahead.letters().is_some_and(|word| item_type(&word.text).is_some());
    ahead.number();
    is_type && (ahead.at(|c| c == ';' || c == '(') || ahead.on_new_line())
}

/// Whether the next statement has the shape of an item.
pub(super) fn at_item(mut ahead: Cursor) -> bool {
    ahead.word().is_some() && ahead.eat(',') && at_format(ahead)
}

impl Parser<'_> {
    pub(super) fn at_item(&self) -> bool {
        at_item(self.cursor)
    }

    /// Reads `name, [count] type [length] [(read/write)];`
    pub(super) fn item(&mut self) -> Parsed {
        let name = self.new_name(BAD_NAME);
        self.schema.lost_items |= name.is_err();
        let mut item = ItemSyntax { name: name?, format: None, classes: ClassLists::ABSENT };
        let outcome = self.item_definition(&mut item);
        self.schema.items.push(item);
        outcome
    }

    fn item_definition(&mut self, item: &mut ItemSyntax) -> Parsed {
        if !self.cursor.eat(',') {
            let lost = self.fail(BAD_NAME, "put a comma after the name; a name holds no blanks");
            if !at_format(self.cursor) {
                self.schema.lost_items = true;
                return lost;
            }
        }
        let format = self.format()?;
        item.classes = self.class_lists()?;
        if self.cursor.eat(';') {
            item.format = format;
            return Ok(());
        }
        self.fail::<()>("BAD TERMINATOR - ';' EXPECTED", "end the item with ;").or_else(|lost| {
            self.cursor.eat(',');
            if self.at_item() { Ok(()) } else { Err(lost) }
        })
    }

    fn format(&mut self) -> Parsed<Option<(Format, Span)>> {
        let start = self.cursor.offset;
        let count = self.cursor.number();
        let mut ahead = self.cursor;
        let kind = ahead.letters().and_then(|word| item_type(&word.text));
        let Some(kind) = kind.filter(|_| !self.at_heading()) else {
            let help = "write one of the types E, I, J, K, P, R, U, X and Z, as in X20 or 12I2";
            return self.fail("BAD TYPE DESIGNATOR", help);
        };
        self.cursor = ahead;
        let length = self.cursor.number();
        let span = Span::new(start, self.cursor.previous_end);

        let help = "use a count from 1 to 255";
        let count = self.dimension(count, "BAD SUBITEM COUNT OR TERMINATOR", help);
        let help = "use a length from 1 to 255; longer text is a compound item, such as 4X200";
        let length = self.dimension(length, "BAD SUBITEM LENGTH OR TERMINATOR", help);
        Ok(count.zip(length).map(|(count, length)| (Format::new(count, kind, length), span)))
    }

    fn dimension(
        &mut self,
        written: Option<Number>,
        message: &'static str,
        help: &str,
    ) -> Option<u8> {
        let Some(number) = written else { return Some(1) };
        let value = u8::try_from(number.value).ok().filter(|value| *value > 0);
        if value.is_none() {
            self.report.error(number.span, message, help);
        }
        value
    }
}
