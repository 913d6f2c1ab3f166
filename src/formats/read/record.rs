//! What the reader of every format gives: a record, or the reason why one cannot be read.

use bitextd_core::record::{Body, Document, Fault, Input, Invalid, Provenance};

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

/// About how much memory a record takes.
pub fn record_bytes(record: &Record) -> usize {
    let input = match record {
        Ok(input) => input,
        Err(unreadable) => return size_of_val(record) + unreadable.bytes.len(),
    };
    let Provenance { src_url, tgt_url, meta } = &input.provenance;
    let provenance = [src_url.as_deref(), tgt_url.as_deref(), meta.as_ref().map(|meta| meta.get())];
    let provenance_bytes: usize = provenance.into_iter().flatten().map(str::len).sum();
    let body_bytes = match &input.body {
        Body::Pair { src, tgt } => src.len() + tgt.len(),
        Body::Documents { src, tgt } => document_bytes(src) + document_bytes(tgt),
    };
    size_of_val(record) + provenance_bytes + body_bytes
}

fn document_bytes(document: &Document) -> usize {
    match document {
        Document::Text(text) => text.len(),
        Document::Sentences(sentences) => {
            sentences.iter().map(|sentence| size_of_val(sentence) + sentence.len()).sum()
        }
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
    pub fn new(file_name: &str) -> Self {
        Origins { name: file_name.into(), line: 0, on_this_line: 0 }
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
