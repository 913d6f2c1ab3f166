//! Sentence-level combination (Macherey and Och, 2007): ranks whole candidates, and changes no word.

use super::features::{Candidate, ScoredLine, set_agreements};
use super::line::Token;
use super::ngrams::MAX_ORDER;
use crate::features::score;

/// Ranks the systems' outputs and the `further` candidates, with the best first.
pub fn rank(scored: &ScoredLine, further: &[Vec<Token>], weights: &[f32]) -> Vec<Candidate> {
    let line = &scored.line;
    let mut lengths = vec![0.0; line.system_count];
    for output in &line.outputs {
        lengths[output.system] += output.vote * output.tokens.len() as f32;
    }
    let mut candidates: Vec<Candidate> = Vec::new();
    for tokens in line.outputs.iter().map(|output| &output.tokens).chain(further) {
        if candidates.iter().any(|known| known.tokens == *tokens) {
            continue;
        }
        let mut matches = vec![[0.0; MAX_ORDER]; line.system_count];
        let mut features = scored.features(tokens, |order, occurrence| {
            for (matches, vote) in matches.iter_mut().zip(line.ngrams.votes(occurrence)) {
                matches[order - 1] += vote;
            }
        });
        let agreement =
            |(matches, length): (_, &f32)| line.median_length * sentence_bleu(matches, tokens.len(), *length);
        set_agreements(&mut features, &Vec::from_iter(matches.iter().zip(&lengths).map(agreement)));
        candidates.push(Candidate { tokens: tokens.clone(), score: score(&features, weights), features });
    }
    // The sort is stable, so a tie goes to the system that was named first.
    candidates.sort_by(|one, other| other.score.total_cmp(&one.score));
    candidates
}

/// BLEU from 0 to 1, with one added to each count (Lin and Och, 2004).
fn sentence_bleu(matches: &[f32; MAX_ORDER], length: usize, reference_length: f32) -> f32 {
    let precision = |index: usize| (matches[index] + 1.0) / (length.saturating_sub(index) + 1) as f32;
    let log_brevity_penalty = (1.0 - (reference_length + 1.0) / (length + 1) as f32).min(0.0);
    log_brevity_penalty.exp() * (0..MAX_ORDER).map(precision).product::<f32>().sqrt().sqrt()
}
