//! DBEXPLAIN, and a status as a Rust error.

use std::fmt;

use super::messages::one_line;
use super::{Call, Status};

impl Status {
    /// DBEXPLAIN's lines, each with its line end. The first and the last are blank.
    ///
    /// The cause, if there is one, follows the message. No line is cut, and no password is shown.
    pub fn explain(&self) -> String {
        let class = if self.code() < 0 { "ERROR" } else { "RESULT" };
        let mut lines = vec![
            format!("TURBOIMAGE {class}: RETURN STATUS={}", self.code()),
            self.call
                .as_ref()
                .map_or("TURBOIMAGE CALL INFORMATION NOT AVAILABLE".into(), call_line),
            self.headline(),
        ];
        let cause = self.cause().unwrap_or_default().lines().map(one_line);
        lines.extend(cause.filter(|line| !line.is_empty()));
        if self.needs_dump() {
            lines.push("HEX DUMP OF STATUS ARRAY FOLLOWS".into());
            lines.push(self.halfwords.map(|halfword| format!("{halfword:04X}")).join(" "));
        }
        format!("\n{}\n\n", lines.join("\n"))
    }

    /// HP dumps an array that is unrecognised, invalid or incomplete.
    fn needs_dump(&self) -> bool {
        let is_complete = match &self.call {
            Some(call) => call.base.is_some() || self.cause.is_some(),
            None => self.is_ok(),
        };
        !is_complete || self.template().is_none()
    }
}

fn call_line(call: &Call) -> String {
    let target = match (&call.subject, call.base.as_deref().map(one_line)) {
        (Some(subject), Some(base)) => format!(", ON {subject} OF {base}"),
        (Some(subject), None) => format!(", ON {subject}"),
        (None, Some(base)) => format!(", ON {base}"),
        (None, None) => String::new(),
    };
    format!("{}, MODE {}{target}", call.intrinsic.name(), call.mode)
}

impl fmt::Display for Status {
    /// What DBEXPLAIN says, on one line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(call) = &self.call {
            write!(f, "{}: ", call_line(call))?;
        }
        write!(f, "{} (condition {})", self.headline(), self.code())?;
        self.cause().map_or(Ok(()), |cause| write!(f, ": {}", one_line(cause)))
    }
}

impl std::error::Error for Status {}
