//! Taking published pairs back.
//!
//! `scored` alone knows every published pair, so it is searched here. What was found goes to
//! `candidates` together with the ban, in one transaction, and the weigh role does the rest.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::language::{Lang, LangPair};
use bitextd_core::record::PairId;
use bitextd_core::weigh::{WeighRules, Weigher, Withdrawal};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::Deserialize;

use super::candidates::{Ban, Command};
use super::client::{Cluster, Message, Scanner, Transactor};
use super::topics::{Layout, Topic, home};
use super::weigh::read_journal;
use crate::settings::Settings;
use crate::telemetry::Role;

pub const IDS_IN_A_COMMAND: usize = 5000;
/// A weigh role that moves no offset for this long is taken not to be running.
const STANDSTILL: Duration = Duration::from_secs(10);

/// The fields of an output record that say whose it is.
#[derive(Deserialize)]
pub struct Published<'a> {
    id: PairId,
    src_lang: Lang,
    tgt_lang: Lang,
    src_url: Option<Cow<'a, str>>,
    tgt_url: Option<Cow<'a, str>>,
}

impl<'a> Published<'a> {
    /// `None` for a record that bitextd did not write.
    pub fn read(message: &'a BorrowedMessage<'_>) -> Option<Published<'a>> {
        serde_json::from_slice(message.payload()?).ok()
    }

    pub fn langs(&self) -> LangPair {
        LangPair::new(self.src_lang, self.tgt_lang)
    }
}

/// The pairs between those offsets of `scored` that a ban covers.
pub fn search(
    scanner: &Scanner,
    bans: &[Ban],
    starts: &[i64],
    ends: &[i64],
) -> Result<BTreeMap<LangPair, Vec<PairId>>> {
    let mut found = BTreeMap::<_, BTreeSet<_>>::new();
    scanner.scan_topic(Topic::Scored, starts, ends, |message| {
        if let Some(pair) = Published::read(message)
            && bans.iter().any(|ban| ban.covers(pair.id, [pair.src_url.as_deref(), pair.tgt_url.as_deref()]))
        {
            found.entry(pair.langs()).or_default().insert(pair.id);
        }
        Ok(())
    })?;
    Ok(found.into_iter().map(|(langs, ids)| (langs, ids.into_iter().collect())).collect())
}

/// The commands that the weigh role has yet to carry out.
pub fn pending(scanner: &Scanner) -> Result<Vec<Command>> {
    let partitions = 0..scanner.partitions(Topic::Candidates)?;
    let done = scanner.committed(partitions.clone())?;
    let starts: Vec<_> =
        partitions.map(|partition| done.get(&partition).map_or(0, |(offset, _)| *offset)).collect();
    let mut commands = Vec::new();
    scanner.scan_topic(Topic::Candidates, &starts, &scanner.ends(Topic::Candidates)?, |message| {
        commands.extend(message.payload().and_then(Command::decode));
        Ok(())
    })?;
    Ok(commands)
}

/// Every ban of the deployment under `prefix`, whether or not its weigh role has seen it yet.
pub fn bans_of(cluster: &Cluster, prefix: &str, settings: &Settings) -> Result<Vec<Ban>> {
    let mut cluster = cluster.clone();
    cluster.topics.prefix = prefix.into();
    cluster.connect(&cluster.probe()?)?;
    let scanner = Scanner::new(&cluster, Role::Weigh)?;
    // A command that is carried out after this is in the journal by the time that is read.
    let mut withdrawals: Vec<_> = (pending(&scanner)?.into_iter())
        .filter_map(|command| match command {
            Command::Published { ids, .. } => Some(Withdrawal::Pairs(ids)),
            Command::Ban { ban, .. } => Some(ban.withdrawal()),
            Command::Rollback(_) => None,
        })
        .collect();
    let rules = WeighRules::new(&settings.graph, &settings.dedupe, Default::default());
    for partition in 0..scanner.partitions(Topic::Journal)? {
        let mut weigher = Weigher::new(rules.clone());
        read_journal(&cluster, &scanner, partition, &mut weigher)?;
        withdrawals.extend(weigher.bans());
    }
    let (mut sites, mut ids) = (BTreeSet::new(), BTreeSet::new());
    for withdrawal in withdrawals {
        match withdrawal {
            Withdrawal::Site(site) => drop(sites.insert(site)),
            Withdrawal::Pairs(more) | Withdrawal::Published { ids: more, .. } => ids.extend(more),
        }
    }
    let pairs = (!ids.is_empty()).then(|| Ban::Pairs(ids.into_iter().collect()));
    Ok(sites.into_iter().map(Ban::Site).chain(pairs).collect())
}

