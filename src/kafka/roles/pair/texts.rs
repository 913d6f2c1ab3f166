//! Fetches the text of held pages from `extracted`, where each lies at the offset that is its number.

use std::collections::{BTreeSet, HashMap};
use std::ops::ControlFlow;

use anyhow::Result;
use bitextd_core::pages::{PageNumber, PageText};
use rdkafka::Message as _;

use crate::kafka::client::TopicScanner;
use crate::kafka::topics::pages::read_extracted;
use crate::settings::Topic;

/// To read past this many records costs less than a new fetch.
const WIDEST_GAP: i64 = 100;

pub type Texts = HashMap<PageNumber, PageText>;

/// Leaves out a page that retention has removed.
pub fn fetch_texts(scanner: &TopicScanner, partition: i32, wanted: &BTreeSet<PageNumber>) -> Result<Texts> {
    let mut texts = Texts::new();
    let numbers = Vec::from_iter(wanted.iter().copied());
    for run in numbers.chunk_by(|before, after| after - before <= WIDEST_GAP) {
        scanner.scan(Topic::Extracted, partition, run[0]..run[run.len() - 1] + 1, |record| {
            let origin = || format!("{}/{partition}/{}", record.topic(), record.offset());
            if wanted.contains(&record.offset())
                && let Some(page) = read_extracted(record.payload().unwrap_or_default(), origin)?
            {
                texts.insert(record.offset(), page.text);
            }
            Ok(ControlFlow::Continue(()))
        })?;
    }
    Ok(texts)
}
