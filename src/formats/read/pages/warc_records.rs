//! Cuts a WARC file into its records, and finds the next record after one that is damaged.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use super::http::Headers;

const VERSION_PREFIX: &[u8] = b"WARC/";
/// This bounds a line, and the headers of one record.
pub const MAX_HEADER_BYTES: usize = 64 << 10;

pub struct WarcRecord {
    /// Where it starts in the file, after any decompression.
    pub offset: u64,
    pub headers: Headers,
    /// The start of its content.
    pub block: Vec<u8>,
    pub is_block_whole: bool,
    pub damage: Option<String>,
}

pub struct WarcRecords {
    /// Bytes that a record with a wrong length has run into. They are read before the rest of the file.
    put_back: Cursor<Vec<u8>>,
    file: BufReader<Box<dyn Read + Send>>,
    offset: u64,
    /// No byte is put back twice, so that the work stays in step with the file's length.
    put_back_to: u64,
    /// The line that was read last. Between records, it is the first line of the next.
    line: Vec<u8>,
    max_block_bytes: usize,
    has_failed: bool,
}

impl WarcRecords {
    pub fn new(file: Box<dyn Read + Send>, max_block_bytes: usize) -> Self {
        WarcRecords {
            put_back: Cursor::default(),
            file: BufReader::with_capacity(MAX_HEADER_BYTES, file),
            offset: 0,
            put_back_to: 0,
            line: Vec::new(),
            max_block_bytes,
            has_failed: false,
        }
    }

    fn unread(&mut self) -> impl BufRead {
        Read::chain(&mut self.put_back, &mut self.file)
    }

    /// Returns false at the end of the file.
    fn read_line(&mut self) -> io::Result<bool> {
        let mut line = std::mem::take(&mut self.line);
        line.clear();
        let length = self.unread().take(MAX_HEADER_BYTES as u64).read_until(b'\n', &mut line)?;
        self.offset += length as u64;
        self.line = line;
        Ok(length > 0)
    }

    fn is_at_record(&self) -> bool {
        self.line
            .strip_prefix(VERSION_PREFIX)
            .is_some_and(|version| version.first().is_some_and(u8::is_ascii_digit))
    }

    /// Reads on to the first line of a record. Returns false if the file ends first.
    fn find_record(&mut self) -> io::Result<bool> {
        while !self.is_at_record() {
            if !self.read_line()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns false if the file has no further record.
    fn read_record(&mut self, record: &mut WarcRecord) -> io::Result<bool> {
        if !self.find_record()? {
            return Ok(false);
        }
        record.offset = self.offset - self.line.len() as u64;
        while self.read_line()? && !self.line.trim_ascii().is_empty() && !self.is_at_record() {
            if record.headers.0.len() > MAX_HEADER_BYTES {
                record.damage = Some(format!("its headers are longer than {MAX_HEADER_BYTES} bytes"));
                return Ok(true);
            }
            record.headers.0.push_str(&String::from_utf8_lossy(&self.line));
        }
        let length = record.headers.value("Content-Length").parse::<u64>();
        let Some(length) = length.ok().filter(|_| !self.is_at_record()) else {
            record.damage = Some("its headers are cut short, or have no valid Content-Length".into());
            return Ok(true);
        };
        let wanted = length.min(self.max_block_bytes as u64);
        let kept = self.unread().take(wanted).read_to_end(&mut record.block)? as u64;
        let skipped = io::copy(&mut self.unread().take(length - kept), &mut io::sink())?;
        self.offset += kept + skipped;
        record.is_block_whole = skipped == 0;

        let mut after_block = Vec::new();
        while self.read_line()? && self.line.trim_ascii().is_empty() {
            if after_block.len() < MAX_HEADER_BYTES {
                after_block.extend(&self.line);
            }
        }
        if kept + skipped < length || !self.line.is_empty() && !self.is_at_record() {
            record.damage = Some(format!("it is cut short, or its Content-Length of {length} is wrong"));
            self.put_back_overrun(record, &after_block);
        }
        Ok(true)
    }

    /// A record that is shorter than it says has run into the next one.
    fn put_back_overrun(&mut self, record: &WarcRecord, after_block: &[u8]) {
        let Some(before) = memchr::memmem::find(&record.block, b"WARC/1.") else { return };
        if record.is_block_whole && record.offset >= self.put_back_to {
            let overrun = [&record.block[before..], after_block, &std::mem::take(&mut self.line)].concat();
            self.put_back_to = self.offset;
            self.offset -= overrun.len() as u64;
            self.put_back = Cursor::new(overrun);
        }
    }
}

impl Iterator for WarcRecords {
    type Item = WarcRecord;

    /// A file that cannot be read to its end, as when its crawler was killed, ends in a damaged record.
    fn next(&mut self) -> Option<WarcRecord> {
        if self.has_failed {
            return None;
        }
        let headers = Headers(String::new());
        let mut record = WarcRecord {
            offset: self.offset,
            headers,
            block: Vec::new(),
            is_block_whole: true,
            damage: None,
        };
        match self.read_record(&mut record) {
            Ok(is_found) => is_found.then_some(record),
            Err(error) => {
                self.has_failed = true;
                Some(WarcRecord {
                    damage: Some(format!("{error}, so the file is read no further")),
                    ..record
                })
            }
        }
    }
}
