//! FIND, LIST and REPORT ALL.

use openturbo_core::everyday::{Column, Cursor, DataSet, Record};
use openturbo_core::value::{ItemType, Value};
use serde_json::Map;

use super::Shell;
use super::words::Words;
use crate::console::Console;
use crate::failure::{Failure, Outcome};
use crate::output;

/// Each operator of a condition, and QUERY's spellings of it.
const OPERATORS: [(&str, &[&str]); 7] = [
    ("=", &["=", "IS", "IE", "EQ"]),
    ("<>", &["<>", "#", "ISNOT", "INE", "NE"]),
    ("<", &["<", "ILT", "LT"]),
    (">=", &[">=", "INLT", "GE"]),
    (">", &[">", "IGT", "GT"]),
    ("<=", &["<=", "INGT", "LE"]),
    ("BETWEEN", &["IB"]),
];

/// `[set.]item[(n)]`
pub(super) struct ItemName {
    set: Option<String>,
    pub item: String,
    /// Counted from 0.
    pub sub_item: usize,
}

struct Relation {
    /// `AND` or `OR`; empty for the first.
    connector: &'static str,
    name: ItemName,
    operator: &'static str,
    values: Vec<(String, bool)>,
}

impl ItemName {
    pub fn read(words: &mut Words) -> Outcome<Self> {
        let name = words.name()?;
        let name = name.rsplit(':').next().unwrap_or_default();
        let (set, item) =
            name.split_once('.').map_or((None, name), |(set, item)| (Some(set.into()), item));
        let mut sub_item = 0;
        if words.skip("(") {
            let number =
                words.value()?.text.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            sub_item = number.ok_or_else(|| Failure::new("sub-items are numbered from 1"))?;
            words.expect(")")?;
        }
        Ok(Self { set, item: item.into(), sub_item })
    }

    pub fn column<'a>(&self, set: &'a DataSet) -> Outcome<&'a Column> {
        let column = set.plan().column(&self.item)?;
        if self.sub_item >= column.format.count.into() {
            return Err(Failure::new(format_args!(
                "{} has {} sub-items",
                column.name, column.format.count
            )));
        }
        Ok(column)
    }

    fn is_in(&self, set: &DataSet) -> bool {
        self.set.as_ref().is_none_or(|name| name == set.plan().set_name())
            && set.plan().column(&self.item).is_ok()
    }

    fn title(&self, column: &Column) -> String {
        match column.format.count {
            1 => column.name.clone(),
            _ => format!("{}({})", column.name, self.sub_item + 1),
        }
    }
}

/// Every sub-item of a set that the class may read.
pub(super) fn all_names(set: &DataSet) -> Vec<(ItemName, String)> {
    let of_column = |column: &Column| {
        let names = (0..column.format.count.into()).map(|sub_item| ItemName {
            set: None,
            item: column.name.clone(),
            sub_item,
        });
        names
            .map(|name| (name.title(column), name))
            .map(|(title, name)| (name, title))
            .collect::<Vec<_>>()
    };
    set.plan().columns().iter().flat_map(of_column).collect()
}

/// A sub-item as it would be typed. Bytes that are no value are shown in hex.
fn text_of(record: &Record, name: &ItemName) -> Outcome<String> {
    let column = record.plan().column(&name.item)?;
    let bytes = column.format.get_sub_item(&record.entry()[column.range.clone()], name.sub_item)?;
    Ok(column.format.to_text(&bytes).map_or_else(
        |_| Value::Bytes(bytes.to_vec()).to_string(),
        |text| text.trim_end_matches('\0').replace('\n', "\\n"),
    ))
}

fn print_json(record: &Record, names: &[(ItemName, String)]) -> Outcome {
    let cells =
        names.iter().map(|(name, title)| Ok((title.clone(), text_of(record, name)?.into())));
    output::print_json_line(&cells.collect::<Outcome<Map<_, _>>>()?)
}

