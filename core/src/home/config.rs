//! `openturbo.toml`.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use toml::{Table, Value};

use super::BaseName;
use crate::error::Error;
use crate::root::Settings;
use crate::small_file;
use crate::value::decode_file;

/// One `[databases.NAME]` table.
#[derive(Default)]
pub(super) struct Section {
    pub store: Option<String>,
    pub second_store: Option<String>,
    pub settings: Settings,
}

/// The sections of the file in `folder`, by base name; none if there is no such file.
pub(super) fn read(folder: &Path) -> Result<BTreeMap<String, Section>, Error> {
    let path = folder.join(super::CONFIG_FILE);
    match small_file::read(&path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(BTreeMap::new()),
        Err(error) => Err(error.to_string()),
        Ok(bytes) => decode_file(&bytes).and_then(|text| parse(&text)),
    }
    .map_err(|problem| Error::configuration(format!("{}: {problem}", path.display())))
}

fn line_of(text: &[u8], offset: usize) -> usize {
    text.iter().take(offset).filter(|&&byte| byte == b'\n').count() + 1
}

fn parse(text: &str) -> Result<BTreeMap<String, Section>, String> {
    // The parser's own report quotes the line, which may hold a credential.
    let mut file: Table = text.parse().map_err(|error: toml::de::Error| {
        let line = line_of(text.as_bytes(), error.span().map_or(0, |span| span.start));
        format!("line {line}: {}", error.message())
    })?;
    let databases = file.remove("databases");
    if let Some(key) = file.keys().next() {
        return Err(format!("unknown key {key:?}; settings go in a [databases.NAME] table"));
    }
    let mut sections = BTreeMap::new();
    for (key, section) in table("databases", databases.unwrap_or(Table::new().into()))? {
        let within = |problem: String| format!("[databases.{}]: {problem}", key.escape_debug());
        let name = BaseName::parse(&key).map_err(|e| within(Error::from(e).to_string()))?;
        let section = table(&key, section).and_then(parse_section).map_err(within)?;
        if sections.insert(name.to_string(), section).is_some() {
            return Err(format!("there are two tables for the database {name}"));
        }
    }
    Ok(sections)
}

fn parse_section(table: Table) -> Result<Section, String> {
    let mut section = Section::default();
    for (key, value) in table {
        match (key.as_str(), value) {
            ("store", Value::String(url)) => section.store = Some(url),
            ("second_store", Value::String(url)) => section.second_store = Some(url),
            ("store" | "second_store", _) => return Err(format!("{key} takes a URL in quotes")),
            ("real_items", Value::Table(items)) => {
                for (item, value) in items {
                    set(&mut section.settings, &format!("real_items.{item}"), value)?;
                }
            }
            ("real_items", _) => return Err("real_items takes { ITEM = \"hp3000\", ... }".into()),
            (_, Value::Table(_)) => {
                return Err(format!(
                    "unknown key {key:?}; a name with dots goes in quotes, as in \
                     [databases.\"NAME.GROUP\"]"
                ));
            }
            (_, value) => set(&mut section.settings, &key, value)?,
        }
    }
    Ok(section)
}

fn set(settings: &mut Settings, name: &str, value: Value) -> Result<(), String> {
    let text = match value {
        Value::String(text) => text,
        Value::Integer(number) => number.to_string(),
        Value::Boolean(truth) => truth.to_string(),
        other => format!("a value of type {}", other.type_str()),
    };
    settings.set(name, &text).map_err(|error| error.to_string())
}

fn table(key: &str, value: Value) -> Result<Table, String> {
    match value {
        Value::Table(table) => Ok(table),
        _ => Err(format!("{key:?} must be a table, as in [databases.NAME]")),
    }
}
