//! The weigh role for files: the same admissions as the daemon's, and one exact solve at the end.
//! It holds no text.

use super::ledger::{Ledger, code_of};
use super::solving::IDLE_TOLERANCE;
use super::{WeighRules, Weigher};
use crate::language::LangPair;
use crate::record::Verdict;
use crate::score::Candidate;
use crate::weigh::graph::Tolerance;

const FINAL_TOLERANCE: Tolerance = Tolerance::Each(1e-4);

const NUMBER_BITS: u32 = 48;

/// Stands for a kept pair until its final weight is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WeightId(pub u64);

pub struct BatchWeigher {
    weigher: Weigher,
    /// For each language pair, the last weights of its retired pairs, by admission number.
    weights: Vec<(LangPair, Vec<f32>)>,
}

pub struct FinalWeights(Vec<Vec<f32>>);

impl FinalWeights {
    pub fn of(&self, WeightId(ticket): WeightId) -> f32 {
        self.0[(ticket >> NUMBER_BITS) as usize][(ticket % (1 << NUMBER_BITS)) as usize]
    }
}

impl BatchWeigher {
    pub fn new(rules: WeighRules) -> Self {
        BatchWeigher { weigher: Weigher::new(rules), weights: Vec::new() }
    }

    /// Takes the candidates in input order, and rejects them in place. A kept one gets a ticket.
    pub fn admit(&mut self, candidate: &mut Candidate) -> Option<WeightId> {
        if candidate.pair.verdict == Verdict::Drop {
            return None;
        }
        let plan = self.weigher.plan(std::slice::from_mut(candidate), 0);
        candidate.pair.rev.take()?;
        let langs = candidate.pair.langs();
        let index = self.weights.iter().position(|(known, _)| *known == langs).unwrap_or_else(|| {
            self.weights.push((langs, Vec::new()));
            self.weights.len() - 1
        });
        let retired = &mut self.weights[index].1;
        let ledger = self.weigher.ledgers.get_mut(&code_of(langs));
        let number = retired.len() as u64 + ledger.as_ref().map_or(0, |ledger| ledger.graph.pairs());
        if let Some(ledger) = ledger.filter(|_| !plan.retirements.is_empty()) {
            if ledger.is_due(false) {
                solve(ledger, IDLE_TOLERANCE);
            }
            retired.extend(weights(ledger).next());
        }
        self.weigher.apply(plan);
        Some(WeightId((index as u64) << NUMBER_BITS | number))
    }

    pub fn finish(mut self) -> FinalWeights {
        let all = self.weights.into_iter().map(|(langs, mut all)| {
            if let Some(mut ledger) = self.weigher.ledgers.remove(&code_of(langs)) {
                solve(&mut ledger, FINAL_TOLERANCE);
                all.extend(weights(&ledger));
            }
            all
        });
        FinalWeights(all.collect())
    }
}

fn solve(ledger: &mut Ledger, tolerance: Tolerance) {
    let solve = ledger.graph.start_solve(tolerance);
    ledger.graph.adopt(solve);
    ledger.progress.unsolved = 0;
}

/// Of the live pairs, oldest first.
fn weights(ledger: &Ledger) -> impl Iterator<Item = f32> {
    let mean = ledger.graph.mean_worth();
    ledger.graph.since(0).map(move |(_, _, worth)| (worth / mean) as f32)
}
