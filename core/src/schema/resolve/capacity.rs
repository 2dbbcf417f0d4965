//! A set's blocking factor and capacities.

use super::Resolver;
use super::entry::Entry;
use crate::schema::catalog::{Capacity, SetKind};
use crate::schema::layout::{self, Increment};
use crate::schema::limits;
use crate::schema::syntax::{CapacitySyntax, Number, SetSyntax};

const BAD_FACTOR: &str = "BAD BLOCKING FACTOR";
const LARGE_INCREMENT: &str = "INCREMENT TOO LARGE";

impl Resolver<'_> {
    /// Checks what it can of the capacity statement, even if the entry's length is not known.
    pub(super) fn capacity(
        &mut self,
        set: &SetSyntax,
        entry: Option<&Entry>,
    ) -> Option<(u8, Capacity)> {
        let is_master = set.kind != Some(SetKind::Detail);
        let media = entry.and_then(|entry| self.media_record(set, is_master, entry));
        let written = set.capacity.as_ref()?;
        let factor = self.factor(set, written.factor, media);
        let maximum = self.maximum(written.maximum)?;
        let capacity = match self.initial(written, maximum)? {
            Some(initial) => {
                let step = self.increment(written, is_master, maximum, initial);
                layout::expandable(maximum, initial, step?, factor?)
            }
            // A master's capacity is often a prime, chosen for hashing.
            None if is_master => layout::fixed(maximum),
            None => layout::fixed(layout::whole_blocks(maximum.into(), factor?)),
        };
        self.check_size(set, written, &capacity, layout::bytes(media?, factor?, capacity.maximum));
        Some((factor?, capacity))
    }

    fn media_record(&mut self, set: &SetSyntax, is_master: bool, entry: &Entry) -> Option<usize> {
        let halfwords = entry.fields.last()?.range().end / 2;
        let media = layout::media_record(is_master, halfwords, entry.path_count);
        if halfwords > limits::ENTRY_HALFWORDS || layout::block(media, 1) > limits::BLOCK_HALFWORDS
        {
            let help = format!(
                "the entry has {halfwords} halfwords, and {media} with its paths; the limits are {} \
                 and {}, so move items to another set",
                limits::ENTRY_HALFWORDS,
                limits::BLOCK_HALFWORDS - 1
            );
            self.report.error(set.name.span, "ENTRY TOO BIG", help);
            return None;
        }
        let has_link = set.fields.iter().any(|field| field.link.is_some());
        if !is_master && !has_link && halfwords < limits::PATHLESS_ENTRY_HALFWORDS {
            let help = "a detail without paths needs an entry of 4 bytes or more; lengthen it";
            self.report.error(set.name.span, "ENTRY TOO SMALL", help);
        }
        Some(media)
    }

    fn factor(
        &mut self,
        set: &SetSyntax,
        written: Option<Number>,
        media: Option<usize>,
    ) -> Option<u8> {
        let block_max = self.commands.at(set.name.span.start).block_max;
        let Some(written) = written.filter(|factor| factor.value > 0) else {
            let best = layout::best_factor(media?, block_max);
            if best.is_none() {
                let needed = layout::block(media?, 1);
                let help = format!(
                    "one record needs a block of {needed} halfwords, and BLOCKMAX is {block_max}; \
                     put $CONTROL BLOCKMAX={needed} before this set"
                );
                self.report.error(set.name.span, "ENTRY TOO BIG", help);
            }
            return best;
        };
        let Ok(factor) = u8::try_from(written.value) else {
            self.report.error(written.span, BAD_FACTOR, "use 1 to 255, or leave the factor out");
            return None;
        };
        let block = layout::block(media?, factor);
        if block > limits::BLOCK_HALFWORDS {
            let help = format!(
                "it makes a block of {block} halfwords, and the limit is {}; lower it or leave it out",
                limits::BLOCK_HALFWORDS
            );
            self.report.error(written.span, BAD_FACTOR, help);
            return None;
        }
        if block > block_max {
            let help = format!(
                "the factor is kept; HP's compiler needs $CONTROL BLOCKMAX={block} before this set"
            );
            self.report.warn(written.span, "BLOCKING FACTOR EXCEEDS BLOCKMAX", help);
        }
        Some(factor)
    }

    fn maximum(&mut self, written: Number) -> Option<u32> {
        let maximum = u32::try_from(written.value)
            .ok()
            .filter(|value| (1..=limits::CAPACITY).contains(value));
        if maximum.is_none() {
            let help = format!("use a capacity from 1 to {}", limits::CAPACITY);
            self.report.error(written.span, "BAD CAPACITY OR TERMINATOR", help);
        }
        maximum
    }

    /// The initial capacity, which is `Some(None)` for a set that does not expand.
    fn initial(&mut self, written: &CapacitySyntax, maximum: u32) -> Option<Option<u32>> {
        let Some(initial) = written.initial else { return Some(None) };
        // `10,000` has the form of a maximum of 10 with an initial capacity of 0.
        let is_digit_group = initial.span.range().len() == 3
            && initial.value < 100
            && initial.span.start == written.maximum.span.end + 1
            && maximum < 1000;
        let Some(value) = u32::try_from(initial.value).ok().filter(|value| *value <= maximum)
        else {
            let help = format!(
                "it is above the maximum of {maximum}, which comes first; \
                 numbers are written without commas"
            );
            self.report.error(initial.span, "BAD INITIAL CAPACITY", help);
            return None;
        };
        if is_digit_group {
            let help = format!(
                "the maximum is read as {maximum} and this as the initial capacity; \
                 if they are one number, remove the comma"
            );
            self.report.warn(initial.span, "COMMA INSIDE CAPACITY", help);
        }
        Some((value > 0 && value < maximum).then_some(value))
    }

    fn increment(
        &mut self,
        written: &CapacitySyntax,
        is_master: bool,
        maximum: u32,
        initial: u32,
    ) -> Option<Increment> {
        let Some(Number { value, span }) = written.increment.filter(|number| number.value > 0)
        else {
            return Some(Increment::DEFAULT);
        };
        let highest = layout::highest_percent(is_master);
        let step = match u16::try_from(value).ok().filter(|percent| *percent <= highest) {
            _ if !written.is_percent => Increment::Entries(value),
            Some(percent) => Increment::Percent(percent),
            None if is_master => {
                let help = format!("a master grows by at most {highest}%, so that is used");
                self.report.warn(span, LARGE_INCREMENT, help);
                return Some(Increment::Percent(highest));
            }
            None => {
                self.report.error(span, LARGE_INCREMENT, format!("use 1% to {highest}%"));
                return None;
            }
        };
        if step.entries(initial) > u64::from(maximum - initial) {
            let help = "it is more than the maximum less the initial capacity, \
                        so the first expansion reaches the maximum";
            self.report.warn(span, LARGE_INCREMENT, help);
        }
        Some(step)
    }

    fn check_size(
        &mut self,
        set: &SetSyntax,
        written: &CapacitySyntax,
        capacity: &Capacity,
        bytes: u64,
    ) {
        if bytes <= limits::SET_BYTES || self.commands.at(self.syntax.end.start).large_sets {
            return;
        }
        let is_jumbo = self.commands.at(set.name.span.start).jumbo;
        let option = match (bytes > limits::JUMBO_SET_BYTES || capacity.is_expandable(), is_jumbo) {
            (true, _) => "LARGESET",
            (false, false) => "JUMBO",
            (false, true) => return,
        };
        let size = format!("when full, the set takes {} GB on an HP 3000", bytes.div_ceil(1 << 30));
        match written.initial {
            Some(initial) if is_jumbo && bytes <= limits::JUMBO_SET_BYTES => {
                let help = format!("{size}; remove the initial capacity, or use $CONTROL {option}");
                self.report.error(initial.span, "JUMBO DATA SET CANNOT EXPAND", help);
            }
            _ => {
                let help =
                    format!("{size}; put $CONTROL {option} before it, or lower the capacity");
                self.report.error(written.maximum.span, "DATA SET TOO LARGE", help);
            }
        }
    }
}
