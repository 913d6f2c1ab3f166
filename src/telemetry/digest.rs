//! A summary of any number of pairs in bounded memory, for the status page and the report.

use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::record::{Pair, Reason, Verdict};

use super::sites::Sites;

const SAMPLE_CHARACTERS: usize = 400;

/// How many sentences a pair has on each side, in the order of its language pair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bead(u8);

impl Bead {
    pub const COUNT: usize = 9;
    pub const CODES: [&str; Self::COUNT] = ["1-1", "1-0", "0-1", "2-1", "1-2", "2-2", "3-1", "1-3", "other"];

    pub fn of(pair: &Pair) -> Self {
        Bead(match pair.langs().order(pair.src_lang, pair.src_sents.len(), pair.tgt_sents.len()) {
            (1, 1) => 0,
            (1, 0) => 1,
            (0, 1) => 2,
            (2, 1) => 3,
            (1, 2) => 4,
            (2, 2) => 5,
            (3, 1) => 6,
            (1, 3) => 7,
            _ => 8,
        })
    }

    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// What is counted of a pair.
pub struct PairFacts {
    pub langs: LangPair,
    pub verdict: Verdict,
    /// A bit for each [`Reason`].
    reasons: u32,
    /// None where a rule dropped the pair before it was scored.
    pub score: Option<f32>,
    pub match_degree: Option<f32>,
    pub weight: Option<f32>,
    bead: Bead,
    url: Option<Arc<str>>,
}

impl PairFacts {
    pub fn of(pair: &Pair) -> Self {
        let low = pair.reasons.contains(&Reason::LowScore) || pair.reasons.contains(&Reason::LowMatchDegree);
        let was_scored = pair.score > 0.0 || low || pair.verdict == Verdict::Keep;
        let (first, second) = pair.langs().order(pair.src_lang, &pair.src_url, &pair.tgt_url);
        PairFacts {
            langs: pair.langs(),
            verdict: pair.verdict,
            reasons: pair.reasons.iter().fold(0, |bits, reason| bits | 1 << *reason as u32),
            score: was_scored.then_some(pair.score),
            match_degree: pair.match_degree,
            weight: pair.weight,
            bead: Bead::of(pair),
            url: first.as_ref().or(second.as_ref()).cloned(),
        }
    }

    pub fn reasons(&self) -> impl Iterator<Item = Reason> {
        let all = Reason::ALL.into_iter().chain([Reason::Unknown]);
        all.filter(|reason| self.reasons & 1 << *reason as u32 != 0)
    }
}

/// A pair as a page shows it.
#[derive(Clone, Debug)]
pub struct SamplePair {
    pub sides: [(Lang, String); 2],
    pub score: Option<f32>,
    pub match_degree: Option<f32>,
    pub weight: Option<f32>,
    pub reasons: Vec<Reason>,
}

impl SamplePair {
    pub fn of(pair: &Pair) -> Self {
        let cut = |text: &str| match text.char_indices().nth(SAMPLE_CHARACTERS) {
            Some((end, _)) => format!("{}…", &text[..end]),
            None => text.to_owned(),
        };
        let facts = PairFacts::of(pair);
        SamplePair {
            sides: [(pair.src_lang, cut(&pair.src)), (pair.tgt_lang, cut(&pair.tgt))],
            score: facts.score,
            match_degree: facts.match_degree,
            weight: facts.weight,
            reasons: facts.reasons().collect(),
        }
    }
}

/// Equal bins from 0 to `end`, each with its kept and its dropped pairs. The last is open-ended.
#[derive(Clone, Debug)]
pub struct Bins {
    pub end: f32,
    pub counts: [[u64; 2]; Self::COUNT],
}

impl Bins {
    pub const COUNT: usize = 40;

    fn new(end: f32) -> Self {
        Bins { end, counts: [[0; 2]; Self::COUNT] }
    }

    fn add(&mut self, value: Option<f32>, verdict: Verdict) {
        if let Some(value) = value {
            let bin = (value / self.end * Self::COUNT as f32) as usize;
            self.counts[bin.min(Self::COUNT - 1)][verdict as usize] += 1;
        }
    }
}

#[derive(Clone, Debug)]
pub struct Figures {
    pub kept: u64,
    pub dropped: u64,
    pub reasons: BTreeMap<Reason, u64>,
    pub beads: [u64; Bead::COUNT],
    pub score: Bins,
    pub match_degree: Bins,
    pub weight: Bins,
}

impl Default for Figures {
    fn default() -> Self {
        Figures {
            kept: 0,
            dropped: 0,
            reasons: BTreeMap::new(),
            beads: [0; Bead::COUNT],
            score: Bins::new(1.0),
            match_degree: Bins::new(1.0),
            weight: Bins::new(4.0),
        }
    }
}

impl Figures {
    fn add(&mut self, facts: &PairFacts) {
        match facts.verdict {
            Verdict::Keep => self.kept += 1,
            Verdict::Drop => self.dropped += 1,
        }
        facts.reasons().for_each(|reason| *self.reasons.entry(reason).or_default() += 1);
        self.beads[facts.bead.index()] += 1;
        self.score.add(facts.score, facts.verdict);
        self.match_degree.add(facts.match_degree, facts.verdict);
        self.weight.add(facts.weight, facts.verdict);
    }
}

#[derive(Clone, Debug)]
pub struct PairSummary {
    language_pairs: usize,
    pub all: Figures,
    /// Those that came first. The rest count in `all` alone.
    pub by_langs: BTreeMap<LangPair, Figures>,
    pub sites: Sites,
}

impl PairSummary {
    pub fn new(language_pairs: usize) -> Self {
        PairSummary {
            language_pairs,
            all: Figures::default(),
            by_langs: BTreeMap::new(),
            sites: Sites::default(),
        }
    }

    pub fn add(&mut self, facts: &PairFacts) {
        self.all.add(facts);
        if let Some(url) = &facts.url {
            self.sites.add(url, facts);
        }
        if self.by_langs.len() < self.language_pairs || self.by_langs.contains_key(&facts.langs) {
            self.by_langs.entry(facts.langs).or_default().add(facts);
        }
    }
}
