//! Schemas: their faults, their structure and their SQL.

use openturbo_core::schema::{
    self, Catalog, CompileOptions, Diagnostic, Schema, Set, SetKind, Severity,
};
use openturbo_core::sql::{self, Dialect};
use serde::Serialize;
use wasm_bindgen::prelude::*;

use crate::{Fallible, json};

#[derive(Serialize)]
struct Checked<'a> {
    diagnostics: Vec<Fault<'a>>,
    outline: Option<Outline<'a>>,
}

#[derive(Serialize)]
struct Fault<'a> {
    severity: Severity,
    line: usize,
    column: usize,
    /// In characters.
    width: usize,
    message: &'a str,
    help: &'a str,
}

/// A catalog with names in place of numbers.
#[derive(Serialize)]
pub struct Outline<'a> {
    name: &'a str,
    sets: Vec<SetOutline<'a>>,
}

#[derive(Serialize)]
struct SetOutline<'a> {
    name: &'a str,
    kind: SetKind,
    indexed: bool,
    capacity: u32,
    key: Option<&'a str>,
    items: Vec<ItemOutline<'a>>,
    /// A detail's paths, or those that end at a master.
    paths: Vec<PathOutline<'a>>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ItemOutline<'a> {
    name: &'a str,
    format: String,
    is_text: bool,
    count: u8,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PathOutline<'a> {
    master: &'a str,
    detail: &'a str,
    search: &'a str,
    sort: Option<&'a str>,
    is_primary: bool,
}

impl<'a> Outline<'a> {
    pub fn of(catalog: &'a Catalog) -> Self {
        let item = |set: &Set, field: usize| catalog.item(set.fields[field].item).name.as_str();
        let path = |detail: &'a Set, index: usize| PathOutline {
            master: &catalog.set(detail.paths[index].master).name,
            detail: &detail.name,
            search: item(detail, detail.paths[index].search),
            sort: detail.paths[index].sort.map(|sort| item(detail, sort)),
            is_primary: detail.primary_path == Some(index),
        };
        let sets = catalog.sets.iter().map(|set| {
            let items = set.fields.iter().map(|field| ItemOutline {
                name: &catalog.item(field.item).name,
                format: field.format.to_string(),
                is_text: field.format.kind.is_text(),
                count: field.format.count,
            });
            let ends = set.details.iter().map(|end| path(catalog.set(end.detail), end.path));
            SetOutline {
                name: &set.name,
                kind: set.kind,
                indexed: set.indexed,
                capacity: set.capacity.maximum,
                key: set.key.map(|key| item(set, key)),
                items: items.collect(),
                paths: (0..set.paths.len()).map(|index| path(set, index)).chain(ends).collect(),
            }
        });
        Self { name: &catalog.name, sets: sets.collect() }
    }
}

fn fault(found: &Diagnostic) -> Fault<'_> {
    let Diagnostic { severity, line, column, message, help, .. } = found;
    let width = found.source_line.get(found.span.clone()).map_or(0, |text| text.chars().count());
    Fault { severity: *severity, line: *line, column: *column, width, message, help }
}

/// A schema's errors and warnings, and its structure if it has no error, as JSON.
#[wasm_bindgen]
pub fn check(text: &str) -> String {
    let compiled = schema::compile(text.as_bytes(), &CompileOptions::default());
    json(&Checked {
        diagnostics: compiled.diagnostics().iter().map(fault).collect(),
        outline: compiled.schema().map(|schema| Outline::of(schema.catalog())),
    })
}

/// The names of the SQL dialects, with blanks between them.
#[wasm_bindgen]
pub fn dialects() -> String {
    Dialect::ALL.iter().map(Dialect::to_string).collect::<Vec<_>>().join(" ")
}

/// The SQL script that creates a schema's database.
#[wasm_bindgen]
pub fn ddl(text: &str, dialect: &str) -> Fallible<String> {
    Ok(sql::ddl(Schema::parse(text)?.catalog(), dialect.parse()?))
}

/// The text of the sample database's schema.
#[wasm_bindgen(js_name = sampleSchema)]
pub fn sample_schema() -> String {
    openturbo_core::sample::SCHEMA.into()
}
