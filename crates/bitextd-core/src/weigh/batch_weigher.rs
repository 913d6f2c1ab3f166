//! The weigh role for files: the same admissions as the daemon's, and one exact solve at the end.
//! It holds no text. It gathers the evidence of sites, and leaves it to its caller to set each `machine` by it.

use super::graph::Tolerance;
use super::journal::LangPairCode;
use super::lang_pair_state::LangPairState;
use super::rules::WeighRules;
use super::site_evidence::{SiteEvidence, SitePair};
use super::solving::IDLE_TOLERANCE;
use super::weigher::Weigher;
use crate::record::Verdict;
use crate::score::Candidate;

/// The share of itself by which a final rank may be off.
pub const FINAL_ERROR: f64 = 1e-4;

/// Stands for a kept pair until its final weight is known. Its low bits are the admission number, and
/// the others count the language pairs in the order in which they were met.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightId(pub u64);

impl WeightId {
    const NUMBER_BITS: u32 = 48;

    fn new(lang_pair_index: usize, admission_number: u64) -> Self {
        WeightId((lang_pair_index as u64) << Self::NUMBER_BITS | admission_number)
    }

    fn lang_pair_index(self) -> usize {
        (self.0 >> Self::NUMBER_BITS) as usize
    }

    fn admission_number(self) -> usize {
        (self.0 % (1 << Self::NUMBER_BITS)) as usize
    }
}

/// The weight of every kept pair, by language pair and admission number.
pub struct FinalWeights(Vec<Vec<f32>>);

impl FinalWeights {
    pub fn of(&self, id: WeightId) -> f32 {
        self.0[id.lang_pair_index()][id.admission_number()]
    }
}

pub struct BatchWeigher {
    weigher: Weigher,
    sites: SiteEvidence,
    /// For each language pair, the last weights of its retired pairs, by admission number.
    retired_weights: Vec<(LangPairCode, Vec<f32>)>,
}

impl BatchWeigher {
    pub fn new(rules: WeighRules) -> Self {
        BatchWeigher {
            weigher: Weigher::new(rules),
            sites: SiteEvidence::default(),
            retired_weights: Vec::new(),
        }
    }

    /// Starts to fetch what the admission of a candidate will read. That can overlap the one before it.
    pub fn prefetch(&self, candidate: &Candidate) {
        let state = self.weigher.lang_pairs.get(&LangPairCode::of(candidate.pair.langs()));
        if let Some((state, fingerprint)) = state.zip(candidate.fingerprint.as_ref()) {
            state.graph.prefetch(&fingerprint.phrases);
        }
    }

    /// Takes the candidates in input order, and rejects them in place. A kept one gets an id.
    pub fn admit(&mut self, candidate: &mut Candidate) -> Option<WeightId> {
        if candidate.pair.verdict == Verdict::Drop {
            return None;
        }
        let plan = self.weigher.give_verdicts(std::slice::from_mut(candidate)).finish(None);
        // Only a pair that was admitted has a `rev`, and a file's records carry none.
        candidate.pair.rev.take()?;

        let code = LangPairCode::of(candidate.pair.langs());
        let lang_pair_index = self.lang_pair_index(code);
        let (_, retired_weights) = &mut self.retired_weights[lang_pair_index];
        let mut admission_number = retired_weights.len() as u64;
        if let Some(state) = self.weigher.lang_pairs.get_mut(&code) {
            admission_number += state.graph.pairs();
            if !plan.retirements.is_empty() {
                // The oldest pair is about to retire, and keeps the weight that it has now.
                if state.progress.is_due_while_busy(state.graph.pairs()) {
                    solve(state, &self.sites, IDLE_TOLERANCE);
                }
                retired_weights.extend(live_weights(state).next());
            }
        }
        self.weigher.apply(plan);
        if let Some(site_pair) = SitePair::of(&candidate.pair) {
            self.sites.add_kept(&site_pair);
        }
        Some(WeightId::new(lang_pair_index, admission_number))
    }

    fn lang_pair_index(&mut self, code: LangPairCode) -> usize {
        self.retired_weights.iter().position(|(known_code, _)| *known_code == code).unwrap_or_else(|| {
            self.retired_weights.push((code, Vec::new()));
            self.retired_weights.len() - 1
        })
    }

    pub fn finish(mut self) -> (FinalWeights, SiteEvidence) {
        let mut weights_by_lang_pair = Vec::new();
        for (code, mut weights) in self.retired_weights {
            if let Some(mut state) = self.weigher.lang_pairs.remove(&code) {
                solve(&mut state, &self.sites, Tolerance::Each(FINAL_ERROR));
                weights.extend(live_weights(&state));
            }
            weights_by_lang_pair.push(weights);
        }
        (FinalWeights(weights_by_lang_pair), self.sites)
    }
}

fn solve(state: &mut LangPairState, sites: &SiteEvidence, tolerance: Tolerance) {
    state.graph.renew_priors(|live| live.own_quality.given(|pair| sites.machine_of(pair, true)));
    let solve = state.graph.start_solve(tolerance);
    state.graph.finish_solve(solve);
    state.progress.unsolved_changes = 0;
}

/// The present weights of the live pairs, oldest first.
fn live_weights(state: &LangPairState) -> impl Iterator<Item = f32> {
    let mean_raw_weight = state.graph.mean_raw_weight();
    state.graph.since(0).map(move |(_, _, raw_weight)| (raw_weight / mean_raw_weight) as f32)
}
