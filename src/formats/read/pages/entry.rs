//! What an input holds before its pages are paired: records, pages, and responses that are no pages.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bitextd_core::pages::Page;
use bitextd_core::record::{Fault, Invalid, Limits};

use crate::formats::read::record::{Failure, Record, Unreadable};

pub enum Entry {
    Record(Record),
    Page(FoundPage),
    /// A page that cannot be read.
    BadPage(Unreadable),
    PassedOver(PassedOver),
}

pub type EntryStream = Box<dyn Iterator<Item = anyhow::Result<Entry>> + Send>;

pub struct FoundPage {
    /// Where it stands in the input.
    pub origin: String,
    pub page: Page,
}

/// What a crawl has fetched beside its pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PassedOver {
    NotText,
    Redirect,
    ErrorResponse,
}

impl Entry {
    /// The readers of records do not know JSON pages, and refuse them for their fields.
    pub fn from_record(record: Record, limits: &Limits) -> Entry {
        match record {
            Err(Unreadable { invalid, bytes }) if Page::is_meant_by(&bytes) => {
                match Page::parse(&bytes, &invalid.doc, limits) {
                    Ok(page) => Entry::Page(FoundPage { origin: invalid.doc, page }),
                    Err(invalid) => Entry::BadPage(Unreadable { invalid, bytes }),
                }
            }
            record => Entry::Record(record),
        }
    }

    pub(super) fn from_page(origin: String, page: Result<Page, Failure>) -> Entry {
        match page {
            Ok(page) => Entry::Page(FoundPage { origin, page }),
            Err((fault, error)) => {
                Entry::BadPage(Unreadable { invalid: Invalid::new(origin, fault, error), bytes: Vec::new() })
            }
        }
    }

    /// For a command that takes pages alone, a record is a bad page.
    pub fn expecting_page(self) -> Entry {
        let not_a_page = r#"this is no page: a page needs "url", and "html" or "text""#;
        match self {
            Entry::Record(Ok(input)) => {
                Entry::from_page(input.id.to_string(), Err((Fault::BadField, not_a_page.into())))
            }
            Entry::Record(Err(mut unreadable)) => {
                if unreadable.invalid.fault == Fault::BadField {
                    unreadable.invalid.error = not_a_page.into();
                }
                Entry::BadPage(unreadable)
            }
            other => other,
        }
    }
}

impl FoundPage {
    /// Does some work on the page. A failure, or a panic, is the fault of this page alone.
    pub fn process<T>(&self, work: impl FnOnce(&Page) -> Result<T, Failure>) -> Result<T, Invalid> {
        let panicked = |_| Err((Fault::InternalError, "bitextd panicked on this page".into()));
        let outcome = catch_unwind(AssertUnwindSafe(|| work(&self.page))).unwrap_or_else(panicked);
        outcome.map_err(|(fault, error)| {
            Invalid::new(&*self.origin, fault, format!("{}: {error}", self.page.url))
        })
    }
}
