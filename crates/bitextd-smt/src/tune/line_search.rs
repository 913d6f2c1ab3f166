//! Och's exact line search. Along a line through the weights, BLEU changes only where a sentence's best
//! candidate does, so it is enough to score each interval between two such steps.

use super::envelope::ScoreLines;
use super::pool::CandidatePool;
use crate::metrics::BleuStats;

pub struct BestStep {
    pub step: f32,
    pub bleu: f64,
}

/// The step at which one sentence's best candidate gives way to another.
struct Breakpoint<'a> {
    step: f32,
    before: &'a BleuStats,
    after: &'a BleuStats,
}

/// Finds the middle of the interval with the highest BLEU, at most `max_step` away on either side.
/// `scores` has each candidate's score at step 0, and `slopes` what a step of 1 adds to it.
pub fn line_search(pool: &CandidatePool, scores: &[f32], slopes: &[f32], max_step: f32) -> BestStep {
    let mut total = BleuStats::default();
    let mut breakpoints = Vec::new();
    let mut scratch = Vec::new();
    for (sentence, range) in pool.sentences() {
        let lines = ScoreLines { intercepts: &scores[range.clone()], slopes: &slopes[range] };
        let stats = &sentence.bleu_stats;
        let mut last_step = -max_step;
        let leftmost = lines.upper_envelope(max_step, &mut scratch, &mut |step, before, after| {
            // Rounding must not put a sentence's breakpoints out of order.
            last_step = step.max(last_step).min(max_step);
            breakpoints.push(Breakpoint { step: last_step, before: &stats[before], after: &stats[after] });
        });
        total += stats[leftmost];
    }
    breakpoints.sort_by(|one, other| one.step.total_cmp(&other.step));
    // A breakpoint that changes nothing closes the last interval.
    let no_change = BleuStats::default();
    breakpoints.push(Breakpoint { step: max_step, before: &no_change, after: &no_change });

    let mut best = BestStep { step: 0.0, bleu: f64::NEG_INFINITY };
    let mut interval_start = -max_step;
    for breakpoint in breakpoints {
        if breakpoint.step > interval_start && total.score() > best.bleu {
            best = BestStep { step: 0.5 * (interval_start + breakpoint.step), bleu: total.score() };
        }
        total += *breakpoint.after;
        total -= *breakpoint.before;
        interval_start = breakpoint.step;
    }
    best
}
