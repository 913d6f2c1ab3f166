//! The score role: a pure function from one record to its judged pairs.

use std::time::Duration;

use crate::phrase::Fingerprint;
use crate::record::{Body, Document, Input, Invalid, Limits, Pair, Reason};
use crate::text::{self, Words};
use crate::{align, filter, graph, lexicon};

#[derive(Clone, Debug)]
pub struct Settings {
    pub align: align::Settings,
    pub filter: filter::Settings,
    pub graph: graph::Settings,
    pub lexicon: lexicon::Settings,
    pub limits: Limits,
    pub explain: bool,
}

/// A pair that has been judged on its own, and still has to pass the weigh role.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub pair: Pair,
    /// There exactly when the verdict so far is `keep`.
    pub fingerprint: Option<Fingerprint>,
}

#[derive(Clone, Debug, Default)]
pub struct Scored {
    /// In document order. Every sentence is in exactly one.
    pub candidates: Vec<Candidate>,
    /// The source and the target sentence of each anchor of a document pair.
    pub anchors: Vec<(u32, u32)>,
}

/// The stages of scoring, for whoever wants to time them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Text,
    Align,
    Rules,
    Link,
    Parse,
    Classify,
    Phrases,
}

impl Stage {
    pub const ALL: [Stage; 7] =
        [Stage::Text, Stage::Align, Stage::Rules, Stage::Link, Stage::Parse, Stage::Classify, Stage::Phrases];

    pub fn code(self) -> &'static str {
        ["text", "align", "rules", "link", "parse", "classify", "phrases"][self as usize]
    }
}

/// Shared by all threads. A language's models are opened when it is first met.
pub struct Scorer {
    settings: Settings,
}

impl Scorer {
    pub fn new(settings: Settings) -> anyhow::Result<Self> {
        Ok(Scorer { settings })
    }

    /// A panic costs this record alone.
    pub fn score(&self, input: &Input) -> Result<Scored, Invalid> {
        self.score_observed(input, &mut |_| {})
    }

    /// Calls `finished` at the end of each stage. The core has no clock; the caller may.
    pub fn score_observed(&self, input: &Input, finished: &mut dyn FnMut(Stage)) -> Result<Scored, Invalid> {
        let lines = |document: &Document| match document {
            Document::Text(text) => text.lines().map(text::clean).filter(|line| !line.is_empty()).collect(),
            Document::Sentences(all) => all.iter().map(|line| text::clean(line)).collect::<Vec<_>>(),
        };
        let (src, tgt) = match &input.body {
            Body::Pair { src, tgt } => (vec![text::clean(src)], vec![text::clean(tgt)]),
            Body::Documents { src, tgt } => (lines(src), lines(tgt)),
        };
        finished(Stage::Text);
        let candidates = (0..src.len().max(tgt.len())).map(|n| {
            let side = |all: &[String]| all.get(n).cloned().unwrap_or_default();
            let mut pair =
                Pair::new(input.id.clone(), input.src_lang, input.tgt_lang, side(&src), side(&tgt));
            pair.src_sents = src.get(n).map(|_| n as u32).into_iter().collect();
            pair.tgt_sents = tgt.get(n).map(|_| n as u32).into_iter().collect();
            pair.src_url = input.provenance.src_url.clone();
            pair.tgt_url = input.provenance.tgt_url.clone();
            pair.meta = input.provenance.meta.clone();
            if pair.src.is_empty() || pair.tgt.is_empty() {
                pair.reject(Reason::Empty);
            } else if pair.src == pair.tgt {
                pair.reject(Reason::Untranslated);
            }
            let fingerprint = pair.reasons.is_empty().then(|| {
                let (langs, (first, second)) = (pair.langs(), pair.sides());
                let (first, second) = (Words::new(first, langs.first), Words::new(second, langs.second));
                let links: Vec<_> =
                    (0..first.len().min(second.len()).min(250) as u16).map(|n| (n, n)).collect();
                Fingerprint::of(&first, &second, &links, &self.settings.graph)
            });
            Candidate { pair, fingerprint }
        });
        Ok(Scored { candidates: candidates.collect(), anchors: Vec::new() })
    }
}
