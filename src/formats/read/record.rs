//! What the reader of every format gives: a record, or the reason why one cannot be read.

use bitextd_core::record::{Fault, Input, Invalid};

use crate::formats::text::Text;

pub type Record = Result<Input, Unreadable>;

#[derive(Debug)]
pub struct Unreadable {
    pub invalid: Invalid,
    /// The line or the unit as it stood in the file, cut at `limits.record_bytes`.
    pub bytes: Vec<u8>,
}

/// What is wrong with a record, before it is known where the record is.
pub type Failure = (Fault, String);

impl Unreadable {
    pub(super) fn new(origin: String, (fault, mut error): Failure, bytes: Vec<u8>) -> Self {
        if fault != Fault::OverLimit && std::str::from_utf8(&bytes).is_err() {
            error += "; if the whole file has another encoding, name it with --encoding";
        }
        Unreadable { invalid: Invalid::new(origin, fault, error), bytes }
    }
}

/// The records of one file, or of one pair of files.
pub type RecordStream = Box<dyn Iterator<Item = anyhow::Result<Record>> + Send>;

pub fn no_records() -> RecordStream {
    Box::new(std::iter::empty())
}

/// Names records by their line. In XML and JSON several may share one: `file:1`, `file:1.2`, …
pub struct Origins {
    name: String,
    line: u64,
    on_this_line: u64,
}

impl Origins {
    pub fn new(text: &Text) -> Self {
        Origins { name: text.name().into(), line: 0, on_this_line: 0 }
    }

    pub fn next(&mut self, line: u64) -> String {
        self.on_this_line = if line == self.line { self.on_this_line + 1 } else { 1 };
        self.line = line;
        match self.on_this_line {
            1 => format!("{}:{line}", self.name),
            nth => format!("{}:{line}.{nth}", self.name),
        }
    }
}
