//! Pairs the pages of a whole input, one site at a time.
//!
//! Pages are extracted as they come, and wait in a temporary file. So memory holds a few bytes for each page,
//! and the signatures of one site.

use std::collections::{BTreeMap, VecDeque};
use std::fs::File;
use std::io::Write;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use anyhow::{Context as _, Result};
use bitextd_core::language::LangTag;
use bitextd_core::pages::{Changes, HeldPages, PreparedPage, Settings, UnpairedReason, pair_record};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::entry::{Entry, FoundPage};
use super::summary::PageSummary;
use crate::formats::read::record::{Record, Unreadable};

/// So much input is extracted at once, on all threads.
const BATCH_BYTES: usize = 4 << 20;
/// What a page costs beyond its content, so that a batch of empty ones is bounded too.
const PAGE_OVERHEAD: usize = 1024;
const DISK_FAILURE: &str = "cannot keep the pages in a temporary file (TMPDIR names another folder)";

/// Where a prepared page lies in the temporary file.
type Location = Range<u64>;

/// Is told what has become of the pages of each site.
type SiteObserver = Box<dyn Fn(&HeldPages, &Changes) + Send>;

#[derive(Default)]
pub struct PagePairing {
    pub settings: Settings,
    /// With 0, there is one for each core.
    pub threads: usize,
    pub site_observer: Option<SiteObserver>,
    /// This is made when the first page is extracted.
    extraction: Option<Extraction>,
    batch: Vec<FoundPage>,
    batch_bytes: usize,
    refused: VecDeque<Unreadable>,
    sites: BTreeMap<String, Vec<Location>>,
    /// The pairs of one site that are still to be given out.
    pairs: VecDeque<([Location; 2], [LangTag; 2])>,
    has_input_ended: bool,
    summary: PageSummary,
}

/// The threads that extract pages, and the file in which the extracted ones wait.
struct Extraction {
    pool: ThreadPool,
    file: File,
    file_bytes: u64,
}

pub enum Next {
    Record(Record),
    NeedsInput,
    Ended,
}

impl PagePairing {
    pub fn summary(&self) -> &PageSummary {
        &self.summary
    }

    /// Takes the next entry of the input. A record is no business of this, and is given back.
    pub fn take(&mut self, entry: Entry) -> Option<Record> {
        match entry {
            Entry::Record(record) => return Some(record),
            Entry::BadPage(unreadable) => self.refused.push_back(unreadable),
            Entry::PassedOver(kind) => self.summary.count_passed_over(kind),
            Entry::Page(found) => {
                self.batch_bytes += found.page.content.as_str().len() + PAGE_OVERHEAD;
                self.batch.push(found);
            }
        }
        None
    }

    pub fn end_input(&mut self) {
        self.has_input_ended = true;
    }

    /// Gives pages that are invalid as they are found, and the pairs once the input has ended.
    pub fn advance(&mut self) -> Result<Next> {
        if self.batch_bytes >= BATCH_BYTES || self.has_input_ended && !self.batch.is_empty() {
            self.store_batch()?;
        }
        if let Some(unreadable) = self.refused.pop_front() {
            self.summary.count_invalid();
            return Ok(Next::Record(Err(unreadable)));
        }
        match self.has_input_ended {
            true => Ok(self.next_pair()?.map_or(Next::Ended, Next::Record)),
            false => Ok(Next::NeedsInput),
        }
    }

    fn store_batch(&mut self) -> Result<()> {
        let extraction = match &mut self.extraction {
            Some(extraction) => extraction,
            absent => absent.insert(Extraction {
                pool: ThreadPoolBuilder::new().num_threads(self.threads).build()?,
                file: tempfile::tempfile().context(DISK_FAILURE)?,
                file_bytes: 0,
            }),
        };
        self.batch_bytes = 0;
        let batch = std::mem::take(&mut self.batch);
        let prepare = |found: FoundPage| found.process(|page| PreparedPage::from_page(page, &self.settings));
        let prepared: Vec<_> = extraction.pool.install(|| batch.into_par_iter().map(prepare).collect());
        for page in prepared {
            match page {
                Ok(page) => {
                    let bytes = postcard::to_stdvec(&page)?;
                    extraction.file.write_all(&bytes).context(DISK_FAILURE)?;
                    let start = extraction.file_bytes;
                    extraction.file_bytes += bytes.len() as u64;
                    self.sites.entry(page.site).or_default().push(start..extraction.file_bytes);
                    self.summary.pages += 1;
                }
                Err(invalid) => self.refused.push_back(Unreadable { invalid, bytes: Vec::new() }),
            }
        }
        Ok(())
    }

    fn next_pair(&mut self) -> Result<Option<Record>> {
        loop {
            if let Some(([first, second], tags)) = self.pairs.pop_front() {
                return Ok(Some(Ok(pair_record([self.load(&first)?.text, self.load(&second)?.text], tags))));
            }
            let Some((site, locations)) = self.sites.pop_first() else { return Ok(None) };
            self.pair_site(&site, &locations)?;
        }
    }

    /// Does what the daemon does once a site is quiet, and then lets all of its pages go.
    fn pair_site(&mut self, site: &str, locations: &[Location]) -> Result<()> {
        let mut held = HeldPages::new(self.settings.clone());
        let numbers = 0..locations.len() as i64;
        for (number, location) in numbers.clone().zip(locations) {
            held.add(number, self.load(location)?, 0);
        }
        for pair in held.pairs_in_site(site) {
            let tags = held.bind(pair);
            self.pairs.extend(tags.map(|tags| (pair.map(|number| locations[number as usize].clone()), tags)));
        }
        numbers.for_each(|number| held.release(number, UnpairedReason::NoPartner));
        let changes = held.take_changes();
        if let Some(observe) = &self.site_observer {
            observe(&held, &changes);
        }
        self.summary.sites += 1;
        self.summary.pairs += self.pairs.len() as u64;
        self.summary.paired += changes.paired();
        for page in changes.unpaired {
            *self.summary.unpaired.entry(page.reason).or_default() += 1;
        }
        Ok(())
    }

    fn load(&self, location: &Location) -> Result<PreparedPage> {
        let extraction = self.extraction.as_ref().context("no page has been stored")?;
        let mut bytes = vec![0; (location.end - location.start) as usize];
        extraction.file.read_exact_at(&mut bytes, location.start).context(DISK_FAILURE)?;
        Ok(postcard::from_bytes(&bytes)?)
    }
}
