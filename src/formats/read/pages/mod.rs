//! Crawled pages: WARC files, HTML files and folders of them, and JSON records. Nothing is ever fetched.
//!
//! `open` gives the pages of one path, and `pairing` turns those of a whole input into document pairs.

mod charset;
mod context;
mod entry;
mod folder;
mod http;
mod open;
mod pairing;
mod summary;
mod warc;
mod warc_records;

pub use self::context::PageContext;
pub use self::entry::{Entry, EntryStream, FoundPage, PassedOver};
pub use self::open::{holds_pages, is_warc, read_file, read_folder};
pub use self::pairing::{Next, PagePairing};
pub use self::summary::PageSummary;
