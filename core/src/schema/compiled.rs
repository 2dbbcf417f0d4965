//! A schema that has compiled.

use std::fmt;

use super::catalog::{Catalog, UserClass};
use super::diagnostic::excerpt;
use super::summary::Summary;
use crate::value::{Charset, ItemType, RealFormat};

/// All that is needed to create a database: its catalog and its passwords.
#[derive(Clone, PartialEq, Eq)]
pub struct Schema {
    pub(super) catalog: Catalog,
    pub(super) passwords: Vec<(UserClass, Vec<u8>)>,
}

impl Schema {
    /// The items, sets and paths.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The table that DBSCHEMA prints.
    pub fn summary(&self) -> Summary {
        self.catalog.summary()
    }

    /// The passwords in clear text and in schema order, for creation to hash.
    pub(crate) fn passwords(&self) -> &[(UserClass, Vec<u8>)] {
        &self.passwords
    }

    /// The same schema with every item's character set and real format set anew.
    ///
    /// `real_items` names R items, in any letter case, whose format is not `real`.
    pub(crate) fn with_formats(
        &self,
        charset: Charset,
        real: RealFormat,
        real_items: &[(String, RealFormat)],
    ) -> Result<Self, String> {
        let mut schema = self.clone();
        let Catalog { items, sets, .. } = &mut schema.catalog;
        for item in items.iter_mut() {
            item.format.charset = charset;
            item.format.real = real;
        }
        for (name, real) in real_items {
            let item = items.iter_mut().find(|item| item.name.eq_ignore_ascii_case(name));
            let given = format!("a real format is given for {}", excerpt(name).escape_debug());
            let Some(item) = item else {
                return Err(format!("{given}, but the schema has no such item"));
            };
            if item.format.kind != ItemType::R {
                return Err(format!(
                    "{given}, but its type is {}, not R",
                    item.format.kind.letter()
                ));
            }
            item.format.real = *real;
        }
        for field in sets.iter_mut().flat_map(|set| &mut set.fields) {
            field.format = items[field.item.index()].format;
        }
        match schema.catalog.mixed_real_path() {
            Some(fault) => Err(fault),
            None => Ok(schema),
        }
    }
}

impl Catalog {
    /// Describes a path whose two ends would read the same bytes as different numbers.
    fn mixed_real_path(&self) -> Option<String> {
        let mut paths =
            self.sets.iter().flat_map(|set| set.paths.iter().map(move |path| (set, path)));
        paths.find_map(|(set, path)| {
            let (search, key) = (&set.fields[path.search], self.set(path.master).key_field()?);
            (search.format.real != key.format.real).then(|| {
                format!(
                    "the search item {} and its master's key {} must have the same real format",
                    self.item(search.item).name,
                    self.item(key.item).name
                )
            })
        })
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Schema").field("catalog", &self.catalog).finish_non_exhaustive()
    }
}
