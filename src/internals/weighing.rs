//! The weigh role and its graph, with the names and signatures of the first release, so that benchmarks
//! written against that release still compile. `benches/weigh` itself uses the core directly.
//!
//! What has not changed is a re-export. The rest are adapters around the core's types.

use std::ops::{Deref, DerefMut};
use std::path::PathBuf;

pub use bitextd_core::language::Lang;
pub use bitextd_core::record::{Pair, Verdict};
use bitextd_core::score::{self, phrase};
pub use bitextd_core::text::Words;
pub use bitextd_core::weigh::Plan;
pub use bitextd_core::weigh::dedupe::Settings as DedupeSettings;
pub use bitextd_core::weigh::graph::{Settings as GraphSettings, Tolerance};
use bitextd_core::weigh::{self, WeighRules, graph};

use crate::formats::read::test_sets;

/// Lets an adapter offer every method and field of the value that it wraps, apart from those it redefines.
macro_rules! deref_to_core {
    ($adapter:ident $(<$parameter:ident>)?, $field:tt: $core:ty) => {
        impl$(<$parameter>)? Deref for $adapter$(<$parameter>)? {
            type Target = $core;

            fn deref(&self) -> &$core {
                &self.$field
            }
        }

        impl$(<$parameter>)? DerefMut for $adapter$(<$parameter>)? {
            fn deref_mut(&mut self) -> &mut $core {
                &mut self.$field
            }
        }
    };
}

/// The core reads no files, so its rules take test sets where these take paths.
#[derive(Clone, Debug)]
pub struct Rules(WeighRules);
deref_to_core!(Rules, 0: WeighRules);

impl Rules {
    pub fn new(
        graph: &GraphSettings,
        dedupe: &DedupeSettings,
        test_set_paths: &[PathBuf],
    ) -> anyhow::Result<Self> {
        Ok(Rules(WeighRules::new(graph, dedupe, test_sets::load(test_set_paths)?)))
    }
}

/// The core's fingerprint takes a phrase length where this takes the graph's settings.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fingerprint {
    pub near_key: u64,
    pub tokens: u32,
    pub phrases: Vec<u64>,
}

impl Fingerprint {
    pub fn of(first: &Words, second: &Words, links: &[(u16, u16)], settings: &GraphSettings) -> Self {
        let core = phrase::Fingerprint::of(first, second, links, settings.phrase_length);
        Fingerprint { near_key: core.near_key, tokens: core.tokens, phrases: core.phrases }
    }
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub pair: Pair,
    pub fingerprint: Option<Fingerprint>,
}

impl Candidate {
    pub fn new(pair: Pair, fingerprint: Option<Fingerprint>) -> Self {
        Candidate { pair, fingerprint }
    }

    fn to_core(&self) -> score::Candidate {
        let fingerprint = self.fingerprint.clone().map(|own| phrase::Fingerprint {
            near_key: own.near_key,
            tokens: own.tokens,
            phrases: own.phrases,
        });
        score::Candidate::new(self.pair.clone(), fingerprint)
    }
}

pub struct Weigher(weigh::Weigher);
deref_to_core!(Weigher, 0: weigh::Weigher);

impl Weigher {
    pub fn new(rules: Rules) -> Self {
        Weigher(weigh::Weigher::new(rules.0))
    }

    /// Copies each candidate, which costs a benchmark a little time that the daemon does not spend.
    pub fn plan(&self, candidates: &mut [Candidate], next_offset: i64) -> Plan {
        let mut copies: Vec<_> = candidates.iter().map(Candidate::to_core).collect();
        let plan = self.0.plan_admissions(&mut copies, next_offset);
        for (candidate, copy) in candidates.iter_mut().zip(copies) {
            candidate.pair = copy.pair;
        }
        plan
    }
}

pub struct Graph<T>(graph::Graph<T>);
deref_to_core!(Graph<T>, 0: graph::Graph<T>);

impl<T> Graph<T> {
    pub fn new(settings: GraphSettings) -> Self {
        Graph(graph::Graph::new(settings))
    }

    pub fn adopt(&mut self, solve: graph::Solve) -> Outcome {
        let core = self.0.finish_solve(solve);
        Outcome { mean_worth: core.mean_raw_weight, core }
    }
}

pub struct Outcome {
    /// The core calls this the mean raw weight.
    pub mean_worth: f64,
    core: graph::SolveOutcome,
}
deref_to_core!(Outcome, core: graph::SolveOutcome);
