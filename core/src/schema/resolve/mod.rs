//! The rules that join statements: names, keys, paths and sizes.
//!
//! A definition with a fault keeps its name, and whatever depends on it goes unchecked, so that
//! one fault gives one message.

mod capacity;
mod entry;

use std::collections::{HashMap, HashSet};

use super::catalog::{Catalog, Item, ItemNumber, PathEnd, Set, SetKind, SetNumber};
use super::commands::Commands;
use super::diagnostic::{Report, excerpt};
use super::limits;
use super::source::{Source, Span};
use super::syntax::{ItemSyntax, Number, SchemaSyntax, SetSyntax, Word};
use crate::value::{Format, ItemType};

/// What details need to know about a master.
#[derive(Default)]
struct Master {
    /// The key, as an index into the items.
    key: Option<usize>,
    path_count: Option<Number>,
    details: Vec<PathEnd>,
}

struct Resolver<'a> {
    syntax: &'a SchemaSyntax,
    commands: &'a Commands,
    report: &'a mut Report,
    items: HashMap<&'a str, usize>,
    sets: HashMap<&'a str, usize>,
    /// The undefined names that have been reported, since one definition mends all their uses.
    undefined_items: HashSet<String>,
    undefined_sets: HashSet<String>,
    /// The format of each item that has a sound one.
    formats: Vec<Option<Format>>,
    /// One for each set so far; a detail's is empty.
    masters: Vec<Master>,
    /// Whether a path may have been meant for a master that it did not reach.
    lost_paths: bool,
}

/// Checks `syntax`, and builds its catalog if the whole schema is free of errors.
pub(super) fn resolve(
    syntax: &SchemaSyntax,
    source: &Source,
    commands: &Commands,
    report: &mut Report,
) -> Option<Catalog> {
    let item_names = syntax.items.iter().map(|item| &item.name);
    let set_names = syntax.sets.iter().map(|set| &set.name);
    let items = Namespace::ITEMS.index(item_names, source, report);
    let sets = Namespace::SETS.index(set_names, source, report);
    let mut resolver = Resolver {
        syntax,
        commands,
        report,
        items,
        sets,
        undefined_items: HashSet::new(),
        undefined_sets: HashSet::new(),
        formats: Vec::new(),
        masters: Vec::new(),
        lost_paths: syntax.lost_sets,
    };
    resolver.formats = syntax.items.iter().map(|item| resolver.format(item)).collect();
    let sets: Vec<Option<Set>> =
        syntax.sets.iter().enumerate().map(|(index, set)| resolver.set(index, set)).collect();
    resolver.check_path_counts();
    if sets.is_empty() && !syntax.lost_sets {
        let help = "define at least one set after SETS:";
        resolver.report.error(syntax.end, "DATABASE HAS NO DATA SETS", help);
    }
    if resolver.report.errors > 0 {
        return None;
    }
    resolver.catalog(sets.into_iter().collect::<Option<_>>()?)
}

struct Namespace {
    noun: &'static str,
    limit: usize,
    duplicate: &'static str,
    too_many: &'static str,
}

impl Namespace {
    const ITEMS: Self = Self {
        noun: "item",
        limit: limits::ITEMS,
        duplicate: "DUPLICATE ITEM NAME",
        too_many: "TOO MANY DATA ITEMS",
    };
    const SETS: Self = Self {
        noun: "set",
        limit: limits::SETS,
        duplicate: "DUPLICATE SET NAME",
        too_many: "TOO MANY DATA SETS",
    };

    fn index<'a>(
        &self,
        names: impl Iterator<Item = &'a Word>,
        source: &Source,
        report: &mut Report,
    ) -> HashMap<&'a str, usize> {
        let Self { noun, limit, .. } = *self;
        let names: Vec<&Word> = names.collect();
        let mut indexes = HashMap::new();
        for (index, name) in names.iter().enumerate().filter(|(_, name)| !name.text.is_empty()) {
            let first = *indexes.entry(name.text.as_str()).or_insert(index);
            if first != index {
                let line = source.line_of(names[first].span.start) + 1;
                let help = format!("line {line} defines this {noun} already; rename or remove one");
                report.error(name.span, self.duplicate, help);
            }
        }
        if let Some(extra) = names.get(limit) {
            let help = format!("a database has at most {limit} {noun}s; this has {}", names.len());
            report.error(extra.span, self.too_many, help);
        }
        indexes
    }
}

