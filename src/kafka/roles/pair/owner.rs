//! The pages that one partition holds, and the one commit through which their changes become true.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::Result;
use bitextd_core::pages::{HeldPages, PagePair, PairLine, UnpairedReason, pair_record};
use bitextd_core::record::{Fault, Input, Invalid};
use rdkafka::consumer::ConsumerGroupMetadata;

use super::restore::restore_pages;
use super::texts::{Texts, fetch_texts};
use crate::kafka::client::{Offsets, OutgoingMessage, TopicReader, TopicScanner, Transactor};
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::topics::dead::{Remains, dead_letter};
use crate::kafka::topics::pages::{head_entry, page_entry, unpaired_record};
use crate::settings::Topic;
use crate::telemetry::{Event, PageCounts, Role};

/// The pairs of one transaction have about this much text.
const BATCH_WIDTH: usize = 4 << 20;
/// What the entries of a page in `held` add to a transaction.
const PAGE_OVERHEAD: usize = 4096;

/// It changes first and commits afterwards. So after any error it must be dropped, and restored.
pub struct PageOwner<'a> {
    pub assignment: &'a Assignment,
    pub partition: i32,
    pub reader: TopicReader,
    pub transactor: Transactor,
    scanner: TopicScanner,
    group: Arc<ConsumerGroupMetadata>,
    pub held: HeldPages,
    /// The offset of `extracted` after the last page that was taken in.
    pub next_offset: i64,
    committed_offset: Option<i64>,
    /// What waits for the next commit, beside the changes to `held`.
    messages: Vec<OutgoingMessage>,
    counts: PageCounts,
    /// How many records have been committed to `raw`.
    pub published: u64,
}

impl<'a> PageOwner<'a> {
    /// Fences the last owner, and then restores the pages that it has left.
    pub fn take_over(assignment: &'a Assignment) -> Result<Self> {
        let cluster = &assignment.cluster;
        let partition = assignment.partitions[0];
        let transactor =
            Transactor::take_id(cluster, &assignment.layout, Role::Pair, &format!("pair-{partition}"))?;
        let scanner = TopicScanner::new(cluster, Role::Pair)?;
        let (held, next_offset) = restore_pages(assignment, &scanner)?;
        cluster.emit(Event::PagesRestored { partition, held: &held });
        let reader = TopicReader::new(cluster, Role::Pair)?;
        reader.seek(&[(partition, next_offset)].into())?;
        let group = reader.group_without_generation()?;
        Ok(PageOwner {
            assignment,
            partition,
            reader,
            transactor,
            scanner,
            group,
            held,
            next_offset,
            committed_offset: None,
            messages: Vec::new(),
            counts: PageCounts::default(),
            published: 0,
        })
    }

    pub fn is_stopping(&self) -> bool {
        self.assignment.cluster.stop.is_raised()
    }

    pub fn origin_of(&self, offset: i64) -> String {
        format!("{}/{}/{offset}", self.assignment.cluster.topic_name(Topic::Extracted), self.partition)
    }

    pub fn add_dead_letter(&mut self, invalid: Invalid, bytes: &[u8]) {
        self.messages.push(dead_letter(
            &invalid,
            &invalid.doc,
            Remains::Whole(bytes),
            &self.assignment.layout,
        ));
        self.counts.dead.push(invalid);
    }

    /// Binds the pairs and writes their records, in as many transactions as that takes, but at least one.
    /// `at_hand` are texts that need not be fetched. A stop leaves the remaining pairs to the next owner.
    pub fn publish(&mut self, mut pairs: &[PagePair], at_hand: &Texts) -> Result<()> {
        loop {
            let mut width = 0;
            let has_room = |pair: &&PagePair| {
                let had_room = width < BATCH_WIDTH;
                width += pair
                    .iter()
                    .filter_map(|page| self.held.get(*page))
                    .map(|page| page.width() + PAGE_OVERHEAD)
                    .sum::<usize>();
                had_room
            };
            let (batch, rest) = pairs.split_at(pairs.iter().take_while(has_room).count());
            let missing: BTreeSet<_> =
                batch.iter().flatten().filter(|page| !at_hand.contains_key(page)).copied().collect();
            let fetched = fetch_texts(&self.scanner, self.partition, &missing)?;
            for page in missing.into_iter().filter(|page| !fetched.contains_key(page)) {
                self.held.release(page, UnpairedReason::TextExpired);
            }
            for pair in batch {
                let texts = pair.map(|page| at_hand.get(&page).or(fetched.get(&page)).cloned());
                if let [Some(first), Some(second)] = texts
                    && let Some(tags) = self.held.bind(*pair)
                {
                    self.add_record(&pair_record([first, second], tags), pair[0])?;
                }
            }
            self.commit()?;
            if rest.is_empty() || self.is_stopping() {
                return Ok(());
            }
            pairs = rest;
        }
    }

    fn add_record(&mut self, record: &Input, offset: i64) -> Result<()> {
        let message = OutgoingMessage::new(
            Topic::Raw,
            record.id.as_bytes(),
            serde_json::to_vec(&PairLine::of(record))?,
        );
        if message.bytes() <= self.assignment.layout.usable_bytes(Topic::Raw) {
            self.messages.push(message);
            self.counts.pairs += 1;
        } else {
            let cause =
                format!("{}: the pair needs more than max.message.bytes of the input topic", record.id);
            let invalid = Invalid::new(self.origin_of(offset), Fault::OverLimit, cause);
            self.add_dead_letter(invalid, &message.value.unwrap_or_default());
        }
        Ok(())
    }

    /// Writes all that has changed, with the offset, in one transaction. It does nothing if nothing has.
    pub fn commit(&mut self) -> Result<()> {
        let changes = self.held.take_changes();
        let mut messages = std::mem::take(&mut self.messages);
        let mut counts = std::mem::take(&mut self.counts);
        messages
            .extend(changes.pages.iter().map(|page| page_entry(self.partition, *page, self.held.get(*page))));
        messages.extend(changes.unpaired.iter().map(unpaired_record));
        if messages.is_empty() && self.committed_offset == Some(self.next_offset) {
            return Ok(());
        }
        messages.push(head_entry(self.partition, self.next_offset));
        let offsets = self.reader.offset_list(&self.offsets(), "")?;
        let took = self.transactor.commit(&messages, Some((&offsets, &self.group)))?;
        self.committed_offset = Some(self.next_offset);
        self.published += counts.pairs;
        counts.paired = changes.paired();
        counts.unpaired = changes.unpaired.iter().map(|page| page.reason).collect();
        self.assignment.cluster.emit(Event::PagesCommitted { role: Role::Pair, counts: &counts, took });
        let (partition, held) = (self.partition, &self.held);
        self.assignment.cluster.emit(Event::PagesChanged { partition, held, changes: &changes });
        self.report();
        Ok(())
    }

    /// Tells the metrics where the partition stands. Nothing may be uncommitted.
    pub fn report(&self) {
        self.reader.report_lag(&self.offsets());
        let held = self.held.oldest_first().len();
        self.assignment.cluster.emit(Event::PagesHeld {
            partition: self.partition,
            held,
            waiting: self.held.waiting(),
        });
    }

    fn offsets(&self) -> Offsets {
        [(self.partition, self.next_offset)].into()
    }
}
