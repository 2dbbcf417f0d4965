//! The grammar of one line.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::error::{Fallible, Place};
use super::expect::Expectation;
use super::term::Term;
use crate::schema::Schema;
use crate::status::Intrinsic;

/// The name of the open that a line without a name uses.
pub(super) const DEFAULT_OPEN: &str = "db";

/// Each intrinsic, with what follows its name.
const USAGE: [(Intrinsic, &str); 19] = [
    (Intrinsic::Open, "BASE PASSWORD MODE [setting=value ...]"),
    (Intrinsic::Close, "[SET] MODE"),
    (Intrinsic::Find, "SET MODE ITEM ARGUMENT"),
    (Intrinsic::Get, "SET MODE [LIST [ARGUMENT]]"),
    (Intrinsic::Put, "SET [MODE] ITEM=VALUE ..., or SET [MODE] LIST VALUE ..."),
    (Intrinsic::Update, "SET [MODE] ITEM=VALUE ..., or SET [MODE] LIST VALUE ..."),
    (Intrinsic::Delete, "SET [MODE]"),
    (Intrinsic::Info, "[QUALIFIER] MODE"),
    (Intrinsic::Control, "[QUALIFIER] MODE"),
    (Intrinsic::Lock, "[SET or DESCRIPTORS] MODE"),
    (Intrinsic::Unlock, "[MODE]"),
    (Intrinsic::Begin, "[TEXT] [MODE [TEXTLEN]]"),
    (Intrinsic::End, "[TEXT] [MODE [TEXTLEN]]"),
    (Intrinsic::Memo, "[TEXT] [MODE [TEXTLEN]]"),
    (Intrinsic::XBegin, "[TEXT] [MODE [TEXTLEN]]"),
    (Intrinsic::XEnd, "[TEXT] [MODE [TEXTLEN]]"),
    (Intrinsic::XUndo, "[TEXT] [MODE [TEXTLEN]]"),
    (Intrinsic::Error, "with nothing after it"),
    (Intrinsic::Explain, "with nothing after it"),
];

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub place: Place,
    /// The line without its comment.
    pub source: String,
    pub action: Action,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Create {
        name: String,
        schema: Arc<InlineSchema>,
        options: BTreeMap<String, String>,
    },
    /// Declares a base ID list. `id` is a number, or another list to take the ID from.
    Bases {
        name: String,
        members: Vec<Term>,
        id: Option<Term>,
    },
    Call(Box<Call>),
    /// Only the end of a session does this.
    Purge {
        name: String,
    },
}

#[derive(Debug)]
pub(super) struct InlineSchema {
    pub text: String,
    pub compiled: Schema,
}

/// A call as written. Its terms become bytes only when the open's catalog is known.
#[derive(Clone, Debug)]
pub(super) struct Call {
    /// The name of an open or of a base ID list.
    pub open: String,
    pub intrinsic: Intrinsic,
    /// The terms before the mode.
    pub before: Vec<Term>,
    pub mode: i16,
    /// The terms after the mode.
    pub after: Vec<Term>,
    /// `room=`: the size of the buffer, where a script wants it too small.
    pub room: Option<usize>,
    pub expectation: Option<Expectation>,
}

