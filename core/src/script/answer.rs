//! A reply, read as the call's status fields and items.

use std::ops::Range;

use super::error::Fallible;
use super::request::{Bytes, RawCall, Reply, StatusArray, UNTOUCHED};
use crate::schema::Item;
use crate::status::Intrinsic;
use crate::value::{ByteOrder, Format};

/// An element that the call left alone.
pub(super) const UNTOUCHED_ELEMENT: i16 = i16::from_be_bytes([UNTOUCHED; 2]);

/// A part of the status array. Elements count from 1.
#[derive(Clone, Copy, Debug)]
pub(super) enum Field {
    Element(usize),
    /// The 32-bit field that starts at this element.
    Word(usize),
    /// The low bits of element 6.
    Intrinsic,
    /// The high bits of element 6.
    AccessMode,
}

impl Field {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "length" | "class" | "locks" => Self::Element(2),
            "record" => Self::Word(3),
            "count" => Self::Word(5),
            "backward" | "last" => Self::Word(7),
            "forward" | "first" => Self::Word(9),
            "intrinsic" => Self::Intrinsic,
            "access" => Self::AccessMode,
            "mode" => Self::Element(9),
            _ => {
                let number = name.strip_prefix('s')?.parse().ok();
                Self::Element(number.filter(|number| (1..=10).contains(number))?)
            }
        })
    }
}

pub(super) struct Answer<'a> {
    pub call: &'a RawCall,
    pub order: ByteOrder,
    /// The high half of a 32-bit field comes first.
    pub elements: [i16; 10],
    /// The whole buffer, with whatever the call left alone.
    pub buffer: Vec<u8>,
    /// The items that a successful DBGET put in the buffer.
    pub items: Vec<&'a Item>,
    pub text: Option<&'a str>,
}

impl<'a> Answer<'a> {
    pub fn new(call: &'a RawCall, reply: &'a Reply, order: ByteOrder) -> Fallible<Self> {
        let mut buffer = reply.buffer.clone().unwrap_or_default().0;
        buffer.resize(buffer.len().max(call.room.unwrap_or(0)), UNTOUCHED);
        let text = reply.text.as_deref();
        let mut answer = Self { call, order, elements: [0; 10], buffer, items: Vec::new(), text };
        match &reply.status {
            _ if answer.is_explanation() => {}
            Some(StatusArray::Elements(elements)) => {
                answer.elements = elements.map(|element| element.unwrap_or(UNTOUCHED_ELEMENT));
            }
            Some(StatusArray::Bytes(bytes)) if bytes.len() == 20 => {
                let element =
                    |index: usize| order.halfword([bytes[2 * index], bytes[2 * index + 1]]);
                answer.elements = std::array::from_fn(element);
                answer.elements = answer.with_words_turned();
            }
            _ => return Err("the reply has no status array of 20 bytes".into()),
        }
        Ok(answer)
    }

    /// Whether the call is DBERROR or DBEXPLAIN, which have no status of their own.
    pub fn is_explanation(&self) -> bool {
        matches!(self.call.intrinsic, Intrinsic::Error | Intrinsic::Explain)
    }

    pub fn code(&self) -> i16 {
        self.elements[0]
    }

    /// The names of the fields that the call reports.
    pub fn field_names(&self) -> &'static [&'static str] {
        use Intrinsic::{Control, Delete, Find, Get, Info, Lock, Open, Put, Unlock, Update};
        match (self.call.intrinsic, self.code()) {
            (Find, 0) => &["count", "last", "first"],
            (Get | Put | Update, 0) => &["length", "record", "count", "backward", "forward"],
            (Delete, 0) => &["record", "count", "backward", "forward"],
            (Open, 0) => &["class"],
            (Info, 0) => &["length"],
            (Control, 0) if self.call.mode == 101 => &["record"],
            (Lock | Unlock, _) => &["locks", "s3"],
            (_, 0) => &[],
            _ => &["s2", "s3", "s4"],
        }
    }

    /// The elements with the halves of each 32-bit field swapped, if the caller is little-endian.
    fn with_words_turned(&self) -> [i16; 10] {
        let mut elements = self.elements;
        if self.order == ByteOrder::Little {
            for name in self.field_names() {
                if let Some(Field::Word(first)) = Field::named(name) {
                    elements.swap(first - 1, first);
                }
            }
        }
        elements
    }

    /// The status array as the caller holds it.
    pub fn array(&self) -> Bytes {
        let elements = self.with_words_turned().map(|element| self.order.halfword_bytes(element));
        elements.concat().into()
    }

    /// A field, or `None` if the call left it alone.
    pub fn field(&self, field: Field) -> Option<i32> {
        let element = |number: usize| {
            Some(self.elements[number - 1]).filter(|&value| value != UNTOUCHED_ELEMENT)
        };
        match field {
            Field::Element(number) => element(number).map(i32::from),
            Field::Word(first) => element(first).or(element(first + 1)).map(|_| {
                i32::from(self.elements[first - 1]) << 16 | i32::from(self.elements[first] as u16)
            }),
            Field::Intrinsic => element(6).map(|value| i32::from(value & 0xFFF)),
            Field::AccessMode => element(6).map(|value| i32::from(value as u16 >> 12)),
        }
    }

    /// The part of the buffer that the status says was filled.
    pub fn filled(&self) -> &[u8] {
        let halfwords =
            if self.code() == 0 { usize::try_from(self.elements[1]).unwrap_or(0) } else { 0 };
        &self.buffer[..self.buffer.len().min(halfwords * 2)]
    }

    /// Each item with its place in the buffer.
    pub fn places(&self) -> impl Iterator<Item = (&'a Item, Range<usize>)> {
        self.items.iter().scan(0, |start, &item| {
            let place = *start..*start + item.format.size();
            *start = place.end;
            Some((item, place))
        })
    }

    /// An item's bytes as a script would write them.
    pub fn show(&self, format: &Format, bytes: &[u8]) -> String {
        let mut stored = bytes.to_vec();
        format.reorder(&mut stored, self.order);
        let parts =
            (0..format.count.into()).map(|index| match format.get_sub_item(&stored, index) {
                Ok(sub_item) => show_sub_item(format, &sub_item),
                Err(_) => "?".into(),
            });
        let parts = parts.collect::<Vec<_>>().join(" ");
        if format.count > 1 { format!("[{parts}]") } else { parts }
    }

    /// Bytes as a script would write them in parentheses: as text where they look like it.
    pub fn show_raw(&self, bytes: &[u8]) -> String {
        let is_text = |pair: &[u8]| pair.iter().all(|byte| (0x20..0x7F).contains(byte));
        let pairs: Vec<_> = bytes.chunks(2).collect();
        let parts = pairs.chunk_by(|a, b| is_text(a) && is_text(b)).map(|run| match run[0] {
            pair if is_text(pair) => quoted(&String::from_utf8_lossy(&run.concat())),
            &[first, second] => self.order.halfword([first, second]).to_string(),
            odd => format!("x'{}'", Bytes(odd.into())),
        });
        format!("({})", parts.collect::<Vec<_>>().join(" "))
    }
}

/// Text or a number if that gives the same bytes back, and otherwise hexadecimal.
fn show_sub_item(format: &Format, bytes: &[u8]) -> String {
    let is_exact = |text: &String| {
        !text.contains(char::is_control) && format.parse(text).is_ok_and(|again| again == bytes)
    };
    match format.to_text(bytes).ok().filter(is_exact) {
        Some(text) if format.kind.is_text() => quoted(&text),
        Some(number) if !format.is_opaque() => number,
        _ => format!("x'{}'", Bytes(bytes.into())),
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
