//! One call and all that came of it, as the page shows it.

use openturbo_core::schema::{Catalog, Item, ItemNumber, Set};
use openturbo_core::script::{Bytes, Mismatch, RawCall, Step};
use openturbo_core::value::Value;
use openturbo_core::{Intrinsic, SqlStatement, Status};
use serde::Serialize;

use crate::meanings::{self, Context, StatusField};

#[derive(Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Timing {
    #[default]
    Done,
    Waiting,
    /// It has ended after a wait.
    Resumed,
}

#[derive(Default, Serialize)]
pub struct Outcome {
    pub timing: Timing,
    pub source: String,
    pub line: usize,
    /// The script's name for the open.
    user: Option<String>,
    intrinsic: &'static str,
    set: Option<String>,
    parameters: Vec<(&'static str, String)>,
    condition: Option<i16>,
    message: Option<String>,
    cause: Option<String>,
    advice: Option<&'static str>,
    status: Vec<StatusField>,
    buffer: Vec<BufferItem>,
    text: Option<String>,
    mismatches: Vec<Mismatch>,
    pub sql: Vec<SqlStatement>,
}

#[derive(Serialize)]
struct BufferItem {
    name: String,
    format: String,
    value: String,
    bytes: Bytes,
}

/// What a call's parameters mean in its database.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub call: &'a RawCall,
    pub catalog: Option<&'a Catalog>,
    /// The items in its buffer.
    pub items: &'a [ItemNumber],
}

impl Outcome {
    /// A call that has been made, whether or not it has ended.
    pub fn of_call(subject: &Subject<'_>) -> Self {
        let call = subject.call;
        Self {
            user: call.open.clone(),
            intrinsic: call.intrinsic.name(),
            set: subject.set().map(|set| set.name.clone()),
            parameters: parameters(call),
            buffer: call.buffer.as_ref().map(|sent| subject.items_in(sent)).unwrap_or_default(),
            ..Self::default()
        }
    }

    pub fn ended(self, step: Step) -> Self {
        let Step { source, line, text, cause, mismatches, .. } = step;
        Self { source, line, text, cause, mismatches, ..self }
    }

    /// Adds the status, and whatever the call put in the buffer.
    pub fn answered(mut self, subject: &Subject<'_>, step: &Step, status: Option<&Status>) -> Self {
        let (Some(elements), Some(status)) = (step.status, status) else { return self };
        let RawCall { intrinsic, mode, .. } = *subject.call;
        let context =
            Context { intrinsic, mode, on_master: subject.set().is_some_and(Set::is_master) };
        self.condition = Some(status.code());
        self.message = Some(status.message());
        self.advice = meanings::advice(context, status.code());
        self.status = meanings::fields(context, elements);
        if let Some(value) = step.halfwords.clone() {
            let (name, format) = ("buffer".into(), String::new());
            self.buffer = vec![BufferItem { name, format, value, bytes: step.buffer.clone() }];
        } else if intrinsic == Intrinsic::Get {
            self.buffer = subject.items_in(&step.buffer);
        }
        self
    }
}

impl Subject<'_> {
    fn set(&self) -> Option<&Set> {
        let (catalog, dset) = (self.catalog?, self.call.dset.as_ref()?);
        let name = dset.split(|byte| b"; ".contains(byte)).next()?;
        let is_named =
            |set: &&Set| set.name.as_bytes() == name || **dset == set.number.get().to_be_bytes();
        catalog.sets.iter().find(is_named)
    }

    fn items_in(&self, mut buffer: &[u8]) -> Vec<BufferItem> {
        let Some(catalog) = self.catalog else { return Vec::new() };
        let items = self.items.iter().map_while(|&number| {
            let Item { name, format, .. } = catalog.item(number);
            let bytes = buffer.split_off(..format.size())?;
            let value = format.decode(bytes).map(|value| value.to_string());
            let value = value.ok().filter(|text| !text.contains(char::is_control));
            Some(BufferItem {
                name: name.clone(),
                format: format.to_string(),
                value: value.unwrap_or_else(|| Value::from(bytes).to_string()),
                bytes: bytes.to_vec().into(),
            })
        });
        items.collect()
    }
}

/// HP's parameters in HP's order, each with its value where a short text can show it.
fn parameters(call: &RawCall) -> Vec<(&'static str, String)> {
    use Intrinsic::*;
    let names = match call.intrinsic {
        Open => "base password mode status",
        Find => "base dset mode status item argument",
        Get => "base dset mode status list buffer argument",
        Put | Update => "base dset mode status list buffer",
        Close | Delete | Unlock => "base dset mode status",
        Info => "base qualifier mode status buffer",
        Lock | Control => "base qualifier mode status",
        Error => "status buffer length",
        Explain => "status",
        _ => "base text mode status textlen",
    };
    let value = |name| match name {
        "mode" => Some(call.mode.to_string()),
        "textlen" => call.textlen.map(|length| length.to_string()),
        "base" if call.intrinsic == Open => literal(&call.base),
        "password" => literal(call.password.as_ref()?),
        "dset" => literal(call.dset.as_ref()?),
        "qualifier" => literal(call.qualifier.as_ref()?),
        "item" => literal(call.item.as_ref()?),
        "list" => literal(call.list.as_ref()?),
        "argument" => literal(call.argument.as_ref()?),
        "text" => literal(call.text.as_ref()?),
        _ => None,
    };
    names.split(' ').map(|name| (name, value(name).unwrap_or_default())).collect()
}

fn literal(bytes: &[u8]) -> Option<String> {
    let is_text = bytes.iter().all(|byte| (b' '..=b'~').contains(byte));
    match bytes.len() {
        1..=60 if is_text => Some(format!("\"{}\"", String::from_utf8_lossy(bytes))),
        1..=16 => Some(Value::from(bytes).to_string()),
        _ => None,
    }
}
