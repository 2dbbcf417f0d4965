//! The triggers on a detail.

use super::chains::{Event, Linker, count};
use super::syntax::{
    amend, any_changed, is_plain_update, of_set, refuse, this_row, trigger, update_set,
};
use super::{rows, space};
use crate::store::sql::mapping::{FORMS, Mapping, RECORD, Table, VERSION};

pub(super) fn triggers(mapping: &Mapping, table: &Table) -> Vec<String> {
    let numbered = [refuse([rows::when_numbered(table)])];
    let mut put =
        space::fill(table, &format!("NEW.{RECORD}"), "ENTRIES = ENTRIES + 1, CLAIMED = 0, ");
    put.extend(counts(table, "NEW", 1));
    let mut triggers = vec![
        trigger(table, "OFFERED", "BEFORE INSERT", &rows::is_unclaimed(table), &numbered),
        trigger(table, "PUT", "AFTER INSERT", &format!("NEW.{VERSION} <> 0"), &put),
        trigger(
            table,
            "INSERTED",
            "AFTER INSERT",
            &format!("NEW.{VERSION} = 0"),
            &inserted(mapping, table),
        ),
        trigger(table, "DELETED", "AFTER DELETE", "", &deleted(table)),
    ];
    triggers.extend(relinked(mapping, table));
    for path in 0..table.paths.len() {
        triggers.push(recounted(table, path));
        triggers.extend(untailed(table, path));
    }
    triggers
}

fn counts(table: &Table, row: &str, by: i32) -> Vec<String> {
    (0..table.paths.len()).flat_map(|path| count(table, path, row, by)).collect()
}

/// Counts follow the row's columns whoever sets them, through each step of tidying too.
fn recounted(table: &Table, path: usize) -> String {
    let search = table.search(path);
    let columns: Vec<&str> = [search.sql.as_str()].into_iter().chain(search.own_form()).collect();
    let body = [count(table, path, "OLD", -1), count(table, path, "NEW", 1)].concat();
    let event = format!("AFTER UPDATE OF {}", columns.join(", "));
    trigger(table, &format!("RECOUNTED_{:02}", path + 1), &event, &any_changed(&columns), &body)
}

fn inserted(mapping: &Mapping, table: &Table) -> Vec<String> {
    let linker = Linker { mapping, table, event: Event::Insert };
    let record = of_set(table, "CLAIMED");
    let mut statements = counts(table, "NEW", 1);
    statements.extend(rows::admit(table, linker.missing_masters()));
    statements.push(space::claim(table));
    statements.extend(linker.automatic_masters());
    let mut settings = vec![format!("{RECORD} = {record}, {FORMS} = ''")];
    settings.extend(linker.settings());
    statements.push(amend(table, &settings, &this_row()));
    statements.extend(linker.sorted_places(&record));
    statements.extend(space::fill(table, &record, ""));
    statements.push(update_set(table, "CLAIMED = 0", ""));
    statements
}

fn deleted(table: &Table) -> Vec<String> {
    let mut body = vec![rows::release(table, Vec::new())];
    body.extend(counts(table, "OLD", -1));
    body.extend(space::vacate(table, &format!("OLD.{RECORD}"), "ENTRIES = ENTRIES - 1, "));
    body.extend(space::start_again(table));
    body.push(update_set(table, "CLAIMED = 0", ""));
    body
}

/// Plain SQL's change of search and sort items.
fn relinked(mapping: &Mapping, table: &Table) -> Option<String> {
    let critical = || table.columns.iter().filter(|column| column.critical);
    let names: Vec<&str> = critical().map(|column| column.sql.as_str()).collect();
    if names.is_empty() {
        return None;
    }
    let linker = Linker { mapping, table, event: Event::Update };
    let unplaced = (
        format!("OLD.{VERSION} = 0"),
        format!("a trigger may not change a search or sort item of a new row of {}", table.name),
    );
    let mut body = vec![refuse([unplaced].into_iter().chain(linker.missing_masters()))];
    body.extend(rows::tidy(table, critical()));
    body.extend(linker.automatic_masters());
    body.push(amend(table, &linker.settings(), &this_row()));
    body.extend(linker.sorted_places(&format!("NEW.{RECORD}")));
    let when = format!("{} AND {}", is_plain_update(), any_changed(&names));
    Some(trigger(table, "RELINKED", &format!("AFTER UPDATE OF {}", names.join(", ")), &when, &body))
}

/// An entry has its tail only while the bytes after its sort item stay as they are. They can change
/// with no change of value, by the loss of a form.
fn untailed(table: &Table, path: usize) -> Option<String> {
    let sort = table.paths[path].sort.as_ref()?;
    let later = &table.columns[sort.order.columns.end..];
    let later: Vec<&str> = later.iter().map(|column| column.sql.as_str()).collect();
    (!later.is_empty()).then(|| {
        let (tail, changed) = (&sort.tail, any_changed(&later));
        trigger(
            table,
            &format!("UNTAILED_{:02}", path + 1),
            &format!("AFTER UPDATE OF {}", later.join(", ")),
            &format!(
                "{} AND NEW.{tail} <> x'' AND (NEW.{FORMS} <> '' OR {changed})",
                is_plain_update()
            ),
            &[amend(table, &[format!("{tail} = x''")], &this_row())],
        )
    })
}
