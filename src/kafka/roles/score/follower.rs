//! Keeps a scorer on the newest version of each language pair that it learns, or on the pinned one.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Result;
use bitextd_core::learn::LexiconVersion;
use bitextd_core::score::models::Models;

use crate::kafka::client::{Cluster, TopicReader, TopicScanner};
use crate::kafka::failpoint;
use crate::kafka::halt::is_halt;
use crate::kafka::topics::models::{INDEX_PARTITION, VersionIndex};
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

pub struct VersionFollower<'a> {
    cluster: &'a Cluster,
    models: &'a Models,
    reader: TopicReader,
    index: VersionIndex,
}

impl<'a> VersionFollower<'a> {
    /// Returns once the versions that are in use have been loaded.
    pub fn start(cluster: &'a Cluster, models: &'a Models) -> Result<Self> {
        let mut reader = TopicReader::new(cluster, Role::Score)?;
        let end = reader.watermarks(Topic::Models, INDEX_PARTITION)?.stable_end;
        let index = match end {
            0 => VersionIndex::default(),
            _ => VersionIndex::read_to(&TopicScanner::new(cluster, Role::Score)?, end)?,
        };
        reader.follow(Topic::Models, INDEX_PARTITION, end)?;
        let follower = VersionFollower { cluster, models, reader, index };
        follower.adopt(BTreeSet::new())?;
        Ok(follower)
    }

    /// Takes in what has been published meanwhile, and does not wait for more. Also logs what the
    /// languages that were met meanwhile lack.
    pub fn catch_up(&mut self) -> Result<()> {
        for note in self.models.take_notes_on_missing_parts() {
            self.cluster.emit(Event::PartsMissing { note: &note });
        }
        let mut in_use_before = None;
        while let Some(message) = self.reader.poll(Duration::ZERO)? {
            in_use_before.get_or_insert_with(|| self.index.in_use().collect());
            self.index.apply(&message)?;
        }
        in_use_before.map_or(Ok(()), |in_use_before| self.adopt(in_use_before))
    }

    /// Loads each version that is to be used and is not yet among those `adopted`.
    fn adopt(&self, adopted: BTreeSet<LexiconVersion>) -> Result<()> {
        let is_wanted =
            |version: &LexiconVersion| !adopted.contains(version) && self.models.learns(version.langs);
        for version in self.index.in_use().filter(is_wanted) {
            let counts = match self.index.load(&TopicScanner::new(self.cluster, Role::Score)?, version) {
                // Scoring can go on with the version before, and each record says which that was.
                Err(error) if is_halt(&error) => {
                    self.cluster.emit(Event::Misconfigured { advice: &error.to_string() });
                    continue;
                }
                counts => counts?,
            };
            failpoint::reach(Role::Score, "adopting");
            let models = self.models.adopt(&counts, Some(version.number));
            let pinned = self.index.pins.contains_key(&version.langs);
            self.cluster.emit(Event::Adopted { models: &models, pinned });
        }
        Ok(())
    }
}