impl Call {
    pub fn parse(mut terms: Vec<Term>) -> Fallible<Self> {
        let label = terms.first().and_then(Term::word).and_then(|word| word.strip_suffix(':'));
        let label = label.map(open_name).transpose()?;
        terms.drain(..usize::from(label.is_some()));
        let open = label.unwrap_or_else(|| DEFAULT_OPEN.into());
        if terms.is_empty() {
            return Err(format!("an intrinsic must follow {open}:"));
        }
        let name = terms.remove(0).to_string();
        let known =
            USAGE.iter().find(|(intrinsic, _)| intrinsic.name().eq_ignore_ascii_case(&name));
        let &(intrinsic, usage) = known.ok_or_else(|| {
            format!("{name} is not an intrinsic, nor schema, create, bases, repeat or requires")
        })?;

        let arrow = terms.iter().position(|term| term.word() == Some("=>"));
        let expected = arrow.map(|arrow| terms.split_off(arrow));
        let expectation =
            expected.map(|terms| Expectation::parse(intrinsic, &terms[1..])).transpose()?;
        let mut room = None;
        if let (Intrinsic::Get | Intrinsic::Info, Some(Term::Pair(name, size))) =
            (intrinsic, terms.last())
            && name == "room"
        {
            room = Some(size.number::<u16>("a size of 0 to 65535 bytes")?.into());
            terms.pop();
        }

        let misuse = || format!("write {} {usage}", intrinsic.name());
        let (place, written) = mode_place(intrinsic, &terms).ok_or_else(misuse)?;
        let mut after = terms.split_off(place);
        let mode =
            if written { after.remove(0).number("a mode that fits a halfword")? } else { 1 };
        if !fits(intrinsic, &terms, &after) {
            return Err(misuse());
        }
        Ok(Self { open, intrinsic, before: terms, mode, after, room, expectation })
    }

    /// Whether the first parameter is a base ID list in this mode.
    pub fn takes_base_list(&self) -> bool {
        use Intrinsic::{Begin, End, XBegin, XEnd, XUndo};
        matches!((self.intrinsic, self.mode), (Begin | End, 3 | 4) | (XBegin | XEnd | XUndo, 3))
    }

    /// The DBCLOSE with which a session ends an open.
    pub fn closing(open: &str) -> Self {
        Self {
            open: open.into(),
            intrinsic: Intrinsic::Close,
            before: Vec::new(),
            mode: 1,
            after: Vec::new(),
            room: None,
            expectation: Some(Expectation::default()),
        }
    }
}

/// Where the mode stands among the terms, and whether it is written there or left to be 1.
fn mode_place(intrinsic: Intrinsic, terms: &[Term]) -> Option<(usize, bool)> {
    use Intrinsic::{Close, Control, Delete, Find, Get, Info, Lock, Open, Put, Update};
    let is_number = |place: usize| terms.get(place).is_some_and(Term::is_number);
    let (place, needed) = match intrinsic {
        Open => (2, true),
        Find | Get => (1, true),
        Put | Update | Delete => (1, false),
        Close | Info | Control | Lock => (terms.len().checked_sub(1)?, true),
        _ => (usize::from(!terms.is_empty() && !is_number(0)), false),
    };
    (place <= terms.len() && (is_number(place) || !needed)).then(|| (place, is_number(place)))
}

/// Whether the terms on either side of the mode are as many, and of the kind, that a call takes.
fn fits(intrinsic: Intrinsic, before: &[Term], after: &[Term]) -> bool {
    use Intrinsic::*;
    let is_pair = |term: &Term| matches!(term, Term::Pair(..));
    match intrinsic {
        Open => after.iter().all(is_pair),
        Find => (2..=4).contains(&after.len()),
        Get => after.len() <= 2 && !after.first().is_some_and(Term::is_number),
        Put | Update => after.first().is_some_and(|first| !first.is_number()),
        Delete => after.is_empty(),
        Close | Info | Control => before.len() <= 1,
        Lock => before.len() <= 1 || before.iter().all(|term| matches!(term, Term::Group(_))),
        Unlock | Error | Explain => before.is_empty() && after.is_empty(),
        _ => after.len() <= 1 && after.iter().all(Term::is_number),
    }
}

pub(super) fn open_name(name: &str) -> Fallible<String> {
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|next| next.is_ascii_alphanumeric() || "-_".contains(next));
    match is_name {
        true => Ok(name.into()),
        false => Err(format!("{name:?} is not a name: a letter, then letters, digits, - and _")),
    }
}

/// `name=value` terms, with their names in lower case.
pub(super) fn options(terms: &[Term]) -> Fallible<BTreeMap<String, String>> {
    let mut options = BTreeMap::new();
    for term in terms {
        let Term::Pair(name, value) = term else {
            return Err(format!("{term} is not of the form setting=value"));
        };
        if options.insert(name.to_ascii_lowercase(), value.plain()?.to_owned()).is_some() {
            return Err(format!("{name} is given twice"));
        }
    }
    Ok(options)
}