fn relations(console: &mut Console, words: &mut Words) -> Outcome<Vec<Relation>> {
    let (mut all, mut connector) = (Vec::new(), Some(""));
    while let Some(joined_by) = connector {
        let name = ItemName::read(words)?;
        let operator =
            OPERATORS.iter().find(|(_, spellings)| spellings.iter().any(|word| words.skip(word)));
        let operator = operator.ok_or_else(|| words.unexpected("an operator such as = or <"))?.0;
        let mut values = Vec::new();
        while values.is_empty() || words.skip(",") {
            let word = words.value()?;
            values.push(match word.text.is_empty() {
                true => (
                    console
                        .line(&format!("WHAT IS THE VALUE OF - {} >>", name.item))?
                        .unwrap_or_default(),
                    true,
                ),
                false => (word.text, word.is_quoted),
            });
        }
        match (operator, values.len()) {
            ("=" | "<>", _) | ("BETWEEN", 2) => {}
            ("BETWEEN", _) => return Err(Failure::new("IB takes two values")),
            (_, 1) => {}
            _ => return Err(Failure::new("only = and <> take a list of values")),
        }
        all.push(Relation { connector: joined_by, name, operator, values });
        connector = ["AND", "OR"].into_iter().find(|word| words.skip(word));
    }
    words.skip("END");
    words.end().map(|()| all)
}

/// The entries that the relations pick. Values are bound, and never become part of the condition.
fn matching(set: &DataSet, relations: &[Relation]) -> Outcome<Cursor> {
    let (mut condition, mut bound) = (String::new(), Vec::new());
    for Relation { connector, name, operator, values } in relations {
        let column = name.column(set)?;
        for (text, is_quoted) in values {
            let upshifts = !is_quoted && column.format.kind == ItemType::U;
            bound.push(match column.format.kind.is_text() {
                true => Value::Text(if upshifts { text.to_uppercase() } else { text.clone() }),
                false => match text.trim().parse() {
                    Ok(number) => Value::Integer(number),
                    Err(_) => Value::Real(text.trim().parse().map_err(|_| {
                        Failure::new(format_args!("{} takes a number, not {text:?}", column.name))
                    })?),
                },
            });
        }
        let marks = vec!["?"; values.len()].join(", ");
        let test = match (*operator, values.len()) {
            ("BETWEEN", _) => "BETWEEN ? AND ?".into(),
            ("=", 2..) => format!("IN ({marks})"),
            ("<>", 2..) => format!("NOT IN ({marks})"),
            _ => format!("{operator} ?"),
        };
        let sub_item = if column.format.count > 1 {
            format!("({})", name.sub_item + 1)
        } else {
            String::new()
        };
        condition += &format!(" {connector} \"{}\"{sub_item} {test}", column.name);
    }
    Ok(set.matching(&condition, &bound)?)
}

impl Shell {
    /// The one set that has all these items.
    fn set_of(&self, console: &mut Console, names: &[&ItemName]) -> Outcome<DataSet> {
        let mut sets = self.database()?.sets();
        if let Some(name) = names.iter().find(|name| !sets.iter().any(|set| name.is_in(set))) {
            let place = name.set.as_ref().map_or("any set".into(), Clone::clone);
            return Err(Failure::new(format_args!(
                "there is no item {} that this class may read in {place}",
                name.item
            )));
        }
        sets.retain(|set| names.iter().all(|name| name.is_in(set)));
        let is_preferred =
            |set: &DataSet| self.preferred.iter().any(|name| name == set.plan().set_name());
        if sets.iter().any(is_preferred) {
            sets.retain(is_preferred);
        }
        if sets.len() > 1 {
            let choices: Vec<_> = sets.iter().map(|set| set.plan().set_name()).collect();
            let problem = format!("{} is in the sets {}", names[0].item, choices.join(", "));
            if !console.is_terminal() {
                return Err(Failure::new(format_args!(
                    "{problem}; write SET.ITEM, or DATA-SETS=SET first"
                )));
            }
            output::message(problem);
            let answer = console.line("WHICH SET DO YOU WISH TO USE? >>")?.unwrap_or_default();
            sets.retain(|set| set.plan().set_name().eq_ignore_ascii_case(answer.trim()));
        }
        sets.pop().ok_or_else(|| Failure::new("the items must all be in one set"))
    }

