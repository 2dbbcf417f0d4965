//! The intrinsics, and JavaScript's values as the bytes of their parameters.

use openturbo_core::schema::Item;
use openturbo_core::value::Value;
use openturbo_core::{BaseList, Database, Intrinsic};
use serde::Deserialize;

use crate::answer::{Answer, Fallible, Fault, StatusJson};
use crate::values::{Given, Shown, bytes_of};

const LONGEST_TEXT_KEY: usize = 255;

/// An intrinsic on one open. `first` is the set, the qualifier or the text; `second` the item or the
/// list; `third` the argument or the buffer.
#[derive(Deserialize)]
pub(crate) struct Call {
    name: String,
    mode: i16,
    first: Given,
    second: Given,
    third: Given,
    textlen: i16,
}

/// An intrinsic on a base ID list.
#[derive(Deserialize)]
pub(crate) struct ListCall {
    name: String,
    mode: i16,
    text: String,
    textlen: i16,
    transaction: u32,
    ids: Vec<i16>,
}

pub(crate) fn named(name: &str) -> Fallible<Intrinsic> {
    use Intrinsic::*;
    let all = [
        Close, Find, Get, Put, Update, Delete, Info, Control, Lock, Unlock, Begin, End, Memo,
        XBegin, XEnd, XUndo,
    ];
    all.into_iter().find(|known| known.name() == name).ok_or_else(|| no_such_call(name))
}

fn no_such_call(name: &str) -> Box<Fault> {
    Fault::plain("Usage", format!("{name} cannot be called here"))
}

fn bad(cause: impl ToString) -> Box<Fault> {
    Fault::plain("BadValue", cause)
}

impl Call {
    pub fn perform(&self, db: &Database) -> Fallible<Answer> {
        let (intrinsic, mode, textlen) = (named(&self.name)?, self.mode, self.textlen);
        let first = &parameter(db, &self.first.value().map_err(bad)?)?[..];
        let second = &parameter(db, &self.second.value().map_err(bad)?)?[..];
        let third = self.third.value().map_err(bad)?;
        let catalog = db.catalog();
        let third = &match (intrinsic, mode, &third) {
            (_, _, Value::Bytes(_)) => parameter(db, &third)?,
            (Intrinsic::Get, 4, Value::Integer(record)) => {
                let record = record.to_i64().and_then(|record| i32::try_from(record).ok());
                db.byte_order()
                    .word_bytes(record.ok_or_else(|| bad("a record number has 32 bits"))?)
                    .into()
            }
            (Intrinsic::Get, 7 | 8, _) => {
                let set = catalog.sets.iter().find(|s| means(db, first, &s.name, s.number.get()));
                key(db, set.and_then(|set| Some(catalog.item(set.key_field()?.item))), &third)?
            }
            (Intrinsic::Find, 1 | 10 | 21, _) => {
                let mut items = catalog.items.iter();
                key(
                    db,
                    items.find(|item| means(db, second, &item.name, item.number.get())),
                    &third,
                )?
            }
            _ => parameter(db, &third)?,
        }[..];
        let mut buffer = Vec::new();
        let status = match intrinsic {
            Intrinsic::Close => db.dbclose(first, mode),
            Intrinsic::Find => db.dbfind(first, mode, second, third),
            Intrinsic::Get => db.dbget(first, mode, second, &mut buffer, third),
            Intrinsic::Put => db.dbput(first, mode, second, third),
            Intrinsic::Update => db.dbupdate(first, mode, second, third),
            Intrinsic::Delete => db.dbdelete(first, mode),
            Intrinsic::Info => db.dbinfo(first, mode, &mut buffer),
            Intrinsic::Control => db.dbcontrol(first, mode),
            Intrinsic::Lock => db.dblock(first, mode),
            Intrinsic::Unlock => db.dbunlock(mode),
            Intrinsic::Begin => db.dbbegin(first, mode, textlen),
            Intrinsic::End => db.dbend(first, mode, textlen),
            Intrinsic::Memo => db.dbmemo(first, mode, textlen),
            Intrinsic::XBegin => db.dbxbegin(first, mode, textlen),
            Intrinsic::XEnd => db.dbxend(first, mode, textlen),
            Intrinsic::XUndo => db.dbxundo(first, mode, textlen),
            _ => return Err(no_such_call(&self.name)),
        };
        let bytes = (!buffer.is_empty()).then_some(buffer);
        Ok(Answer { bytes, ..Answer::of(StatusJson::new(&status))? })
    }
}