/// Bans, and the published pairs that they cover.
pub struct Withdrawals {
    cluster: Cluster,
    scanner: Scanner,
    bans: Vec<Ban>,
    searched: Vec<i64>,
    pub found: BTreeMap<LangPair, Vec<PairId>>,
}

impl Withdrawals {
    /// Creates the topics, as `run` would.
    pub fn make_way(cluster: &Cluster, settings: &Settings) -> Result<()> {
        Layout::prepare(cluster, settings.limits.record_bytes).map(drop)
    }

    /// Changes nothing.
    pub fn find(cluster: &Cluster, bans: Vec<Ban>) -> Result<Withdrawals> {
        cluster.connect(&cluster.probe()?)?;
        let scanner = Scanner::new(cluster, Role::Weigh)?;
        let searched = scanner.ends(Topic::Scored)?;
        let found = search(&scanner, &bans, &[], &searched)?;
        Ok(Withdrawals { cluster: cluster.clone(), scanner, bans, searched, found })
    }

    /// From here on the withdrawal holds, whether or not a daemon is running.
    pub fn issue(&self, settings: &Settings) -> Result<()> {
        let layout = Layout::prepare(&self.cluster, settings.limits.record_bytes)?;
        let partitions = layout.partitions(Topic::Candidates);
        let most_ids = (layout.room(Topic::Candidates) / 32).clamp(1, IDS_IN_A_COMMAND);
        let message = |command: &Command, partition| {
            Message::new(Topic::Candidates, "withdraw", command.encode()).to(partition)
        };
        let mut messages = Vec::new();
        for (&langs, ids) in &self.found {
            let commands = ids.chunks(most_ids).map(|ids| Command::Published { langs, ids: ids.to_vec() });
            messages.extend(commands.map(|command| message(&command, home(langs, partitions))));
        }
        let parts = self.bans.iter().flat_map(|ban| match ban {
            Ban::Pairs(ids) => ids.chunks(most_ids).map(|ids| Ban::Pairs(ids.to_vec())).collect(),
            site => vec![site.clone()],
        });
        for ban in parts {
            let command = Command::Ban { ban, searched: self.searched.clone() };
            messages.extend((0..partitions).map(|partition| message(&command, partition)));
        }
        let name = format!("withdraw-{:016x}", fastrand::u64(..));
        Transactor::take(&self.cluster, &layout, Role::Weigh, &name)?.commit(&messages, None).map(drop)
    }

    /// Waits while the weigh role works towards the commands. Says whether it has carried them out.
    pub fn wait(&self) -> Result<bool> {
        let ends = self.scanner.ends(Topic::Candidates)?;
        let (mut seen, mut moved) = (BTreeMap::new(), Instant::now());
        loop {
            let done = self.scanner.committed(0..ends.len() as i32)?;
            // The transaction's marker takes the last offset.
            let through = |(partition, end): (i32, &i64)| {
                done.get(&partition).is_some_and(|(next, _)| next + 1 >= *end)
            };
            if (0..).zip(&ends).all(through) {
                return Ok(true);
            }
            if done.is_empty() || moved.elapsed() > STANDSTILL {
                return Ok(false);
            }
            if done != seen {
                (seen, moved) = (done, Instant::now());
            }
            std::thread::sleep(Duration::from_millis(100));
        }
    }
}
