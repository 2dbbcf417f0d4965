//! `BEGIN DATABASE` and the password part.

use super::{Heading, Parsed, Parser};
use crate::schema::catalog::UserClass;
use crate::schema::diagnostic::nearest;
use crate::schema::source::Span;
use crate::schema::syntax::{Number, Word, is_database_name};
use crate::schema::{language, limits};

const BAD_NAME: &str = "BAD DATABASE NAME OR TERMINATOR";

impl Parser<'_> {
    /// Reads the first statement. Returns false if nothing in the text looks like a schema.
    pub(super) fn begin(&mut self) -> bool {
        let first = self.cursor.next_span();
        let mut skipped = false;
        while !self.begin_database() {
            if self.cursor.peek().is_none() {
                let help = "the file holds no schema: one starts with BEGIN DATABASE name;";
                self.report.error(first, Heading::Begin.missing().0, help);
                return false;
            }
            if self.at_heading() {
                self.expected(Heading::Begin, first);
                return true;
            }
            self.skip();
            skipped = true;
        }
        if skipped {
            let help = "remove the text before BEGIN DATABASE, or put it between << and >>";
            self.report.error(first, Heading::Begin.missing().0, help);
        }
        self.statement(Self::database);
        true
    }

    fn begin_database(&mut self) -> bool {
        let mut ahead = self.cursor;
        let found = ahead.keyword("BEGIN")
            && (ahead.keyword("DATABASE") || (ahead.keyword("DATA") && ahead.keyword("BASE")));
        if found {
            self.cursor = ahead;
        }
        found
    }

    fn database(&mut self) -> Parsed {
        let Some(name) = self.operand() else {
            return self.fail(BAD_NAME, "write the database's name here");
        };
        self.check_database_name(&name);
        self.schema.name = Some(name);
        if self.cursor.eat(',') {
            self.language()?;
        }
        if !self.cursor.eat(';') {
            let lost = self.fail(BAD_NAME, "end the statement with ;");
            // Passwords may follow, and must be read as such in order to be masked.
            return if self.cursor.on_new_line() { Ok(()) } else { lost };
        }
        Ok(())
    }

    fn check_database_name(&mut self, name: &Word) {
        const TOO_LONG: &str = "DATABASE NAME TOO LONG";
        if !is_database_name(&name.text) {
            let help = "write a letter, then letters and digits, with no group or account";
            self.report.error(name.span, BAD_NAME, help);
        } else if name.text.len() > limits::NAME_LENGTH {
            let help = format!("shorten it to {} characters; HP allows 6", limits::NAME_LENGTH);
            self.report.error(name.span, TOO_LONG, help);
        } else if name.text.len() > limits::HP_DATABASE_NAME_LENGTH {
            let help = "it is accepted here, but HP's compiler allows only 6 characters";
            self.report.warn(name.span, TOO_LONG, help);
        } else {
            self.warn_of_underscore(name);
        }
    }

    fn language(&mut self) -> Parsed {
        const FORM: &str = "after the comma, write LANGUAGE: and a language's name or number";
        if !(self.cursor.keyword("LANGUAGE") && self.cursor.eat(':')) {
            return self.fail(BAD_NAME, FORM);
        }
        let Some(word) = self.operand() else { return self.fail("BAD LANGUAGE", FORM) };
        if let Some(number) = language::number(&word.text) {
            self.schema.language = Some((number, word.span));
        } else {
            let help = match nearest(&word.text, language::NAMES) {
                Some(name) => format!("did you mean {name}?"),
                None => format!("give its MPE number, or one of {}", language::NAMES.join(", ")),
            };
            self.report.error(word.span, "BAD LANGUAGE", help);
        }
        Ok(())
    }

    /// Whether the next statement starts as a password does: a number on its own.
    pub(super) fn at_password(&self) -> bool {
        let mut ahead = self.cursor;
        ahead.number().is_some() && ahead.offset > ahead.previous_end
    }

    /// Reads `class [password];`. No message may quote any part of the password.
    pub(super) fn password(&mut self) {
        let class = self.cursor.number();
        let mut pieces: Vec<Word> = Vec::new();
        loop {
            // A password cannot hold a line end, and a heading after one means that a ; is missing.
            let is_over = if pieces.is_empty() {
                class.is_some() && self.cursor.on_new_line() && self.at_heading()
            } else {
                self.cursor.on_new_line() || self.at_heading()
            };
            let Some(piece) =
                (!is_over).then(|| self.cursor.take(|c| !" \n;".contains(c))).flatten()
            else {
                break;
            };
            pieces.push(piece);
        }
        let end = self.cursor.previous_end;
        let span = Span::new(pieces.first().map_or(end, |first| first.span.start), end);
        self.schema.secrets.push(span);
        let is_closed = self.cursor.eat(';');

        let Some(class) = class else {
            let help = "write a class from 1 to 63, then its password, then ;";
            return self.report.error(span, "BAD CHARACTER IN USER CLASS NUMBER", help);
        };
        if !is_closed {
            let help = "end the password with ;";
            self.report.error(Span::at(end), "BAD TERMINATOR - ';' EXPECTED", help);
        }
        let password: String = pieces.iter().map(|piece| piece.text.as_str()).collect();
        let class = self.password_class(class, !password.is_empty());
        if !password.chars().all(|c| c.is_ascii() && c != '/') {
            let help = "a password holds ASCII characters other than / and ;";
            self.report.error(span, "BAD CHARACTER IN PASSWORD", help);
        } else if password.len() > limits::PASSWORD_LENGTH {
            let help = "shorten it to 8 characters, or add the ; that should end it";
            self.report.error(span, "PASSWORD TOO LONG", help);
        } else if let Some(class) = class {
            if pieces.len() > 1 {
                let help = "programs must give this password without its blanks";
                self.report.warn(span, "BLANKS HAVE BEEN REMOVED", help);
            }
            self.schema.passwords.push((class, password.into_bytes()));
        }
    }

    /// The class that a password statement defines. HP ignores a class without a password.
    fn password_class(&mut self, class: Number, has_password: bool) -> Option<UserClass> {
        if !(1..=limits::CLASS).contains(&class.value) {
            // With no blank after the class, these digits may be the start of the password.
            if class.span.range().len() > 2 {
                self.schema.secrets.push(class.span);
            }
            self.report.error(class.span, "ILLEGAL USER CLASS NUMBER", "use a class from 1 to 63");
            return None;
        }
        if !has_password {
            return None;
        }
        if self.classes >> class.value & 1 == 1 {
            let help = format!("class {} has a password already; use another class", class.value);
            self.report.error(class.span, "DUPLICATE USER CLASS NUMBER", help);
        }
        self.classes |= 1 << class.value;
        u8::try_from(class.value).ok().map(UserClass)
    }
}
