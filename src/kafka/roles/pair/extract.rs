//! The first stage: reads one partition of `pages`, and writes each page to `extracted` or to `dead`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::pages::{Page, PreparedPage};
use bitextd_core::record::{Fault, Invalid};
use rayon::ThreadPool;
use rayon::prelude::*;
use rdkafka::consumer::ConsumerGroupMetadata;

use super::extract_start::find_next_offset;
use crate::formats::read::FoundPage;
use crate::kafka::client::{
    DecompressionFailed, Offsets, OutgoingMessage, TopicReader, Transactor, UndecodableBatch,
};
use crate::kafka::lock::lock;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::raw::RawRecord;
use crate::kafka::topics::pages::extracted_record;
use crate::settings::Topic;
use crate::telemetry::{Event, PageCounts, Role};

/// A batch is closed when it has this much input.
const BATCH_BYTES: usize = 8 << 20;
/// What a page costs beyond its value, so that a flood of empty ones is bounded too.
const PAGE_OVERHEAD: usize = 4096;
const IDLE_POLL: Duration = Duration::from_millis(250);
/// What the entry of a page in `held` has beyond its signature and its URL, at most.
const HELD_OVERHEAD_BYTES: usize = 2048;
/// The second stage sizes its batches by the pages' text, so all else must be small.
const MOST_BYTES_BESIDE_TEXT: usize = 128 << 10;

pub struct Extractor<'a> {
    assignment: &'a Assignment,
    pool: &'a ThreadPool,
    partition: i32,
    reader: TopicReader,
    group: Arc<ConsumerGroupMetadata>,
    transactor: Transactor,
    /// The offset after the last page that was read. It is committed before any further page is read.
    next_offset: i64,
}

impl<'a> Extractor<'a> {
    /// Fences the last owner, and commits where to go on.
    pub fn take_over(assignment: &'a Assignment, pool: &'a ThreadPool) -> Result<Self> {
        let partition = assignment.partitions[0];
        let name = format!("extract-{partition}");
        let transactor = Transactor::take_id(&assignment.cluster, &assignment.layout, Role::Extract, &name)?;
        let reader = TopicReader::new(&assignment.cluster, Role::Extract)?;
        let next_offset = find_next_offset(assignment, &reader)?;
        let group = reader.group_without_generation()?;
        let extractor = Extractor { assignment, pool, partition, reader, group, transactor, next_offset };
        extractor.reader.seek(&extractor.offsets())?;
        extractor.commit(&[], PageCounts::default())?;
        Ok(extractor)
    }

    pub fn extract_until_stopped(&mut self) -> Result<()> {
        while !self.assignment.cluster.stop.is_raised() {
            let records = self.read_batch()?;
            if !records.is_empty() {
                self.extract_and_commit(&records)?;
            } else if let Some(&next) = self.reader.positions()?.get(&self.partition)
                && next > self.next_offset
            {
                // An input that is written in transactions ends in a marker, which would count as lag for ever.
                self.next_offset = next;
                self.commit(&[], PageCounts::default())?;
            }
            self.reader.report_lag(&self.offsets());
            self.transactor.drain_events();
        }
        Ok(())
    }

    fn offsets(&self) -> Offsets {
        [(self.partition, self.next_offset)].into()
    }

    /// Waits a moment for a first page, and then reads on for one commit interval.
    fn read_batch(&mut self) -> Result<Vec<RawRecord>> {
        let interval = self.assignment.daemon.settings.daemon.commit_interval();
        let mut records = Vec::new();
        let mut bytes = 0;
        let mut due = None;
        let mut wait = IDLE_POLL;
        while bytes < BATCH_BYTES
            && let Some(record) = self.next_record(wait)?
        {
            bytes += record.bytes() + PAGE_OVERHEAD;
            self.next_offset = record.offsets.end;
            records.push(record);
            wait = due
                .get_or_insert_with(|| Instant::now() + interval)
                .saturating_duration_since(Instant::now());
        }
        Ok(records)
    }

    fn next_record(&self, wait: Duration) -> Result<Option<RawRecord>> {
        let Assignment { daemon, cluster, layout, .. } = self.assignment;
        let failure = match self.reader.poll(wait) {
            Ok(message) => {
                return Ok(
                    message.map(|message| RawRecord::copy_from(&message, &daemon.settings.limits, layout))
                );
            }
            Err(error) => error.downcast::<DecompressionFailed>()?,
        };
        // The reader would go on inflating the batch meanwhile.
        self.reader.seek(&Offsets::new())?;
        let batch = UndecodableBatch::locate(cluster, Role::Extract, failure, &self.offsets())?;
        self.reader.seek(&[(self.partition, batch.offsets.end)].into())?;
        Ok(Some(RawRecord::in_place_of(batch)))
    }

    fn extract_and_commit(&self, records: &[RawRecord]) -> Result<()> {
        let Assignment { daemon, cluster, layout, .. } = self.assignment;
        let topic = format!("{}/{}", cluster.topic_name(Topic::Pages), self.partition);
        let origin_of = |record: &RawRecord| format!("{topic}/{}", record.offsets.start);
        let extract = |record: &RawRecord| {
            let origin = origin_of(record);
            let page = Page::parse(record.value(&origin)?, &origin, &daemon.settings.limits)?;
            let found = FoundPage { origin, page };
            let prepared = found.process(|page| PreparedPage::from_page(page, &daemon.settings.pages))?;
            let message = extracted_record(&prepared, layout);
            // Later nobody has the original bytes to make a dead letter of.
            let without_text = message.bytes() - prepared.text.text.len() + HELD_OVERHEAD_BYTES;
            if without_text > MOST_BYTES_BESIDE_TEXT {
                let cause = "the page's meta, URL and links take more than 128 KiB";
                return Err(Invalid::new(found.origin, Fault::OverLimit, cause));
            }
            for (topic, bytes) in [
                (Topic::Extracted, message.bytes()),
                (Topic::Held, without_text),
                (Topic::Unpaired, without_text),
            ] {
                if bytes > layout.usable_bytes(topic) {
                    let cause =
                        format!("the page needs more than max.message.bytes of the topic {}", topic.suffix());
                    return Err(Invalid::new(found.origin, Fault::OverLimit, cause));
                }
            }
            Ok(message)
        };
        let results: Vec<Result<OutgoingMessage, Invalid>> =
            self.pool.install(|| records.par_iter().map(extract).collect());

        let mut counts = PageCounts { read: records.len() as u64, ..PageCounts::default() };
        let mut messages = Vec::new();
        for (record, result) in records.iter().zip(results) {
            messages.push(result.unwrap_or_else(|invalid| {
                let letter = record.dead_letter(&invalid, &origin_of(record), layout);
                counts.dead.push(invalid);
                letter
            }));
        }
        self.commit(&messages, counts)
    }

    fn commit(&self, messages: &[OutgoingMessage], counts: PageCounts) -> Result<()> {
        let offsets = self.reader.offset_list(&self.offsets(), "")?;
        let took = self.transactor.commit(messages, Some((&offsets, &self.group)))?;
        self.assignment.cluster.emit(Event::PagesCommitted { role: Role::Extract, counts: &counts, took });
        lock(&self.assignment.daemon.progress).pages_taken += counts.dead.len() as u64;
        Ok(())
    }
}
