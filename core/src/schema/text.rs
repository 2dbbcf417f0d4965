//! A catalog back as DBSCHEMA text.

use super::catalog::{Catalog, ClassLists, Item, Set, SetKind};
use super::commands::Controls;
use super::layout::{self, Increment};
use super::limits::{CLASS, COLUMNS};
use super::resolve::is_odd_packed;

const INDENT: &str = "            ";

impl Catalog {
    /// DBSCHEMA text that compiles to this catalog, with lines of at most 72 columns.
    ///
    /// It has no passwords, since a catalog holds none. The language has no words for character
    /// sets and real formats either: give those as [`CompileOptions`](super::CompileOptions).
    pub fn to_schema_text(&self) -> String {
        let mut text = self.control_line();
        text += &format!("BEGIN DATABASE {}", self.name);
        if self.language != 0 {
            text += &format!(", LANGUAGE: {}", self.language);
        }
        text += ";\n\nPASSWORDS:\n\nITEMS:\n";
        text.extend(self.items.iter().map(item_statement));
        text += "\nSETS:\n";
        text.extend(self.sets.iter().map(|set| self.set_statements(set)));
        text + "END.\n"
    }

    fn control_line(&self) -> String {
        let block = |set: &Set| layout::block(set.media_record(), set.blocking_factor);
        let longest = self.sets.iter().map(block).max().unwrap_or(0);
        let block_max = format!("BLOCKMAX={longest}");
        let options = [
            (longest > Controls::default().block_max, block_max.as_str()),
            (self.jumbo, "JUMBO"),
            (self.large_sets, "LARGESET"),
            (self.items.iter().any(|item| is_odd_packed(item.format)), "ODDPALLOWED"),
        ];
        let needed: Vec<&str> =
            options.iter().filter(|(on, _)| *on).map(|(_, text)| *text).collect();
        if needed.is_empty() { String::new() } else { format!("$CONTROL {}\n", needed.join(",")) }
    }

    fn set_statements(&self, set: &Set) -> String {
        let kind = match set.kind {
            SetKind::Manual => "MANUAL",
            SetKind::Automatic => "AUTOMATIC",
            SetKind::Detail => "DETAIL",
        };
        let indexed = if set.indexed { "/INDEXED" } else { "" };
        let device = set.device.as_ref().map(|device| format!(", {device}")).unwrap_or_default();
        let lists = class_lists(set.classes);
        let fields: Vec<String> =
            (0..set.fields.len()).map(|index| self.field(set, index)).collect();
        format!(
            "{}  ENTRY:    {};\n  CAPACITY: {};\n\n",
            wrapped(&format!("  NAME:     {}, {kind}{indexed}{lists}{device};", set.name)),
            fields.join(&format!(",\n{INDENT}")),
            capacity(set)
        )
    }

    fn field(&self, set: &Set, index: usize) -> String {
        let name = |index: usize| &self.item(set.fields[index].item).name;
        if set.key == Some(index) {
            return format!("{}({})", name(index), set.details.len());
        }
        let Some(number) = set.paths.iter().position(|path| path.search == index) else {
            return name(index).clone();
        };
        let path = set.paths[number];
        let primary = if set.primary_path == Some(number) { "!" } else { "" };
        let sort = path.sort.map(|sort| format!("({})", name(sort))).unwrap_or_default();
        format!("{}({primary}{}{sort})", name(index), self.set(path.master).name)
    }
}

fn item_statement(item: &Item) -> String {
    let format = item.format;
    let count = if format.count == 1 { String::new() } else { format.count.to_string() };
    wrapped(&format!(
        "  {:<18}{count}{}{}{};",
        format!("{},", item.name),
        format.kind.letter(),
        format.length,
        class_lists(item.classes)
    ))
}

fn class_lists(lists: ClassLists) -> String {
    let list = |classes: u64| {
        let members = (0..=CLASS).filter(|class| classes >> class & 1 == 1);
        members.map(|class| class.to_string()).collect::<Vec<_>>().join(",")
    };
    if lists == ClassLists::ABSENT {
        String::new()
    } else {
        format!(" ({}/{})", list(lists.read), list(lists.write))
    }
}

fn capacity(set: &Set) -> String {
    let (capacity, factor) = (set.capacity, set.blocking_factor);
    let maximum = format!("{}({factor})", capacity.maximum);
    if !capacity.is_expandable() {
        return maximum;
    }
    let step = Increment::Percent(capacity.percent);
    let is_percent = (1..=layout::highest_percent(set.is_master())).contains(&capacity.percent)
        && layout::expandable(capacity.maximum, capacity.initial, step, factor) == capacity;
    if is_percent {
        format!("{maximum}, {}, {}%", capacity.initial, capacity.percent)
    } else {
        format!("{maximum}, {}, {}", capacity.initial, capacity.increment)
    }
}

/// Breaks a statement after commas so that it stays within 72 columns.
fn wrapped(statement: &str) -> String {
    let mut text = String::new();
    let mut column = 0;
    for piece in statement.split_inclusive(',') {
        if column + piece.len() > COLUMNS {
            text += "\n";
            text += INDENT;
            column = INDENT.len();
        }
        text += piece;
        column += piece.len();
    }
    text + "\n"
}
