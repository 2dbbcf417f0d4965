//! Job files as they come off an HP 3000.

use openturbo_core::value::decode_file;

/// The record lengths of HP's editor: numbered and unnumbered.
const RECORD: usize = 80;
const COLUMNS: usize = 72;

/// The text of a job, with a line feed after each record. The error says what is wrong with it.
pub(crate) fn text(bytes: &[u8]) -> Result<String, String> {
    let text = decode_file(bytes).or_else(|_| decode_file(&with_plain_job_lines(bytes)))?;
    let text = text.trim_end_matches('\x1A').replace("\r\n", "\n").replace('\r', "\n");
    let body = text.trim_end_matches('\n');
    let records = [RECORD, COLUMNS].into_iter().find_map(|length| records(body, length));
    Ok(records.unwrap_or(text))
}

/// MPE's own lines are never obeyed, so their character set does not matter.
fn with_plain_job_lines(bytes: &[u8]) -> Vec<u8> {
    let lines = bytes.split_inclusive(|byte| b"\r\n".contains(byte));
    let plain = lines.flat_map(|line| {
        let is_job_line = line.starts_with(b"!") || line.starts_with(b":");
        line.iter().map(move |&byte| if is_job_line && !byte.is_ascii() { b'?' } else { byte })
    });
    plain.collect()
}

/// The lines of a text that has no line ends, if it divides into padded or numbered records.
fn records(text: &str, length: usize) -> Option<String> {
    if text.contains('\n') || text.len() <= length || !text.len().is_multiple_of(length) {
        return None;
    }
    let line = |record| {
        let record = str::from_utf8(record).ok()?;
        (record.ends_with(' ') || without_number(record) != record).then(|| format!("{record}\n"))
    };
    text.as_bytes().chunks(length).map(line).collect()
}

/// A line without the number that HP's editor keeps in columns 73 to 80.
pub(crate) fn without_number(line: &str) -> &str {
    let is_number = |text: &str| {
        text.len() == RECORD - COLUMNS && text.bytes().all(|byte| byte.is_ascii_digit())
    };
    match line.split_at_checked(COLUMNS) {
        Some((text, number)) if is_number(number.trim_end()) => text,
        _ if is_number(line.trim()) => "",
        _ => line,
    }
}

/// Picks out of a job the lines that it gives to DBUTIL.
#[derive(Default)]
pub(crate) struct DbutilLines {
    /// Whether the last line was MPE's, and goes on in the next.
    is_continued: bool,
    /// From DBUTIL's end to its next run.
    has_ended: bool,
    /// The command that DBUTIL was run for, which takes the next line as its database.
    entry_point: Option<String>,
    /// The lines that came while it had ended, and are not MPE's.
    pub passed_over: usize,
}

impl DbutilLines {
    /// The command in a line, if it has one.
    pub fn command(&mut self, line: &str) -> Option<String> {
        let line = without_number(line).trim().trim_start_matches(">>").trim();
        let job_line = line.strip_prefix(['!', ':']);
        if job_line.is_some() || self.is_continued {
            self.is_continued = line.ends_with('&');
            self.note_run(&job_line?.to_ascii_uppercase());
            return None;
        }
        if line.is_empty() || self.has_ended {
            self.passed_over += usize::from(!line.is_empty());
            return None;
        }
        let Some(command) = self.entry_point.take() else { return Some(line.into()) };
        self.end();
        Some(format!("{command} {line}"))
    }

    pub fn end(&mut self) {
        self.has_ended = true;
    }

    fn note_run(&mut self, line: &str) {
        let line = line.trim_start().trim_start_matches("RUN ").trim_start();
        let run = line.split(';').next().unwrap_or_default();
        if run.split(['.', ',', ' ']).next() == Some("DBUTIL") {
            self.has_ended = false;
            self.entry_point = run.split_once(',').map(|(_, entry)| entry.trim().into());
        }
    }
}
