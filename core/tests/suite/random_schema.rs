//! A strategy for the text of random valid schemas.
//!
//! The database is called `RANDOM`. Classes 1 to 4 have the passwords `pass1` to `pass4`, and class
//! lists name classes 0 to 4. Capacities are mostly tiny, so that a few calls make synonyms, expand
//! a set and fill it. Any mix of the choices below gives a valid schema, so shrinking keeps it valid.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{Index, select};

/// `$CONTROL BLOCKMAX`, and the longest entry that the choices allow, leave room for this factor.
const HIGHEST_FACTOR: u8 = 4;

#[derive(Clone, Debug)]
struct ItemPlan {
    format: String,
    lists: String,
}

#[derive(Clone, Debug)]
struct MasterPlan {
    automatic: bool,
    indexed: bool,
    key: ItemPlan,
    key_position: Index,
    data: Vec<Index>,
    lists: String,
    capacity: String,
}

#[derive(Clone, Debug)]
struct PathPlan {
    master: Index,
    position: Index,
    sort: Option<Index>,
    /// Whether the search item is the master's key item itself, where that is still free.
    shares_key: bool,
}

#[derive(Clone, Debug)]
struct DetailPlan {
    paths: Vec<PathPlan>,
    primary: Option<Index>,
    data: Vec<Index>,
    lists: String,
    capacity: String,
}

/// The text of a valid schema with one to three masters and up to three details.
pub fn schema_text() -> impl Strategy<Value = String> {
    (vec(item(any_format()), 1..8), vec(master(), 1..=3), vec(detail(), 0..=3))
        .prop_map(|(items, masters, details)| write(&items, &masters, &details))
}

fn simple_format() -> impl Strategy<Value = String> {
    let of = |letters: &'static [char], lengths: &'static [u8]| {
        (select(letters), select(lengths)).prop_map(|(letter, length)| format!("{letter}{length}"))
    };
    prop_oneof![
        4 => of(&['I', 'J', 'K'], &[1, 1, 2, 2, 4, 3, 5]),
        3 => of(&['X', 'U'], &[2, 4, 6, 12]),
        2 => of(&['R', 'E'], &[2, 2, 4, 4, 1, 3]),
        1 => of(&['Z'], &[2, 4, 10, 18, 20]),
        1 => of(&['P'], &[4, 8, 12, 20, 28]),
    ]
}

fn any_format() -> impl Strategy<Value = String> {
    prop_oneof![
        6 => simple_format(),
        1 => (2..=3, simple_format()).prop_map(|(count, format)| format!("{count}{format}")),
        1 => select(&["2X3", "4U1", "2Z5", "2P6", "4P3", "4P1"][..]).prop_map(str::to_owned),
    ]
}

fn lists() -> impl Strategy<Value = String> {
    let list = || vec(select(&["0", "1", "2", "3", "4"][..]), 0..4).prop_map(|list| list.join(","));
    weighted(0.4, (list(), list()))
        .prop_map(|lists| lists.map_or(String::new(), |(read, write)| format!(" ({read}/{write})")))
}

fn item(format: impl Strategy<Value = String>) -> impl Strategy<Value = ItemPlan> {
    (format, lists()).prop_map(|(format, lists)| ItemPlan { format, lists })
}

fn capacity() -> impl Strategy<Value = String> {
    let factor = || 1..=HIGHEST_FACTOR;
    let increment = select(&["", ", 1", ", 2", ", 3", ", 50%", ", 100%"][..]);
    prop_oneof![
        5 => (1..=13u32, factor()).prop_map(|(maximum, factor)| format!("{maximum}({factor})")),
        4 => (1..=7u32, 1..=16u32, factor(), increment).prop_map(|(initial, room, factor, increment)| {
            format!("{}({factor}), {initial}{increment}", initial + room)
        }),
        1 => (1..=200u32).prop_map(|maximum| maximum.to_string()),
    ]
}

fn master() -> impl Strategy<Value = MasterPlan> {
    let flags = (any::<bool>(), prop::bool::weighted(0.25));
    (flags, item(simple_format()), any::<Index>(), vec(any::<Index>(), 0..4), lists(), capacity())
        .prop_map(|((automatic, indexed), key, key_position, data, lists, capacity)| MasterPlan {
            automatic,
            indexed,
            key,
            key_position,
            data,
            lists,
            capacity,
        })
}

