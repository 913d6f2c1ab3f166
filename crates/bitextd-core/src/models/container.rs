//! The container of the vector, lexicon, classifier and network parser files: a magic, a format version, and
//! sections of little-endian numbers. A built-in model is used where it lies in the binary.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use bytemuck::Pod;

#[cfg(target_endian = "big")]
compile_error!("model files are little-endian, and are used in place");

const ALIGNMENT: usize = 8;

/// The numbers of one section: borrowed from the binary, or copied from a file.
pub type Section<T> = Cow<'static, [T]>;

/// What tells one kind of file from the others.
pub struct Format {
    pub magic: &'static [u8; 8],
    /// What a person calls such a file.
    pub name: &'static str,
    /// The version that this release writes. It reads every version up to this one.
    pub version: u64,
}

/// Builds a file section by section. Each is its length in bytes, its items, and padding.
#[derive(Default)]
pub struct SectionWriter(Vec<u8>);

impl SectionWriter {
    pub fn section<T: Pod>(&mut self, items: &[T]) -> &mut Self {
        self.0.extend((size_of_val(items) as u64).to_le_bytes());
        self.0.extend(bytemuck::cast_slice(items));
        self.0.resize(self.0.len().next_multiple_of(ALIGNMENT), 0);
        self
    }

    /// The whole file: the magic, the version, the checksum and the sections.
    pub fn finish(&self, format: &Format) -> Vec<u8> {
        let checksum = xxhash_rust::xxh3::xxh3_64(&self.0);
        [format.magic.as_slice(), &format.version.to_le_bytes(), &checksum.to_le_bytes(), &self.0].concat()
    }
}

/// Reads the sections of a file in the order in which they were written.
pub struct SectionReader {
    bytes: Section<u8>,
    position: usize,
    /// The file's own version, which may be earlier than the format's.
    pub version: u64,
    /// The checksum covers everything after the header, and names the model.
    pub checksum: u64,
}

impl SectionReader {
    pub fn new(bytes: Section<u8>, format: &Format) -> Result<Self> {
        ensure!(bytes.starts_with(format.magic), "this is not a bitextd {}", format.name);
        let mut reader = SectionReader { bytes, position: format.magic.len(), version: 0, checksum: 0 };
        let version = reader.next_u64()?;
        if version > format.version {
            bail!(
                "this {} has format {version}, and this release reads up to {}: upgrade bitextd",
                format.name,
                format.version
            );
        }
        reader.version = version;
        reader.checksum = reader.next_u64()?;
        // Reading a built-in model through would cost start-up time and memory; a test checks those.
        if let Cow::Owned(bytes) = &reader.bytes {
            let intact = xxhash_rust::xxh3::xxh3_64(&bytes[reader.position..]) == reader.checksum;
            ensure!(intact, "this {} is damaged or cut short: its checksum is wrong", format.name);
        }
        Ok(reader)
    }

    fn next_u64(&mut self) -> Result<u64> {
        let bytes =
            self.bytes.get(self.position..).and_then(<[u8]>::first_chunk).context("the file is cut short")?;
        self.position += bytes.len();
        Ok(u64::from_le_bytes(*bytes))
    }

    pub fn section<T: Pod>(&mut self) -> Result<Section<T>> {
        let length = self.next_u64()? as usize;
        ensure!(length <= self.bytes.len() - self.position, "the file is cut short");
        let span = self.position..self.position + length;
        self.position = span.end.next_multiple_of(ALIGNMENT);
        Ok(match &self.bytes {
            Cow::Borrowed(bytes) => Cow::Borrowed(bytemuck::cast_slice(&bytes[span])),
            Cow::Owned(bytes) => Cow::Owned(bytemuck::pod_collect_to_vec(&bytes[span])),
        })
    }

    /// Reads a section that holds a single item.
    pub fn value<T: Pod>(&mut self) -> Result<T> {
        self.section().and_then(|items| items.first().copied().context("a section is empty"))
    }

    pub fn text(&mut self) -> Result<String> {
        Ok(String::from_utf8(self.section::<u8>()?.into_owned())?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT: Format = Format { magic: b"BTXDTEST", name: "toy", version: 1 };

    fn refusal(bytes: &[u8]) -> String {
        SectionReader::new(bytes.to_vec().into(), &FORMAT).err().unwrap().to_string()
    }

    #[test]
    fn sections_read_back_as_they_were_written() {
        let bytes = SectionWriter::default().section(b"abc").section(&[1.5f32]).finish(&FORMAT);
        let mut reader = SectionReader::new(bytes.into(), &FORMAT).unwrap();
        assert_eq!(reader.text().unwrap(), "abc");
        assert_eq!(*reader.section::<f32>().unwrap(), [1.5]);
        assert!(reader.section::<u8>().is_err());
    }

    #[test]
    fn a_foreign_damaged_or_newer_file_is_refused_with_the_cause() {
        let bytes = SectionWriter::default().section(b"abc").finish(&FORMAT);
        assert!(refusal(b"PK").contains("not a bitextd toy"));
        assert!(refusal(&bytes[..bytes.len() - 1]).contains("cut short"));
        assert!(
            refusal(&SectionWriter::default().finish(&Format { version: 2, ..FORMAT })).contains("upgrade")
        );
    }
}
