//! A small text file that a setting names, read whole and however it was saved.

use std::io::Read;
use std::path::Path;

use anyhow::{bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Of one file, unpacked. The largest public evaluation sets have a few megabytes.
const MAX_BYTES: u64 = 256 << 20;

/// Packed by gzip or zstd or not, in UTF-8, UTF-16 or a legacy encoding. Damage is an error.
pub fn read_whole(path: &Path) -> anyhow::Result<String> {
    decoded(&unpacked(path)?)
}

fn unpacked(path: &Path) -> anyhow::Result<Vec<u8>> {
    fn all_of(reader: impl Read) -> anyhow::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MAX_BYTES, "it has more than {} MiB", MAX_BYTES >> 20);
        Ok(bytes)
    }
    let bytes = all_of(std::fs::File::open(path)?)?;
    match bytes[..] {
        [0x1f, 0x8b, ..] => all_of(flate2::read::MultiGzDecoder::new(&bytes[..])),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => all_of(zstd::Decoder::new(&bytes[..])?),
        [b'P', b'K', 3, 4, ..] => bail!("it is a ZIP archive or a spreadsheet; save it as plain text or TSV"),
        _ => Ok(bytes),
    }
}

fn decoded(bytes: &[u8]) -> anyhow::Result<String> {
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if bytes.contains(&0) && zeros(0) > zeros(1) => UTF_16BE,
        None if bytes.contains(&0) => UTF_16LE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            detector.feed(bytes, true);
            detector.guess(None, Utf8Detection::Deny)
        }
    };
    // A sentence that is read wrongly would match nothing, and leak into the training data.
    let (content, _, damaged) = encoding.decode(bytes);
    let misread_utf8 = encoding != UTF_8 && !bytes.contains(&0) && is_mostly_utf8(bytes);
    ensure!(
        !damaged && !misread_utf8 && !content.contains('\0'),
        "it is not text in one encoding; save it as UTF-8"
    );
    Ok(content.into_owned())
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    valid > 2 * invalid
}