/// Why an item cannot have `format`: the message and the help.
pub(super) fn format_fault(format: Format) -> Option<(&'static str, String)> {
    let units = usize::from(format.count) * usize::from(format.length);
    let rule = match format.kind {
        ItemType::P if units % 4 != 0 => Some(("nibbles", "a multiple of 4")),
        ItemType::X | ItemType::U | ItemType::Z if units % 2 != 0 => Some(("bytes", "even")),
        _ => None,
    };
    if let Some((unit, needed)) = rule {
        let help = format!("count times length is {units} {unit}; make it {needed}");
        return Some(("ITEM LENGTH NOT INTEGRAL WORDS", help));
    }
    let (halfwords, limit) = (format.size() / 2, limits::ITEM_HALFWORDS);
    (halfwords > limit).then(|| {
        (
            "ITEM TOO LONG",
            format!("it has {halfwords} halfwords; split it into items of {limit} or less"),
        )
    })
}

/// Whether a format needs `$CONTROL ODDPALLOWED`.
pub(super) fn is_odd_packed(format: Format) -> bool {
    format.kind == ItemType::P && format.length % 2 == 1
}

impl Resolver<'_> {
    fn format(&mut self, item: &ItemSyntax) -> Option<Format> {
        let (format, span) = item.format?;
        if let Some((message, help)) = format_fault(format) {
            self.report.error(span, message, help);
            return None;
        }
        if is_odd_packed(format) && !self.commands.at(span.start).odd_packed {
            let help = "make the length even, or put $CONTROL ODDPALLOWED before this item";
            self.report.error(span, "ODD SUBITEM LENGTH FOR TYPE P", help);
        }
        Some(format)
    }

    fn set(&mut self, index: usize, set: &SetSyntax) -> Option<Set> {
        self.masters.push(Master::default());
        let entry = self.entry(index, set);
        let (blocking_factor, capacity) = self.capacity(set, entry.as_ref())?;
        let entry = entry?;
        Some(Set {
            number: SetNumber::from_index(index % limits::SETS),
            name: set.name.text.clone(),
            kind: set.kind?,
            classes: set.classes,
            fields: entry.fields,
            key: entry.key,
            indexed: set.indexed,
            details: Vec::new(),
            paths: entry.paths,
            primary_path: entry.primary_path,
            capacity,
            blocking_factor,
            device: set.device.clone(),
        })
    }

    fn check_path_counts(&mut self) {
        for (set, master) in self.syntax.sets.iter().zip(&self.masters) {
            let (Some(count), attached) = (master.path_count, master.details.len()) else {
                continue;
            };
            if (attached as u64) < count.value && !self.lost_paths {
                let remedy = match (set.kind, attached) {
                    (Some(SetKind::Automatic), 0) => "remove the set".to_owned(),
                    _ => format!("change the count to {attached}"),
                };
                let help = format!(
                    "the path count of {} is {}, but its details make {attached}; \
                     add the missing paths, or {remedy}",
                    excerpt(&set.name.text),
                    count.value
                );
                self.report.error(count.span, "MASTER DATA SET LACKS EXPECTED DETAILS", help);
            }
        }
    }

    fn catalog(&mut self, mut sets: Vec<Set>) -> Option<Catalog> {
        for (set, master) in sets.iter_mut().zip(&mut self.masters) {
            set.details = std::mem::take(&mut master.details);
        }
        let item = |(index, item): (usize, &ItemSyntax)| {
            Some(Item {
                number: ItemNumber::from_index(index),
                name: item.name.text.clone(),
                format: self.formats[index]?,
                classes: item.classes,
            })
        };
        let catalog = Catalog {
            name: self.syntax.name.as_ref()?.text.clone(),
            language: self.syntax.language.map_or(0, |(number, _)| number),
            items: self.syntax.items.iter().enumerate().map(item).collect::<Option<_>>()?,
            sets,
            jumbo: self.syntax.sets.iter().any(|set| self.commands.at(set.name.span.start).jumbo),
            large_sets: self.commands.at(self.syntax.end.start).large_sets,
        };
        if let Some((1.., span)) = self.syntax.language {
            self.warn_of_collation(&catalog, span);
        }
        Some(catalog)
    }

    fn warn_of_collation(&mut self, catalog: &Catalog, span: Span) {
        let is_ordered =
            |set: &Set| set.indexed || set.paths.iter().any(|path| path.sort.is_some());
        if catalog.sets.iter().any(is_ordered) {
            let help = "sorted chains and indexes are in the order of the bytes, as for \
                        NATIVE-3000; check programs that rely on this language's order";
            self.report.warn(span, "LANGUAGE DOES NOT CHANGE THE ORDER OF TEXT", help);
        }
    }
}
