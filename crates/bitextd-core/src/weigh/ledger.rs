//! The state of one language pair: its live pairs, and the retired ones that dedupe still knows.
//! Every retired pair is older than every live one.

use std::collections::VecDeque;

use super::WeighRules;
use super::journal::{self, Admission, Digest, JournalError, Langs};
use super::site::{HostPool, Hosts};
use super::solving::Progress;
use crate::language::{Lang, LangPair};
use crate::weigh::dedupe::{self, Seen};
use crate::weigh::graph::Graph;

pub struct Live {
    pub id: [u8; 16],
    pub near_key: u64,
    pub hosts: Hosts,
    /// The last one that was published.
    pub weight: f32,
    pub digest: Digest,
    pub weight_digest: Option<Digest>,
}

pub struct Retired {
    pub number: u64,
    pub key: dedupe::Key,
    digest: Digest,
}

pub struct Ledger {
    pub langs: LangPair,
    /// The same, as the journal has it.
    pub code: Langs,
    pub graph: Graph<Live>,
    /// Oldest first.
    pub retired: VecDeque<Retired>,
    /// Empty while dedupe is off.
    pub seen: Seen,
    pub progress: Progress,
    dedupe: dedupe::Settings,
    hosts: HostPool,
}

pub fn code_of(langs: LangPair) -> Langs {
    let mut code = Langs::default();
    for (half, lang) in code.chunks_mut(3).zip([langs.first, langs.second]) {
        half.iter_mut().zip(lang.as_str().bytes()).for_each(|(place, letter)| *place = letter);
    }
    code
}

pub fn langs_of(code: Langs) -> Option<LangPair> {
    let lang = |half: &[u8]| std::str::from_utf8(half).ok()?.trim_end_matches('\0').parse::<Lang>().ok();
    Some(LangPair::new(lang(&code[..3])?, lang(&code[3..])?))
}

impl Ledger {
    pub fn new(langs: LangPair, rules: &WeighRules) -> Self {
        Ledger {
            langs,
            code: code_of(langs),
            graph: Graph::new(rules.graph.clone()),
            retired: VecDeque::new(),
            seen: Seen::default(),
            progress: Progress::default(),
            dedupe: rules.dedupe.clone(),
            hosts: HostPool::default(),
        }
    }

    pub fn remembered(&self) -> u64 {
        self.graph.pairs() + self.retired.len() as u64
    }

    /// The dedupe keys of all that are remembered, in the order in which they are forgotten.
    pub fn keys(&self) -> impl Iterator<Item = dedupe::Key> {
        let live = self.graph.since(0).map(|(_, live, _)| self.dedupe.key(live.id, live.near_key));
        self.retired.iter().map(|retired| retired.key).chain(live)
    }

    /// Of the journal's entry for this pair.
    pub fn digest(&self, number: u64) -> Option<Digest> {
        let retired = || self.retired_at(number).map(|at| self.retired[at].digest);
        self.graph.get(number).map(|live| live.digest).or_else(retired)
    }

    fn retired_at(&self, number: u64) -> Option<usize> {
        match (self.retired.front()?.number, self.retired.back()?.number) {
            (oldest, _) if number == oldest => Some(0),
            (_, newest) if number > newest => None,
            _ => self.retired.binary_search_by_key(&number, |retired| retired.number).ok(),
        }
    }

    pub fn admit(&mut self, number: u64, pair: &Admission, digest: Digest) -> Result<(), JournalError> {
        let hashes: Vec<u64> = pair.phrases.iter().copied().map(u64::from_le_bytes).collect();
        if !self.graph.can_take(number) || !hashes.is_sorted() {
            return Err(JournalError::damaged(format!("pair {number} of {} is out of order", self.langs)));
        }
        let Admission { id, near_key, weight, .. } = *pair;
        let hosts = self.hosts.share(pair.hosts);
        let live = Live { id, near_key, hosts, weight, digest, weight_digest: None };
        self.remember(self.dedupe.key(id, near_key));
        self.graph.insert(number, &hashes, pair.tokens, pair.rank, live);
        self.progress.unsolved += 1;
        Ok(())
    }

    pub fn keep_retired(
        &mut self,
        number: u64,
        id: [u8; 16],
        near_key: u64,
        digest: Digest,
    ) -> Result<(), JournalError> {
        if self.retired.back().is_some_and(|newest| newest.number >= number) {
            return Err(JournalError::damaged(format!(
                "pair {number} of {} retires out of order",
                self.langs
            )));
        }
        let key = self.dedupe.key(id, near_key);
        self.remember(key);
        self.retired.push_back(Retired { number, key, digest });
        Ok(())
    }

    fn remember(&mut self, key: dedupe::Key) {
        if self.dedupe.enabled {
            self.seen.remember(key);
        }
    }

    /// Forgets all about a pair, and takes its entries out of `checksum`.
    pub fn erase(&mut self, number: u64, checksum: &mut u64) {
        if let Some(live) = self.graph.remove(number) {
            self.seen.forget(self.dedupe.key(live.id, live.near_key));
            self.progress.unsolved += 1;
            *checksum = journal::replace(*checksum, Some(live.digest), None);
            *checksum = journal::replace(*checksum, live.weight_digest, None);
        } else if let Some(retired) = self.retired_at(number).and_then(|at| self.retired.remove(at)) {
            self.seen.forget(retired.key);
            *checksum = journal::replace(*checksum, Some(retired.digest), None);
        }
    }

    pub fn bytes(&self) -> usize {
        self.graph.bytes() + self.seen.bytes() + self.retired.len() * size_of::<Retired>()
    }
}
