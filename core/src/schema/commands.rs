//! `$CONTROL`, `$TITLE` and `$PAGE`.
//!
//! HP's compiler creates the database in spite of a faulty command, so every fault here is a warning.

use std::ops::RangeInclusive;
use std::rc::Rc;

use super::diagnostic::{Report, excerpt, nearest};
use super::limits::BLOCK_HALFWORDS;
use super::source::Span;

pub(super) const NAMES: [&str; 3] = ["CONTROL", "TITLE", "PAGE"];
const TITLE_LENGTH: usize = 104;
const OPTIONS: &str = "LIST NOLIST ERRORS LINES ROOT NOROOT BLOCKMAX TABLE NOTABLE JUMBO NOJUMBO \
                       ODDPALLOWED LARGESET UNSIGNEDBLOCKS NOUNSIGNEDBLOCKS";

/// What the commands so far have set.
#[derive(Clone)]
pub(super) struct Controls {
    pub list: bool,
    pub errors: usize,
    pub lines: usize,
    pub root: bool,
    pub block_max: usize,
    pub table: bool,
    pub jumbo: bool,
    pub odd_packed: bool,
    pub large_sets: bool,
    pub title: Rc<str>,
}

impl Default for Controls {
    fn default() -> Self {
        Self {
            list: true,
            errors: 100,
            lines: 32767,
            root: true,
            block_max: 512,
            table: true,
            jumbo: false,
            odd_packed: false,
            large_sets: false,
            title: Rc::default(),
        }
    }
}

/// The controls at each place in the text.
#[derive(Default)]
pub(super) struct Commands {
    initial: Controls,
    /// The controls from an offset on, in rising order of offset.
    changes: Vec<(usize, Controls)>,
    /// Every `$PAGE` command, in order.
    pub pages: Vec<Span>,
}

/// A command's characters after the `$`, continuations joined, each with its offset in the source.
pub(super) type CommandText = [(usize, char)];

impl Commands {
    pub fn at(&self, offset: usize) -> &Controls {
        let count = self.changes.partition_point(|(start, _)| *start <= offset);
        self.changes[..count].last().map_or(&self.initial, |(_, controls)| controls)
    }

    /// Carries out the command that occupies `span`.
    pub fn run(&mut self, span: Span, text: &CommandText, report: &mut Report) {
        let mut controls = self.at(span.start).clone();
        let name_length = text.iter().take_while(|(_, c)| c.is_alphanumeric()).count();
        let (name, parameters) = text.split_at(name_length);
        let parameters = trim(parameters);
        match upshift(name).as_str() {
            "CONTROL" => {
                for option in parameters.split(|(_, c)| *c == ',').map(trim) {
                    control(option, &mut controls, report);
                }
            }
            "TITLE" => set_title(parameters, &mut controls, report),
            "PAGE" => {
                self.pages.push(span);
                if controls.list && !parameters.is_empty() {
                    set_title(parameters, &mut controls, report);
                }
            }
            _ => report.warn(
                span,
                "ILLEGAL COMMAND",
                "the line is ignored; the commands are $CONTROL, $TITLE and $PAGE, \
                 with no blank after the $",
            ),
        }
        self.changes.push((span.start, controls));
    }
}

fn control(option: &CommandText, controls: &mut Controls, report: &mut Report) {
    if option.is_empty() {
        return;
    }
    let text = upshift(option);
    let (name, value) = text.split_once('=').unwrap_or((&text, ""));
    let name = name.replace(' ', "");
    let mut count = |setting: &mut usize, range: RangeInclusive<usize>| match value
        .trim()
        .parse()
        .ok()
        .filter(|number| range.contains(number))
    {
        Some(number) => *setting = number,
        None => report.warn(
            span_of(option),
            "COUNT HAS BAD FORMAT",
            format!(
                "write {name}=n with n from {} to {}; it stays at {setting}",
                range.start(),
                range.end()
            ),
        ),
    };
    match (name.as_str(), value) {
        ("ERRORS", _) => count(&mut controls.errors, 0..=999),
        ("LINES", _) => count(&mut controls.lines, 4..=32767),
        ("BLOCKMAX", _) => count(&mut controls.block_max, 128..=BLOCK_HALFWORDS),
        ("LIST" | "NOLIST", "") => controls.list = name == "LIST",
        ("ROOT" | "NOROOT", "") => controls.root = name == "ROOT",
        ("TABLE" | "NOTABLE", "") => controls.table = name == "TABLE",
        ("JUMBO" | "NOJUMBO", "") => controls.jumbo = name == "JUMBO",
        ("ODDPALLOWED", "") => controls.odd_packed = true,
        ("LARGESET", "") => controls.large_sets = true,
        // Jumbo sets may always reach the 80 GB that this option allows.
        ("UNSIGNEDBLOCKS" | "NOUNSIGNEDBLOCKS", "") => {}
        _ => {
            let advice = match nearest(&name, OPTIONS.split(' ')) {
                Some(known) => format!("did you mean {known}?"),
                None => format!("separate options with commas; they are {OPTIONS}"),
            };
            let help = format!("{} is ignored; {advice}", excerpt(&text));
            report.warn(span_of(option), "IMPROPER COMMAND PARAMETER", help);
        }
    }
}

fn set_title(parameters: &CommandText, controls: &mut Controls, report: &mut Report) {
    match joined_strings(parameters) {
        None => report.warn(
            span_of(parameters),
            "MISSING QUOTATION MARK",
            "the title is ignored; put it between \" marks, and write \"\" for one inside it",
        ),
        Some(title) if title.chars().count() > TITLE_LENGTH => report.warn(
            span_of(parameters),
            "SPECIFIED TITLE IS TOO LONG",
            format!("the title is ignored; shorten it to {TITLE_LENGTH} characters"),
        ),
        Some(title) => controls.title = title.into(),
    }
}

fn joined_strings(parameters: &CommandText) -> Option<String> {
    let mut title = String::new();
    let mut quoted = false;
    let mut characters = parameters.iter().map(|(_, c)| *c).peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' if quoted && characters.next_if_eq(&'"').is_some() => title.push('"'),
            '"' => quoted = !quoted,
            _ if quoted => title.push(character),
            ' ' | ',' => {}
            _ => return None,
        }
    }
    (!quoted).then_some(title)
}

pub(super) fn trim(text: &CommandText) -> &CommandText {
    let is_text = |(_, c): &(usize, char)| *c != ' ';
    let start = text.iter().position(is_text).unwrap_or(0);
    let end = text.iter().rposition(is_text).map_or(0, |last| last + 1);
    &text[start..end]
}

fn upshift(text: &CommandText) -> String {
    text.iter().map(|(_, c)| c.to_ascii_uppercase()).collect()
}

fn span_of(text: &CommandText) -> Span {
    match (text.first(), text.last()) {
        (Some((start, _)), Some((last, _))) => Span::new(*start, last + 1),
        _ => Span::default(),
    }
}
