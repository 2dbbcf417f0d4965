//! Values to and from the bytes of the intrinsics' buffers and arguments.

use openturbo_core::schema::Item;
use openturbo_core::value::{Value, ValueError};
use wasm_bindgen::prelude::*;

use crate::answer::{Fallible, Fault};
use crate::home::Open;
use crate::json;
use crate::values::{Tagged, one, values};

#[wasm_bindgen]
impl Open {
    /// A buffer with a value for each of these items.
    pub fn pack(&self, names: Vec<String>, given: &str) -> Fallible<Vec<u8>> {
        let mut buffer = Vec::new();
        for (name, value) in names.iter().zip(values(given)?) {
            buffer.extend(self.encode(self.item(name)?, &value)?);
        }
        Ok(buffer)
    }

    /// The values of these items, which lie end to end in `buffer`.
    pub fn unpack(&self, names: Vec<String>, mut buffer: &[u8]) -> Fallible<String> {
        let mut unpacked = Vec::new();
        for name in &names {
            let item = self.item(name)?;
            let short = || Fault::new("BadValue", format!("the buffer ends before {name} does"));
            let mut bytes = buffer.split_off(..item.format.size()).ok_or_else(short)?.to_vec();
            item.format.reorder(&mut bytes, self.database.byte_order());
            let value = item.format.decode(&bytes).map_err(fault("Malformed", item))?;
            unpacked.push(Tagged::from(value));
        }
        Ok(json(&unpacked))
    }

    /// The argument that stands for a value: DBFIND's if `item` is not empty, or else DBGET's.
    pub fn argument(&self, dset: &[u8], mode: i16, item: &[u8], value: &str) -> Fallible<Vec<u8>> {
        let (catalog, value) = (self.database.catalog(), one(value)?);
        let subject = match item {
            [] => catalog
                .sets
                .iter()
                .find(|set| self.names(dset, &set.name, set.number.get()))
                .and_then(|set| Some(catalog.item(set.key_field()?.item))),
            _ => {
                catalog.items.iter().find(|known| self.names(item, &known.name, known.number.get()))
            }
        };
        match (mode, item, &value, subject) {
            (4, [], Value::Integer(record), _) => {
                let record = record.to_i64().and_then(|record| i32::try_from(record).ok());
                let record =
                    record.ok_or_else(|| Fault::new("BadValue", "a record number has 32 bits"))?;
                Ok(self.database.byte_order().word_bytes(record).into())
            }
            (78.., _, Value::Text(condition), Some(item)) => {
                let text =
                    item.format.charset.encode(condition).map_err(fault("BadValue", item))?;
                Ok([&text[..], &[0]].concat())
            }
            (.., Some(item)) => self.encode(item, &value),
            // The call refuses its set or item before it reads the argument, and says more.
            (.., None) => Ok(vec![0; 4]),
        }
    }
}

impl Open {
    /// Whether a set or item parameter is this name or this number.
    fn names(&self, parameter: &[u8], name: &str, number: u16) -> bool {
        parameter.split(|byte| b"; ".contains(byte)).next() == Some(name.as_bytes())
            || parameter == self.database.byte_order().halfword_bytes(number.cast_signed())
    }

    fn item(&self, name: &str) -> Fallible<&Item> {
        let unknown =
            || Fault::new("UnknownName", format!("{} has no item {name}", self.database.name()));
        self.database.catalog().item_named(name).ok_or_else(unknown)
    }

    fn encode(&self, item: &Item, value: &Value) -> Fallible<Vec<u8>> {
        let mut bytes = vec![0; item.format.size()];
        item.format.encode(value, &mut bytes).map_err(fault("BadValue", item))?;
        item.format.reorder(&mut bytes, self.database.byte_order());
        Ok(bytes)
    }
}

fn fault(kind: &str, item: &Item) -> impl FnOnce(ValueError) -> Fault {
    move |error| Fault {
        item: Some(item.name.clone()),
        ..Fault::new(kind, format!("item {}: {error}", item.name))
    }
}
