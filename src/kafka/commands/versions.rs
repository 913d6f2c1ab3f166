//! What an operator does with learnt versions: looks at them, pins one, goes back to one, or prunes the old.

use anyhow::{Result, ensure};
use bitextd_core::language::LangPair;
use bitextd_core::learn::{LexiconCounts, LexiconVersion};
use bitextd_core::score::models::Models;

use crate::kafka::client::{Cluster, OutgoingMessage, TopicLayout, TopicScanner, Transactor};
use crate::kafka::topics::candidates::Command;
use crate::kafka::topics::home::home_partition;
use crate::kafka::topics::models::{IndexEntry, VersionIndex, version_tombstones};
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

    /// Gives `models` the version of `langs` that a daemon with the same settings scores with, if there is one.
    pub fn adopt_version_in_use(&self, models: &Models, langs: LangPair) -> Result<()> {
        if let Some(version) = self.index.in_use().find(|version| version.langs == langs)
            && models.learns(langs)
        {
            models.adopt(&self.load(version)?, Some(version.number));
        }
        Ok(())
    }

    /// Deletes versions of the index, all or none. The broker frees their space when it next compacts the topic.
    pub fn prune(&self, versions: &[LexiconVersion]) -> Result<()> {
        let manifests = self.index.manifests.iter().filter(|(version, _)| versions.contains(version));
        self.commit_messages(|_| {
            manifests.flat_map(|(version, manifest)| version_tombstones(*version, manifest)).collect()
        })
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
        self.commit_messages(|layout| vec![message(layout)])
    }

    fn commit_messages(&self, messages: impl FnOnce(&TopicLayout) -> Vec<OutgoingMessage>) -> Result<()> {
        let layout = prepare_all_topics(&self.cluster, self.record_bytes)?;
        let name = format!("models-{:016x}", fastrand::u64(..));
        Transactor::take_id(&self.cluster, &layout, Role::Weigh, &name)?
            .commit(&messages(&layout), None)
            .map(drop)
    }
}
