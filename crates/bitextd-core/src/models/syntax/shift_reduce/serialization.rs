//! The `.parser` file of a shift-reduce model. Numbers are little-endian.
//!
//! | bytes | field |
//! | --- | --- |
//! | 16 | [`MAGIC`] |
//! | 4 | the format version, which also fixes the feature templates |
//! | 4 | the language code, padded with spaces |
//! | 4 + 4 | the beam's width (integer) and slack (float) |
//! | 4 | 1 if the model uses the further templates, else 0 |
//! | 3 × (4 + 4 + n) | the class, tag and move tables: scale (float), n, rows |
//! | 8 | XXH3 of all that comes before |

use std::borrow::Cow;

use anyhow::{Context, Result, ensure};
use xxhash_rust::xxh3::xxh3_64;

use super::beam::{BeamLimits, MAX_WIDTH};
use super::model::ShiftReduce;
use super::table::WeightTable;
use crate::models::container::Section;

const MAGIC: &[u8; 16] = b"bitextd parser\n\0";
const VERSION: u32 = 1;
const DAMAGED: &str = "the model is cut short or damaged; copy it or train it again";

impl ShiftReduce {
    pub fn read(bytes: Section<u8>) -> Result<ShiftReduce> {
        match bytes {
            // Only the headers of a built-in model are touched, so that it costs nothing until it is used.
            Cow::Borrowed(bytes) => decode(bytes, Cow::Borrowed),
            Cow::Owned(bytes) => {
                let parser = decode(&bytes, |rows| rows.to_vec().into())?;
                let content = &bytes[..bytes.len() - size_of::<u64>()];
                ensure!(xxh3_64(content) == parser.checksum, DAMAGED);
                Ok(parser)
            }
        }
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        [&self.content()[..], &self.checksum.to_le_bytes()].concat()
    }

    /// Gives a model that was just trained its checksum.
    pub fn with_checksum(self) -> ShiftReduce {
        ShiftReduce { checksum: xxh3_64(&self.content()), ..self }
    }

    fn content(&self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend(format!("{:4}", self.lang).bytes());
        bytes.extend((self.limits.width as u32).to_le_bytes());
        bytes.extend(self.limits.slack.to_le_bytes());
        bytes.extend(u32::from(self.limits.rich).to_le_bytes());
        write_table(&mut bytes, &self.classes);
        write_table(&mut bytes, &self.tags);
        write_table(&mut bytes, &self.moves);
        bytes
    }
}

fn write_table<const N: usize>(bytes: &mut Vec<u8>, table: &WeightTable<N>) {
    bytes.extend(table.scale.to_le_bytes());
    bytes.extend((table.bytes.len() as u32).to_le_bytes());
    bytes.extend_from_slice(&table.bytes);
}

/// How a table gets hold of its rows: by borrowing or by copying.
type BorrowOrCopy<'a> = fn(&'a [u8]) -> Cow<'static, [u8]>;

fn decode<'a>(bytes: &'a [u8], borrow_or_copy: BorrowOrCopy<'a>) -> Result<ShiftReduce> {
    let rest = &mut bytes.strip_prefix(MAGIC).context("it is not a model from `bitextd train parser`")?;
    let version = u32::from_le_bytes(read_field(rest)?);
    ensure!(
        version <= VERSION,
        "the model has format version {version}, and this bitextd reads up to version {VERSION}; upgrade bitextd"
    );
    let lang = String::from_utf8_lossy(&read_field(rest)?).parse().ok().context(DAMAGED)?;
    let width = u32::from_le_bytes(read_field(rest)?) as usize;
    let slack = f32::from_le_bytes(read_field(rest)?);
    let rich = u32::from_le_bytes(read_field(rest)?) != 0;
    ensure!((1..=MAX_WIDTH).contains(&width) && slack >= 0.0, DAMAGED);
    let classes = read_table(rest, borrow_or_copy)?;
    let tags = read_table(rest, borrow_or_copy)?;
    let moves = read_table(rest, borrow_or_copy)?;
    let checksum = u64::from_le_bytes((*rest).try_into().ok().context(DAMAGED)?);
    Ok(ShiftReduce { lang, limits: BeamLimits { width, slack, rich }, classes, tags, moves, checksum })
}

fn read_field(rest: &mut &[u8]) -> Result<[u8; 4]> {
    let (bytes, after) = rest.split_first_chunk().context(DAMAGED)?;
    *rest = after;
    Ok(*bytes)
}

fn read_table<'a, const N: usize>(
    rest: &mut &'a [u8],
    borrow_or_copy: BorrowOrCopy<'a>,
) -> Result<WeightTable<N>> {
    let scale = f32::from_le_bytes(read_field(rest)?);
    let length = u32::from_le_bytes(read_field(rest)?) as usize;
    // With a larger scale, scores could leave the range of a float.
    ensure!(
        (0.0..=1e3).contains(&scale) && length > 0 && length.is_multiple_of(WeightTable::<N>::BUCKET_BYTES),
        DAMAGED
    );
    Ok(WeightTable { scale, bytes: borrow_or_copy(rest.split_off(..length).context(DAMAGED)?) })
}
