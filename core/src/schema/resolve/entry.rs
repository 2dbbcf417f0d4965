//! A set's fields, with a master's key or a detail's paths.

use std::collections::HashSet;

use super::Resolver;
use crate::schema::catalog::{Field, ItemNumber, Path, PathEnd, SetKind, SetNumber};
use crate::schema::diagnostic::{excerpt, nearest};
use crate::schema::limits;
use crate::schema::syntax::{FieldSyntax, Link, Number, SetSyntax, Word};

const BAD_COUNT: &str = "BAD PATH COUNT OR TERMINATOR";
/// Looking for a similar name is slow, so only this many errors get one.
const SUGGESTIONS: usize = 50;

#[derive(Default)]
pub(super) struct Entry {
    pub fields: Vec<Field>,
    pub key: Option<usize>,
    pub paths: Vec<Path>,
    pub primary_path: Option<usize>,
    pub path_count: usize,
}

impl Resolver<'_> {
    /// Checks the entry of the set at `index`. Returns it if its length is known.
    pub(super) fn entry(&mut self, index: usize, set: &SetSyntax) -> Option<Entry> {
        let mut seen = HashSet::new();
        for field in &set.fields {
            if !self.items.contains_key(field.name.text.as_str()) {
                self.undefined_item(&field.name);
            } else if !seen.insert(&field.name.text) {
                let help =
                    "an item may be in an entry only once; remove it, or define a second item";
                self.report.error(field.name.span, "DUPLICATE ITEM SPECIFIED", help);
            }
        }
        if let Some(extra) = set.fields.get(limits::FIELDS) {
            let help = format!("an entry has at most {} items", limits::FIELDS);
            self.report.error(extra.name.span, "TOO MANY ITEMS SPECIFIED", help);
        }
        self.lost_paths |=
            set.kind.is_none() || (set.kind == Some(SetKind::Detail) && !set.entry_is_whole);

        let mut entry = Entry::default();
        match set.kind? {
            SetKind::Detail => self.paths(index, set, &mut entry),
            kind => self.key(index, kind, set, &mut entry),
        }
        let mut offset = 0;
        for field in &set.fields {
            let item = self.item_index(&field.name).filter(|item| *item < limits::ITEMS)?;
            let format = self.formats[item]?;
            entry.fields.push(Field { item: ItemNumber::from_index(item), format, offset });
            offset += format.size();
        }
        (set.entry_is_whole && set.fields.len() <= limits::FIELDS).then_some(entry)
    }

    fn item_index(&self, name: &Word) -> Option<usize> {
        self.items.get(name.text.as_str()).copied()
    }

    fn undefined_item(&mut self, name: &Word) {
        let is_new = self.undefined_items.insert(name.text.clone());
        if is_new && !self.syntax.lost_items {
            let items = self.syntax.items.iter().take(limits::ITEMS).map(|item| &item.name);
            let help = self.advise(name, items, "define it in the ITEMS: part");
            self.report.error(name.span, "UNDEFINED ITEM REFERENCED", help);
        }
    }

    /// The index of a key or search item, if it is defined and simple.
    fn simple_item(&mut self, name: &Word) -> Option<usize> {
        let item = self.item_index(name)?;
        let count = self.formats[item]?.count;
        if count > 1 {
            let help = format!("it has {count} sub-items; a key or search item must have one");
            self.report.error(name.span, "SEARCH ITEM NOT SIMPLE", help);
        }
        (count == 1).then_some(item)
    }

    fn key(&mut self, index: usize, kind: SetKind, set: &SetSyntax, entry: &mut Entry) {
        let mut has_link = false;
        for (position, field) in set.fields.iter().enumerate() {
            match &field.link {
                None => continue,
                Some(Link::Path { master, .. }) => {
                    self.lost_paths = true;
                    let help = "a master's key takes the number of its paths, as in ITEM(1); \
                                only a DETAIL names a master";
                    self.report.error(master.span, BAD_COUNT, help);
                }
                Some(Link::PathCount(count)) if entry.key.is_some() => {
                    let help = "a master has one key; remove the path count from the other items";
                    self.report.error(count.span, "MORE THAN ONE KEY ITEM", help);
                }
                Some(Link::PathCount(count)) => {
                    entry.key = Some(position);
                    self.masters[index].key = self.simple_item(&field.name);
                    self.masters[index].path_count = self.path_count(kind, *count);
                    entry.path_count =
                        self.masters[index].path_count.map_or(0, |count| count.value as usize);
                }
            }
            has_link = true;
        }
        if !set.entry_is_whole {
            return;
        }
        if !has_link {
            let help =
                "mark the key with the number of its paths, as in ITEM(1), or ITEM(0) for none";
            self.report.error(set.name.span, "MASTER DATA SET LACKS SEARCH ITEM", help);
        }
        let other = set.fields.get(usize::from(entry.key.unwrap_or(0) == 0));
        if let (SetKind::Automatic, Some(other)) = (kind, other) {
            let help = "remove the other items, or make the set MANUAL";
            self.report.error(other.name.span, "AUTOMATIC MASTER MUST HAVE SEARCH ITEM ONLY", help);
        }
    }

    fn path_count(&mut self, kind: SetKind, count: Number) -> Option<Number> {
        let help = match count.value {
            0 if kind == SetKind::Automatic => {
                "an automatic master needs a path; give it one, or make the set MANUAL".to_owned()
            }
            value if value > limits::MASTER_PATHS as u64 => {
                format!("a master has at most {} paths", limits::MASTER_PATHS)
            }
            _ => return Some(count),
        };
        self.report.error(count.span, BAD_COUNT, help);
        None
    }

    fn paths(&mut self, index: usize, set: &SetSyntax, entry: &mut Entry) {
        for (search, field) in set.fields.iter().enumerate() {
            let (primary, master, sort) = match &field.link {
                None => continue,
                Some(Link::Path { primary, master, sort }) => (primary, master, sort),
                Some(Link::PathCount(count)) => {
                    self.lost_paths = true;
                    let help = "a detail's search item names its master, as in ITEM(MASTER); \
                                only a master has a path count";
                    self.report.error(count.span, BAD_COUNT, help);
                    continue;
                }
            };
            let path = entry.path_count;
            entry.path_count += 1;
            if path == limits::DETAIL_PATHS {
                let help = format!("a detail has at most {} search items", limits::DETAIL_PATHS);
                self.report.error(field.name.span, "TOO MANY PATHS IN DATA SET", help);
            }
            if let Some(mark) = primary
                && entry.primary_path.replace(path).is_some()
            {
                let help = "keep the ! on one path only";
                self.report.error(*mark, "MORE THAN ONE PRIMARY MASTER", help);
            }
            let sort = sort.as_ref().filter(|_| path < limits::DETAIL_PATHS);
            let sort = sort.and_then(|sort| self.sort_item(set, field, sort));
            let item = self.simple_item(&field.name);
            match self.master(index, master) {
                Some(found) => {
                    let detail = SetNumber::from_index(index % limits::SETS);
                    self.attach(found, master, PathEnd { detail, path });
                    self.match_key(found, &field.name, item);
                    let master = SetNumber::from_index(found % limits::SETS);
                    entry.paths.push(Path { master, search, sort });
                }
                None => self.lost_paths = true,
            }
        }
        let first_unsorted = entry.paths.iter().position(|path| path.sort.is_none());
        let first = (!entry.paths.is_empty()).then_some(0);
        entry.primary_path = entry.primary_path.or(first_unsorted).or(first);
    }

    /// The index of the master that the detail at `detail` names.
    fn master(&mut self, detail: usize, name: &Word) -> Option<usize> {
        const UNDEFINED: &str = "UNDEFINED SET REFERENCED";
        let Some(&index) = self.sets.get(name.text.as_str()) else {
            let is_new = self.undefined_sets.insert(name.text.clone());
            if is_new && !self.syntax.lost_sets {
                let sets = self.syntax.sets.iter().take(limits::SETS).map(|set| &set.name);
                let help = self.advise(name, sets, "define the master before this detail");
                self.report.error(name.span, UNDEFINED, help);
            }
            return None;
        };
        if self.syntax.sets[index].kind? == SetKind::Detail {
            let help = "this set is a detail; a path leads to a MANUAL or AUTOMATIC master";
            self.report.error(name.span, "REFERENCED SET NOT A MASTER", help);
            return None;
        }
        if index > detail {
            let help = "this master is defined further down; move it above the detail";
            self.report.error(name.span, UNDEFINED, help);
            return None;
        }
        Some(index)
    }

    fn attach(&mut self, index: usize, name: &Word, end: PathEnd) {
        let master = &mut self.masters[index];
        if let Some(count) = master.path_count
            && master.details.len() as u64 == count.value
        {
            let help = format!(
                "the path count of {} is {}, and this is one more; raise the count after its key",
                excerpt(&name.text),
                count.value
            );
            self.report.error(name.span, "SET HAS NO PATHS AVAILABLE", help);
        }
        master.details.push(end);
    }

    fn match_key(&mut self, master: usize, name: &Word, item: Option<usize>) {
        let (Some(key), Some(item)) = (self.masters[master].key, item) else { return };
        let (Some(theirs), Some(ours)) = (self.formats[key], self.formats[item]) else { return };
        let message = if ours.kind != theirs.kind {
            "SEARCH ITEMS NOT OF SAME TYPE"
        } else if ours.length != theirs.length {
            "SEARCH ITEMS NOT OF SAME LENGTH"
        } else {
            return;
        };
        let help = format!(
            "this item is {}{}, but the master's key {} is {}{}; define them alike",
            ours.kind.letter(),
            ours.length,
            excerpt(&self.syntax.items[key].name.text),
            theirs.kind.letter(),
            theirs.length,
        );
        self.report.error(name.span, message, help);
    }

    /// The position of a sort item. HP documents only U, K and X, but real schemas use any type.
    fn sort_item(&mut self, set: &SetSyntax, search: &FieldSyntax, sort: &Word) -> Option<usize> {
        if sort.text == search.name.text {
            let help = "all entries of a chain have the same search item; sort by another item";
            self.report.error(sort.span, "SORT ITEM SAME AS SEARCH ITEM", help);
            return None;
        }
        let position = set.fields.iter().position(|field| field.name.text == sort.text);
        if position.is_none() && set.entry_is_whole {
            let fields = set.fields.iter().take(limits::FIELDS).map(|field| &field.name);
            let help =
                self.advise(sort, fields, "add it to this entry, or sort by one of its items");
            self.report.error(sort.span, "SORT ITEM NOT IN DATA SET", help);
        }
        position
    }

    /// Help for a name that is not among `known`.
    fn advise<'a>(
        &self,
        name: &Word,
        known: impl Iterator<Item = &'a Word>,
        advice: &str,
    ) -> String {
        let known =
            known.map(|word| word.text.as_str()).filter(|text| text.len() <= limits::NAME_LENGTH);
        match (self.report.errors < SUGGESTIONS).then(|| nearest(&name.text, known)).flatten() {
            Some(similar) => format!("did you mean {similar}? If not, {advice}"),
            None => advice.to_owned(),
        }
    }
}
