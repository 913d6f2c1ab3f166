//! The `models` topic: versions of what has been learnt, and the operator's pins.
//!
//! Partition 0 is the index. It has a manifest in JSON under each version's name, and the pin of a
//! language pair under `pin es-en`. A version's counts lie in the last partition, in pieces under
//! `es-en-v12/0` and so on. The manifest follows them in the same transaction. A version is pruned by a
//! tombstone for each of those keys.

mod entry;
mod index;
mod pieces;

pub use entry::{INDEX_PARTITION, IndexEntry};
pub use index::VersionIndex;
pub use pieces::{version_messages, version_tombstones};
