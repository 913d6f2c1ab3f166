//! What an operator does with learnt versions: looks at them, pins one, or goes back to one.

use anyhow::{Result, ensure};
use bitextd_core::language::LangPair;
use bitextd_core::learn::{LexiconCounts, LexiconVersion};

use crate::kafka::client::{Cluster, OutgoingMessage, TopicLayout, TopicScanner, Transactor};
use crate::kafka::topics::candidates::Command;
use crate::kafka::topics::home::home_partition;
use crate::kafka::topics::models::{IndexEntry, VersionIndex};
use crate::kafka::topics::prepare::prepare_all_topics;
use crate::settings::{Settings, Topic};
use crate::telemetry::Role;

pub struct LearntVersions {
    cluster: Cluster,
    scanner: TopicScanner,
    record_bytes: usize,
    pub index: VersionIndex,
}

impl LearntVersions {
    pub fn read(cluster: Cluster, settings: &Settings) -> Result<Self> {
        cluster.wait_until_reachable()?;
        let scanner = TopicScanner::new(&cluster, Role::Score)?;
        scanner.partitions(Topic::Models)?;
        let index = VersionIndex::read(&scanner)?;
        Ok(LearntVersions { cluster, scanner, record_bytes: settings.limits.record_bytes, index })
    }

    pub fn load(&self, version: LexiconVersion) -> Result<LexiconCounts> {
        let newest = self.index.newest(version.langs);
        ensure!(self.index.has(version), "there is no {version}: the newest version is {newest}");
        self.index.load(&self.scanner, version)
    }

    /// A version that cannot be loaded is not pinned.
    pub fn pin(&self, version: LexiconVersion) -> Result<()> {
        self.load(version)?;
        self.commit_message(|_| {
            IndexEntry::Pin { lang_pair: version.langs, number: Some(version.number) }.into_message()
        })
    }

    pub fn unpin(&self, lang_pair: LangPair) -> Result<()> {
        ensure!(self.index.pins.contains_key(&lang_pair), "{lang_pair} is not pinned");
        self.commit_message(|_| IndexEntry::Pin { lang_pair, number: None }.into_message())
    }

    /// Only asks for the rollback. The weigh role carries it out when it comes to this place in `candidates`.
    pub fn roll_back(&self, version: LexiconVersion) -> Result<()> {
        self.load(version)?;
        self.commit_message(|layout| {
            let partition = home_partition(version.langs, layout.partitions(Topic::Candidates));
            OutgoingMessage::new(Topic::Candidates, "rollback", Command::Rollback(version).encode())
                .in_partition(partition)
        })
    }

    fn commit_message(&self, message: impl FnOnce(&TopicLayout) -> OutgoingMessage) -> Result<()> {
        let layout = prepare_all_topics(&self.cluster, self.record_bytes)?;
        let name = format!("models-{:016x}", fastrand::u64(..));
        Transactor::take_id(&self.cluster, &layout, Role::Weigh, &name)?
            .commit(&[message(&layout)], None)
            .map(drop)
    }
}
