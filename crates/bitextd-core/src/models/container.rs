//! The container of the vector, lexicon and classifier files: a magic, a format version, and
//! sections of little-endian numbers. A built-in model is used where it lies in the binary.

use std::borrow::Cow;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use bytemuck::Pod;

#[cfg(target_endian = "big")]
compile_error!("model files are little-endian, and are used in place");

const ALIGNMENT: usize = 8;

pub type Section<T> = Cow<'static, [T]>;

pub struct Format {
    pub magic: &'static [u8; 8],
    /// What a person calls such a file.
    pub name: &'static str,
    /// The version that this release writes. It reads every version up to this one.
    pub version: u64,
}

/// The bytes of `models/$name`, aligned so that sections can be borrowed.
macro_rules! embedded {
    ($name:literal) => {{
        #[repr(align(8))]
        struct Aligned<T: ?Sized>(T);
        static BYTES: &Aligned<[u8]> =
            &Aligned(*include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/models/", $name)));
        std::borrow::Cow::Borrowed(&BYTES.0)
    }};
}
pub(crate) use embedded;

/// Opens the file at `path` with `read`, and names the file in any error.
pub fn open<T>(path: &Path, read: impl FnOnce(Section<u8>) -> Result<T>) -> Result<T> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    read(bytes.into()).with_context(|| path.display().to_string())
}

#[derive(Default)]
pub struct Writer(Vec<u8>);

impl Writer {
    pub fn section<T: Pod>(&mut self, items: &[T]) -> &mut Self {
        self.0.extend((size_of_val(items) as u64).to_le_bytes());
        self.0.extend(bytemuck::cast_slice(items));
        self.0.resize(self.0.len().next_multiple_of(ALIGNMENT), 0);
        self
    }

    pub fn finish(&self, format: &Format) -> Vec<u8> {
        let checksum = xxhash_rust::xxh3::xxh3_64(&self.0);
        [format.magic.as_slice(), &format.version.to_le_bytes(), &checksum.to_le_bytes(), &self.0].concat()
    }
}

pub struct Reader {
    bytes: Section<u8>,
    at: usize,
    /// Of everything after the header. It names the model.
    pub checksum: u64,
}

impl Reader {
    pub fn new(bytes: Section<u8>, format: &Format) -> Result<Self> {
        ensure!(bytes.starts_with(format.magic), "this is not a bitextd {}", format.name);
        let mut reader = Reader { bytes, at: format.magic.len(), checksum: 0 };
        let version = reader.number()?;
        if version > format.version {
            bail!(
                "this {} has format {version}, and this release reads up to {}: upgrade bitextd",
                format.name,
                format.version
            );
        }
        reader.checksum = reader.number()?;
        // Reading a built-in model through would cost start-up time and memory; a test checks those.
        if let Cow::Owned(bytes) = &reader.bytes {
            let intact = xxhash_rust::xxh3::xxh3_64(&bytes[reader.at..]) == reader.checksum;
            ensure!(intact, "this {} is damaged or cut short: its checksum is wrong", format.name);
        }
        Ok(reader)
    }

    fn number(&mut self) -> Result<u64> {
        let bytes =
            self.bytes.get(self.at..).and_then(<[u8]>::first_chunk).context("the file is cut short")?;
        self.at += bytes.len();
        Ok(u64::from_le_bytes(*bytes))
    }

    pub fn section<T: Pod>(&mut self) -> Result<Section<T>> {
        let length = self.number()? as usize;
        ensure!(length <= self.bytes.len() - self.at, "the file is cut short");
        let span = self.at..self.at + length;
        self.at = span.end.next_multiple_of(ALIGNMENT);
        Ok(match &self.bytes {
            Cow::Borrowed(bytes) => Cow::Borrowed(bytemuck::cast_slice(&bytes[span])),
            Cow::Owned(bytes) => Cow::Owned(bytemuck::pod_collect_to_vec(&bytes[span])),
        })
    }

    pub fn value<T: Pod>(&mut self) -> Result<T> {
        self.section().and_then(|items| items.first().copied().context("a section is empty"))
    }

    pub fn text(&mut self) -> Result<String> {
        Ok(String::from_utf8(self.section::<u8>()?.into_owned())?)
    }
}

/// The place of `key` among sorted hashes. They are spread evenly, so its value tells where to look.
pub fn find(keys: &[u64], key: u64) -> Option<usize> {
    let places = |distance: u64| ((u128::from(distance) * keys.len() as u128) >> 64) as usize;
    let mut guess = places(key);
    for _ in 0..2 {
        let found = *keys.get(guess)?;
        let step = places(found.abs_diff(key));
        guess = if found < key { (guess + step).min(keys.len() - 1) } else { guess.saturating_sub(step) };
    }
    let mut reach = 6;
    loop {
        let (low, high) = (guess.saturating_sub(reach), keys.len().min(guess + reach));
        if (low == 0 || keys[low] <= key) && (high == keys.len() || key < keys[high]) {
            return keys[low..high].binary_search(&key).ok().map(|at| low + at);
        }
        reach *= 4;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FORMAT: Format = Format { magic: b"BTXDTEST", name: "toy", version: 1 };

    fn refusal(bytes: &[u8]) -> String {
        Reader::new(bytes.to_vec().into(), &FORMAT).err().unwrap().to_string()
    }

    #[test]
    fn sections_read_back() {
        let bytes = Writer::default().section(b"abc").section(&[1.5f32]).finish(&FORMAT);
        let mut reader = Reader::new(bytes.into(), &FORMAT).unwrap();
        assert_eq!(reader.text().unwrap(), "abc");
        assert_eq!(*reader.section::<f32>().unwrap(), [1.5]);
        assert!(reader.section::<u8>().is_err());
    }

    #[test]
    fn a_foreign_damaged_or_newer_file_is_refused_with_the_cause() {
        let bytes = Writer::default().section(b"abc").finish(&FORMAT);
        assert!(refusal(b"PK").contains("not a bitextd toy"));
        assert!(refusal(&bytes[..bytes.len() - 1]).contains("cut short"));
        assert!(refusal(&Writer::default().finish(&Format { version: 2, ..FORMAT })).contains("upgrade"));
    }

    #[test]
    fn finding_a_key_agrees_with_binary_search() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, top) in [(0, u64::MAX), (5000, u64::MAX), (5000, 1 << 40)] {
            let mut keys: Vec<u64> = (0..count).map(|_| random.u64(..top)).collect();
            keys.sort_unstable();
            for key in keys.iter().copied().chain((0..100).map(|_| random.u64(..))) {
                assert_eq!(find(&keys, key), keys.binary_search(&key).ok());
            }
        }
    }
}