    pub(super) fn find(&mut self, console: &mut Console, words: &mut Words) -> Outcome {
        // A FIND that fails must not leave an older selection for DELETE to find.
        self.selection = None;
        let mut limit = usize::MAX;
        if words.skip("#LIMIT") {
            words.expect("=")?;
            limit = words
                .value()?
                .text
                .parse()
                .map_err(|_| Failure::new("#LIMIT takes a whole number"))?;
            words.skip(";");
        }
        let cursor = if words.skip("ALL") {
            let name = ItemName::read(words)?;
            words.end()?;
            self.database()?.set(&name.item).or_else(|_| self.set_of(console, &[&name]))?.serial()
        } else {
            let relations = relations(console, words)?;
            let names: Vec<_> = relations.iter().map(|relation| &relation.name).collect();
            matching(&self.set_of(console, &names)?, &relations)?
        };
        let set = cursor.set().clone();
        let records = cursor.take(limit).collect::<Result<Vec<_>, _>>()?;
        let count = records.len();
        self.selection = Some((set, records));
        self.tell(format_args!("{count} ENTRIES QUALIFIED"), "qualified", count)
    }

    /// Prints a count, in words or as JSON.
    pub(super) fn tell(&self, words: std::fmt::Arguments<'_>, key: &str, count: usize) -> Outcome {
        match self.options.json {
            true => output::print_json_line(&serde_json::json!({ key: count })),
            false => output::print(words),
        }
    }

    pub(super) fn selected(&self) -> Outcome<&(DataSet, Vec<Record>)> {
        self.selection.as_ref().ok_or_else(|| Failure::new("nothing is selected; use FIND first"))
    }

    pub(super) fn report(&self, words: &mut Words) -> Outcome {
        words.expect("ALL")?;
        words.end()?;
        let (set, records) = self.selected()?;
        let names = all_names(set);
        for record in records {
            if self.options.json {
                print_json(record, &names)?;
                continue;
            }
            let lines = names
                .iter()
                .map(|(name, title)| Ok(format!("{title:16} ={}\n", text_of(record, name)?)));
            output::print(lines.collect::<Outcome<String>>()?)?;
        }
        Ok(())
    }

    pub(super) fn list(&self, console: &mut Console, words: &mut Words) -> Outcome {
        let mut listed = Vec::new();
        while listed.is_empty() || words.skip(",") {
            listed.push(ItemName::read(words)?);
        }
        let relations = if words.skip("FOR") { relations(console, words)? } else { Vec::new() };
        words.end()?;
        let whole = self
            .database()?
            .set(&listed[0].item)
            .ok()
            .filter(|_| listed.len() == 1 && listed[0].set.is_none());
        let (names, set) = match whole {
            Some(set) => (all_names(&set), set),
            None => {
                let named: Vec<_> =
                    listed.iter().chain(relations.iter().map(|relation| &relation.name)).collect();
                let set = self.set_of(console, &named)?;
                let titled = listed.into_iter().map(|name| {
                    name.column(&set).map(|column| name.title(column)).map(|title| (name, title))
                });
                (titled.collect::<Outcome<_>>()?, set)
            }
        };
        let mut cursor =
            if relations.is_empty() { set.serial() } else { matching(&set, &relations)? };
        if self.options.json {
            return cursor.try_for_each(|record| print_json(&record?, &names));
        }

        // Widths come from the formats, so that a set of any size is printed as it is read.
        let layout = names.iter().map(|(name, title)| {
            name.column(&set)
                .map(|column| (width(column).max(title.len()), column.format.kind.is_text()))
        });
        let layout = layout.collect::<Outcome<Vec<_>>>()?;
        let print = |cells: Vec<String>| {
            let cells = cells.iter().zip(&layout).map(|(cell, &(width, is_text))| {
                if is_text { format!("{cell:width$}  ") } else { format!("{cell:>width$}  ") }
            });
            output::print(cells.collect::<String>().trim_end())
        };
        print(names.iter().map(|(_, title)| title.clone()).collect())?;
        cursor.try_for_each(|record| {
            let record = record?;
            print(names.iter().map(|(name, _)| text_of(&record, name)).collect::<Outcome<_>>()?)
        })
    }
}

/// The characters that a sub-item's value usually takes.
fn width(column: &Column) -> usize {
    let length = usize::from(column.format.length);
    match column.format.kind {
        ItemType::X | ItemType::U | ItemType::P => length,
        ItemType::Z => length + 1,
        _ => 5 * length + 1,
    }
}
