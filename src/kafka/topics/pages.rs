//! The records of the topics between `pages` and `raw`: `extracted`, `held` and `unpaired`.
//!
//! A value of the first two is a byte for its format's version, and then postcard.

use anyhow::Result;
use bitextd_core::pages::{HeldPage, PageNumber, PreparedPage, Unpaired};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;
use xxhash_rust::xxh3::xxh3_64;

use crate::kafka::client::{OutgoingMessage, TopicLayout};
use crate::kafka::halt::halt;
use crate::settings::Topic;

const MAGIC: &[u8] = b"BTXP";
const VERSION: u8 = 1;
/// The entry of `held` whose value is the next offset of `extracted`. Every other key is the offset of a page.
const HEAD_KEY: &[u8] = b"head";

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_extend(value, [MAGIC, &[VERSION]].concat()).expect("a vector has room")
}

/// Returns `None` for bytes that bitextd did not write, and halts at those of a later release.
fn decode<T: DeserializeOwned>(bytes: &[u8], origin: impl Fn() -> String) -> Result<Option<T>> {
    match bytes.strip_prefix(MAGIC) {
        Some([VERSION, value @ ..]) => Ok(postcard::from_bytes(value).ok()),
        Some([version, ..]) if *version > VERSION => halt!(
            "the record at {} has format version {version}, from a newer release: upgrade every process of the pair role",
            origin()
        ),
        _ => Ok(None),
    }
}

/// All pages of a site go to one partition.
pub fn extracted_record(page: &PreparedPage, layout: &TopicLayout) -> OutgoingMessage {
    let partition = xxh3_64(page.site.as_bytes()) % layout.partitions(Topic::Extracted) as u64;
    OutgoingMessage::new(Topic::Extracted, &*page.site, encode(page)).in_partition(partition as i32)
}

pub fn read_extracted(value: &[u8], origin: impl Fn() -> String) -> Result<Option<PreparedPage>> {
    decode(value, origin)
}

pub enum HeldEntry {
    Head {
        next_offset: i64,
    },
    /// A page that has left has a tombstone.
    Page(PageNumber, Option<Box<HeldPage>>),
}

pub fn head_entry(partition: i32, next_offset: i64) -> OutgoingMessage {
    OutgoingMessage::new(Topic::Held, HEAD_KEY, encode(&next_offset)).in_partition(partition)
}

pub fn page_entry(partition: i32, number: PageNumber, page: Option<&HeldPage>) -> OutgoingMessage {
    let entry = OutgoingMessage::new(Topic::Held, number.to_be_bytes(), Vec::new()).in_partition(partition);
    OutgoingMessage { value: page.map(encode), ..entry }
}

/// Halts at an entry that cannot be read, since a page would be lost with it.
pub fn read_held_entry(key: &[u8], value: Option<&[u8]>, origin: impl Fn() -> String) -> Result<HeldEntry> {
    let number = key.try_into().ok().map(PageNumber::from_be_bytes);
    let entry = match (number, value) {
        (Some(number), None) => Some(HeldEntry::Page(number, None)),
        (Some(number), Some(value)) => {
            decode(value, &origin)?.map(|page| HeldEntry::Page(number, Some(page)))
        }
        (None, Some(value)) if key == HEAD_KEY => {
            decode(value, &origin)?.map(|next_offset| HeldEntry::Head { next_offset })
        }
        (None, _) => None,
    };
    match entry {
        Some(entry) => Ok(entry),
        None => halt!(
            "the record at {} is none of the pair role's: docs/pages.md says how to start afresh",
            origin()
        ),
    }
}

pub fn unpaired_record(page: &Unpaired) -> OutgoingMessage {
    let lang = page.tag.map(|tag| tag.lang);
    let record = json!({"url": page.url, "site": page.site, "lang": lang, "reason": page.reason.code()});
    OutgoingMessage::new(Topic::Unpaired, &*page.url, record.to_string().into())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kafka::halt::is_halt;

    /// A signature of version 1, with a line for its language, its URL, its text and its content.
    const SIGNATURE: &[u8] = b"\x05de-AT\0\0\x80\x3f\
        \x08x.org/de\x07\x01\x02de\x01\x09\
        \x0b\0\0\x80\x40\x01\x05\x04\
        \x01\x02\x03\x08\x02\xff\x10\x01\x7f\x01\x02\x04";

    #[test]
    fn records_of_version_1_are_read_and_written_unchanged() {
        let extracted = [b"BTXP\x01\x05x.org\x08x.org/de\x04Haus\x01\x011\0", SIGNATURE].concat();
        let page = read_extracted(&extracted, String::new).unwrap().unwrap();
        assert_eq!((&*page.site, &*page.text.text), ("x.org", "Haus"));
        assert_eq!(extracted_record(&page, &TopicLayout::uniform(4, 1000)).value, Some(extracted));

        let held = [b"BTXP\x01\x08x.org/de\x05x.org\x63\x01\x06", SIGNATURE].concat();
        let entry = read_held_entry(&7i64.to_be_bytes(), Some(&held), String::new).unwrap();
        let HeldEntry::Page(7, Some(page)) = entry else { panic!("it is the entry of page 7") };
        assert!(page.arrived == 99 && page.is_paired() && page.tag().to_string() == "de-AT");
        assert_eq!(page_entry(0, 7, Some(&page)).value, Some(held));
    }

    #[test]
    fn a_later_version_halts_and_foreign_bytes_do_not() {
        assert!(is_halt(&read_extracted(b"BTXP\x02", String::new).unwrap_err()));
        assert!(read_extracted(b"{}", String::new).unwrap().is_none());
    }
}