fn detail() -> impl Strategy<Value = DetailPlan> {
    let path =
        (any::<Index>(), any::<Index>(), weighted(0.4, any::<Index>()), any::<bool>()).prop_map(
            |(master, position, sort, shares_key)| PathPlan { master, position, sort, shares_key },
        );
    (vec(path, 0..=3), any::<Option<Index>>(), vec(any::<Index>(), 1..5), lists(), capacity())
        .prop_map(|(paths, primary, data, lists, capacity)| DetailPlan {
            paths,
            primary,
            data,
            lists,
            capacity,
        })
}

fn data_fields(picks: &[Index], item_count: usize) -> Vec<String> {
    let mut fields = Vec::new();
    for name in picks.iter().map(|pick| format!("DATA-{}", pick.index(item_count))) {
        if !fields.contains(&name) {
            fields.push(name);
        }
    }
    fields
}

fn define(name: &str, item: &ItemPlan) -> String {
    format!("  {name}, {}{};\n", item.format, item.lists)
}

fn set(heading: &str, fields: &[String], capacity: &str) -> String {
    format!("  NAME: {heading};\n  ENTRY: {};\n  CAPACITY: {capacity};\n", fields.join(",\n    "))
}

fn write(data: &[ItemPlan], masters: &[MasterPlan], details: &[DetailPlan]) -> String {
    let mut items = String::new();
    let mut sets = String::new();
    for (number, item) in data.iter().enumerate() {
        items += &define(&format!("DATA-{number}"), item);
    }
    for (number, master) in masters.iter().enumerate() {
        items += &define(&format!("KEY-{number}"), &master.key);
        let paths = details.iter().flat_map(|detail| &detail.paths);
        let count = paths.filter(|path| path.master.index(masters.len()) == number).count();
        let (kind, mut fields) = if master.automatic && count > 0 {
            ("AUTOMATIC", Vec::new())
        } else {
            ("MANUAL", data_fields(&master.data, data.len()))
        };
        fields
            .insert(master.key_position.index(fields.len() + 1), format!("KEY-{number}({count})"));
        let indexed = if master.indexed { "/INDEXED" } else { "" };
        let heading = format!("MASTER-{number}, {kind}{indexed}{}", master.lists);
        sets += &set(&heading, &fields, &master.capacity);
    }
    for (number, detail) in details.iter().enumerate() {
        let fields = detail_fields(number, detail, data.len(), masters, &mut items);
        sets +=
            &set(&format!("DETAIL-{number}, DETAIL{}", detail.lists), &fields, &detail.capacity);
    }
    format!(
        "$CONTROL ODDPALLOWED,BLOCKMAX=1024\nBEGIN DATABASE RANDOM;\n\
         PASSWORDS: 1 pass1; 2 pass2; 3 pass3; 4 pass4;\nITEMS:\n{items}SETS:\n{sets}END.\n"
    )
}

/// The fields of a detail. Adds the items that only this detail uses to `items`.
fn detail_fields(
    number: usize,
    detail: &DetailPlan,
    item_count: usize,
    masters: &[MasterPlan],
    items: &mut String,
) -> Vec<String> {
    let mut names = data_fields(&detail.data, item_count);
    if detail.paths.is_empty() {
        // A detail without paths needs two halfwords.
        names.push(format!("FILLER-{number}"));
        *items += &format!("  FILLER-{number}, X2;\n");
    }
    let mut search_items = Vec::new();
    for (index, path) in detail.paths.iter().enumerate() {
        let master = path.master.index(masters.len());
        let mut name = format!("KEY-{master}");
        if !path.shares_key || names.contains(&name) {
            name = format!("SEARCH-{number}-{index}");
            *items += &define(&name, &masters[master].key);
        }
        names.insert(path.position.index(names.len() + 1), name.clone());
        search_items.push(name);
    }
    let field = |name: &String| {
        let Some(index) = search_items.iter().position(|search| search == name) else {
            return name.clone();
        };
        let path = &detail.paths[index];
        let others: Vec<_> = names.iter().filter(|other| *other != name).collect();
        let sort = path.sort.map_or(String::new(), |sort| format!("({})", sort.get(&others)));
        let is_primary = detail.primary.is_some_and(|pick| pick.index(search_items.len()) == index);
        let mark = if is_primary { "!" } else { "" };
        format!("{name}({mark}MASTER-{}{sort})", path.master.index(masters.len()))
    };
    names.iter().map(field).collect()
}