impl ListCall {
    /// Gives the status and the list's transaction ID.
    pub fn perform(&self) -> Fallible<Answer> {
        let mut list = BaseList::new(self.transaction, &self.ids);
        let (text, mode, textlen) = (&bytes_of(&self.text)[..], self.mode, self.textlen);
        let status = match named(&self.name)? {
            Intrinsic::Begin => list.dbbegin(text, mode, textlen),
            Intrinsic::End => list.dbend(text, mode, textlen),
            Intrinsic::XBegin => list.dbxbegin(text, mode, textlen),
            Intrinsic::XEnd => list.dbxend(text, mode, textlen),
            Intrinsic::XUndo => list.dbxundo(text, mode, textlen),
            _ => return Err(no_such_call(&self.name)),
        };
        Answer::of((StatusJson::new(&status), list.transaction_id()))
    }
}

/// Bytes as they are, text in the database's character set, and a number as one halfword.
fn parameter(db: &Database, value: &Value) -> Fallible<Vec<u8>> {
    match value {
        Value::Bytes(bytes) => Ok(bytes.clone()),
        Value::Text(text) => {
            let charset = db.catalog().items.first().map(|item| item.format.charset);
            Ok(charset.unwrap_or_default().encode(text).map_err(bad)?.into())
        }
        Value::List(values) => {
            let parts = values.iter().map(|value| parameter(db, value));
            Ok(parts.collect::<Fallible<Vec<_>>>()?.concat())
        }
        number => match number.to_string().parse() {
            Ok(halfword) => Ok(db.byte_order().halfword_bytes(halfword).into()),
            Err(_) => Err(bad(format!("a number here is one halfword, which {number} is not"))),
        },
    }
}

/// Whether a set or item parameter is this name or this number.
fn means(db: &Database, parameter: &[u8], name: &str, number: u16) -> bool {
    parameter.split(|byte| b"; \0".contains(byte)).next() == Some(name.as_bytes())
        || parameter == db.byte_order().halfword_bytes(number.cast_signed())
}

/// Text is filled with blanks, and a number is put in the item's format.
fn key(db: &Database, item: Option<&Item>, value: &Value) -> Fallible<Vec<u8>> {
    match (value, item) {
        (Value::Text(_), Some(item)) if !item.format.kind.is_binary() => {
            Ok([parameter(db, value)?, vec![b' '; LONGEST_TEXT_KEY]].concat())
        }
        (_, Some(item)) => encode(db, item, value),
        // The call itself reports the bad set or item.
        (_, None) => Ok(Vec::new()),
    }
}

fn encode(db: &Database, Item { name, format, .. }: &Item, value: &Value) -> Fallible<Vec<u8>> {
    let mut bytes = vec![0; format.size()];
    format.encode(value, &mut bytes).map_err(|error| Fault::of_item("BadValue", name, error))?;
    format.reorder(&mut bytes, db.byte_order());
    Ok(bytes)
}

fn item<'a>(db: &'a Database, name: &str) -> Fallible<&'a Item> {
    let found = db.catalog().item_named(&name.to_ascii_uppercase().replace('_', "-"));
    found.ok_or_else(|| Fault::plain("UnknownName", format!("{} has no item {name:?}", db.name())))
}

/// The buffer for a list of these items.
pub(crate) fn pack(db: &Database, values: &[(String, Given)]) -> Fallible<Answer> {
    let mut buffer = Vec::new();
    for (name, given) in values {
        let item = item(db, name)?;
        let value = given.value().map_err(|cause| Fault::of_item("BadValue", &item.name, cause))?;
        buffer.extend(encode(db, item, &value)?);
    }
    Answer::with_bytes((), buffer)
}

/// The names and values of these items, which lie end to end in `buffer`.
pub(crate) fn unpack(db: &Database, names: &[String], buffer: &str) -> Fallible<Answer> {
    let items = names.iter().map(|name| item(db, name)).collect::<Fallible<Vec<_>>>()?;
    let (mut rest, mut values) = (&mut bytes_of(buffer)[..], Vec::new());
    let size: usize = items.iter().map(|item| item.format.size()).sum();
    if size != rest.len() {
        return Err(bad(format!(
            "these items take {size} bytes, and the buffer has {}",
            rest.len()
        )));
    }
    for Item { name, format, .. } in &items {
        let bytes;
        (bytes, rest) = rest.split_at_mut(format.size());
        format.reorder(bytes, db.byte_order());
        values
            .push(format.decode(bytes).map_err(|error| Fault::of_item("Malformed", name, error))?);
    }
    let pairs = items.iter().zip(&values).map(|(item, v)| (&item.name, Shown(v, &item.format)));
    Answer::of(pairs.collect::<Vec<_>>())
}
