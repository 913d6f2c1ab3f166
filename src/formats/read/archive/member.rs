//! A file in an archive.

use std::path::PathBuf;

use super::limit::UnpackLimit;
use crate::console::printable;

/// Every record's id has the name of its member, of which a longer one keeps its end.
const MAX_NAME_BYTES: usize = 1024;

pub struct Member {
    pub path: PathBuf,
    pub unpacked_bytes: u64,
    /// Where its bytes start. In a tar archive that is counted without the compression.
    pub start: u64,
    pub packing: Packing,
}

#[derive(Clone, Copy)]
pub enum Packing {
    ZipStored,
    ZipDeflated,
    Tar,
}

/// The name of a member as it stands in ids and messages.
pub fn shown_name(name: &str) -> String {
    let name = name.trim_start_matches("./");
    printable(&name[name.ceil_char_boundary(name.len().saturating_sub(MAX_NAME_BYTES))..])
}

pub fn past_limit(member_name: &str, limit: UnpackLimit) -> String {
    format!(
        "with its member {member_name}, the archive unpacks to {limit}; if it is sound, unpack it and name its files"
    )
}
