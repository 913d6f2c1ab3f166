//! What an operator does with learnt versions: looks at them, pins one, or goes back to one.

use anyhow::{Result, ensure};
use bitextd_core::language::LangPair;
use bitextd_core::learn::{LexiconCounts, Version};

use super::{Fact, Index};
use crate::kafka::candidates::Command;
use crate::kafka::client::{Cluster, Message, Scanner, Transactor};
use crate::kafka::topics::{Layout, Topic, home};
use crate::settings::Settings;
use crate::telemetry::Role;

pub struct Versions {
    cluster: Cluster,
    scanner: Scanner,
    record_bytes: usize,
    pub index: Index,
}

impl Versions {
    pub fn read(cluster: Cluster, settings: &Settings) -> Result<Self> {
        cluster.connect(&cluster.probe()?)?;
        let scanner = Scanner::new(&cluster, Role::Score)?;
        scanner.partitions(Topic::Models)?;
        let index = Index::read(&scanner)?;
        Ok(Versions { cluster, scanner, record_bytes: settings.limits.record_bytes, index })
    }

    pub fn load(&self, version: Version) -> Result<LexiconCounts> {
        let newest = self.index.newest(version.langs);
        ensure!(self.index.has(version), "there is no {version}: the newest version is {newest}");
        self.index.load(&self.scanner, version)
    }

    pub fn pin(&self, version: Version) -> Result<()> {
        self.load(version)?;
        self.write(|_| Fact::Pin { lang_pair: version.langs, number: Some(version.number) }.into_message())
    }

    pub fn unpin(&self, lang_pair: LangPair) -> Result<()> {
        ensure!(self.index.pins.contains_key(&lang_pair), "{lang_pair} is not pinned");
        self.write(|_| Fact::Pin { lang_pair, number: None }.into_message())
    }

    /// The weigh role does it, when it comes to this place in `candidates`.
    pub fn roll_back(&self, version: Version) -> Result<()> {
        self.load(version)?;
        self.write(|layout| {
            let partition = home(version.langs, layout.partitions(Topic::Candidates));
            Message::new(Topic::Candidates, "rollback", Command::Rollback(version).encode()).to(partition)
        })
    }

    fn write(&self, message: impl FnOnce(&Layout) -> Message) -> Result<()> {
        let layout = Layout::prepare(&self.cluster, self.record_bytes)?;
        let name = format!("models-{:016x}", fastrand::u64(..));
        Transactor::take(&self.cluster, &layout, Role::Weigh, &name)?
            .commit(&[message(&layout)], None)
            .map(drop)
    }
}
