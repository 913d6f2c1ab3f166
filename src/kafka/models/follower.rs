//! Keeps a scorer on the newest version of each language pair that it learns, or on the pinned one.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::Result;
use bitextd_core::learn::Version;
use bitextd_core::score::models::Models;

use super::{INDEX, Index};
use crate::kafka::client::{Cluster, Reader, Scanner, is_halt};
use crate::kafka::failpoint;
use crate::kafka::topics::Topic;
use crate::telemetry::{Event, Role};

pub struct Follower<'a> {
    cluster: &'a Cluster,
    models: &'a Models,
    reader: Reader,
    index: Index,
}

impl<'a> Follower<'a> {
    /// Returns once the versions that are in use have been loaded.
    pub fn start(cluster: &'a Cluster, models: &'a Models) -> Result<Self> {
        let mut reader = Reader::new(cluster, Role::Score)?;
        let (_, end) = reader.watermarks(Topic::Models, INDEX)?;
        let index = match end {
            0 => Index::default(),
            _ => Index::read_to(&Scanner::new(cluster, Role::Score)?, end)?,
        };
        reader.follow(Topic::Models, INDEX, end)?;
        let follower = Follower { cluster, models, reader, index };
        follower.adopt(BTreeSet::new())?;
        Ok(follower)
    }

    /// Takes in what has been published meanwhile, and does not wait for more.
    pub fn catch_up(&mut self) -> Result<()> {
        let mut before = None;
        while let Some(message) = self.reader.poll(Duration::ZERO)? {
            before.get_or_insert_with(|| self.index.in_use().collect());
            self.index.take(&message)?;
        }
        before.map_or(Ok(()), |before| self.adopt(before))
    }

    fn adopt(&self, adopted: BTreeSet<Version>) -> Result<()> {
        for version in
            self.index.in_use().filter(|one| !adopted.contains(one) && self.models.learns(one.langs))
        {
            let counts = match self.index.load(&Scanner::new(self.cluster, Role::Score)?, version) {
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
            self.cluster.emit(Event::Adopted { model: &models.name, pinned });
        }
        Ok(())
    }
}
