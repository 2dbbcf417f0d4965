//! Checks a catalog that was read from a store, which may be damaged.

use std::collections::HashSet;

use super::catalog::{Catalog, Item, PathEnd, Set, SetKind};
use super::resolve::format_fault;
use super::syntax::{is_database_name, is_device, name_fault};
use super::{language, layout, limits};

type Checked = Result<(), String>;

fn ensure(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.to_owned()) }
}

fn check_name<'a>(name: &'a str, seen: &mut HashSet<&'a str>) -> Checked {
    ensure(name_fault(name).is_none(), "its name is not a legal one")?;
    ensure(seen.insert(name), "its name is used twice")
}

impl Catalog {
    /// Verifies all that the compiler guarantees, so that indexing by any number or position in
    /// the catalog cannot panic. The error names the first part that is wrong.
    pub(crate) fn check(&self) -> Result<(), String> {
        let is_named = is_database_name(&self.name) && self.name.len() <= limits::NAME_LENGTH;
        ensure(is_named, "the database's name is not a legal one")?;
        ensure(self.language <= language::HIGHEST, "the language is out of range")?;
        ensure((1..=limits::ITEMS).contains(&self.items.len()), "the item count is out of range")?;
        ensure((1..=limits::SETS).contains(&self.sets.len()), "the set count is out of range")?;

        let mut names = HashSet::new();
        for (index, item) in self.items.iter().enumerate() {
            check_name(&item.name, &mut names)
                .and_then(|()| check_item(index, item))
                .map_err(|fault| format!("item {}: {fault}", index + 1))?;
        }
        names.clear();
        for (index, set) in self.sets.iter().enumerate() {
            check_name(&set.name, &mut names)
                .and_then(|()| self.check_set(index, set))
                .map_err(|fault| format!("set {}: {fault}", index + 1))?;
        }
        Ok(())
    }

    fn check_set(&self, index: usize, set: &Set) -> Checked {
        ensure(set.number.index() == index, "its number is not its position")?;
        ensure(set.device.as_deref().is_none_or(is_device), "its device class is not a legal one")?;
        self.check_fields(set)?;
        if set.is_master() { self.check_master(set) } else { self.check_detail(set) }?;
        check_capacity(set)
    }

    fn check_fields(&self, set: &Set) -> Checked {
        ensure(
            (1..=limits::FIELDS).contains(&set.fields.len()),
            "its field count is out of range",
        )?;
        let mut offset = 0;
        for (position, field) in set.fields.iter().enumerate() {
            let item = self.items.get(field.item.index()).ok_or("a field has no item")?;
            ensure(field.format == item.format, "a field's format is not its item's")?;
            ensure(field.offset == offset, "its fields do not lie end to end")?;
            ensure(set.position_of(field.item) == Some(position), "it holds an item twice")?;
            offset += field.format.size();
        }
        ensure(offset / 2 <= limits::ENTRY_HALFWORDS, "its entry is too long")
    }

    fn check_master(&self, set: &Set) -> Checked {
        let key = set.key_field().ok_or("it is a master without a key")?;
        ensure(key.format.count == 1, "its key is a compound item")?;
        ensure(
            set.paths.is_empty() && set.primary_path.is_none(),
            "it is a master with search items",
        )?;
        let ends = self.sets.iter().flat_map(|detail| {
            let paths =
                detail.paths.iter().enumerate().filter(|(_, path)| path.master == set.number);
            paths.map(|(path, _)| PathEnd { detail: detail.number, path })
        });
        ensure(ends.eq(set.details.iter().copied()), "its paths are not those of its details")?;
        ensure(set.details.len() <= limits::MASTER_PATHS, "it has too many paths")?;
        let is_bare = set.fields.len() == 1 && !set.details.is_empty();
        ensure(set.kind == SetKind::Manual || is_bare, "it is automatic, but has data or no path")
    }

    fn check_detail(&self, set: &Set) -> Checked {
        let is_keyed = set.key.is_some() || set.indexed || !set.details.is_empty();
        ensure(!is_keyed, "it is a detail with a key, an index or details")?;
        ensure(set.paths.len() <= limits::DETAIL_PATHS, "it has too many paths")?;
        let has_primary =
            set.primary_path.map_or(set.paths.is_empty(), |path| path < set.paths.len());
        ensure(has_primary, "its primary path is not one of its paths")?;
        let is_long_enough = set.entry_size() / 2 >= limits::PATHLESS_ENTRY_HALFWORDS;
        ensure(is_long_enough || !set.paths.is_empty(), "its entry is too short")?;
        let in_order = set.paths.is_sorted_by(|a, b| a.search < b.search);
        ensure(in_order, "its paths are not in the order of their search items")?;
        for path in &set.paths {
            let master = self.sets[..set.number.index()].get(path.master.index());
            let key = master.and_then(Set::key_field).ok_or("a path leads to no earlier master")?;
            let search =
                set.fields.get(path.search).ok_or("a search item is not one of its fields")?;
            ensure(search.format == key.format, "a search item is unlike its master's key")?;
            let is_sound =
                path.sort.is_none_or(|sort| sort < set.fields.len() && sort != path.search);
            ensure(is_sound, "a sort item is not another of its fields")?;
        }
        Ok(())
    }
}

fn check_item(index: usize, item: &Item) -> Checked {
    ensure(item.number.index() == index, "its number is not its position")?;
    let is_legal = item.format.size() > 0 && format_fault(item.format).is_none();
    ensure(is_legal, "its length is not a legal one")
}

fn check_capacity(set: &Set) -> Checked {
    let (capacity, factor) = (set.capacity, set.blocking_factor);
    let fits = factor > 0 && layout::block(set.media_record(), factor) <= limits::BLOCK_HALFWORDS;
    ensure(fits, "its blocking factor is out of range")?;
    let in_range = capacity.maximum <= limits::CAPACITY;
    ensure(
        in_range && (1..=capacity.maximum).contains(&capacity.initial),
        "its capacity is out of range",
    )?;
    let steps_fit = if capacity.is_expandable() {
        (1..=capacity.maximum - capacity.initial).contains(&capacity.increment)
            && capacity.percent <= limits::DETAIL_PERCENT
    } else {
        capacity == layout::fixed(capacity.maximum)
    };
    ensure(steps_fit, "its increment is out of range")?;
    let in_blocks = [capacity.maximum, capacity.initial, capacity.increment]
        .iter()
        .all(|entries| entries.is_multiple_of(factor.into()));
    let is_fixed_master = set.is_master() && !capacity.is_expandable();
    ensure(in_blocks || is_fixed_master, "its capacity is not a whole number of blocks")
}
