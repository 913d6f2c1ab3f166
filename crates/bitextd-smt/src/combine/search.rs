//! Beam search for the best paths through a confusion network, slot by slot.
//!
//! An n-gram earns its price only as often as some output has it, so a path's future depends on all of its
//! past, and no two paths can be recombined safely. The beam keeps a few of those that end alike instead.

use super::features::{
    self, Candidate, EMPTY_WORDS, EXPECTED_MATCHES, LANGUAGE_MODEL, LEAST_USUAL_LENGTH, ODD_LENGTH,
    ScoredLine, UNSEEN_NGRAMS, WORDS,
};
use super::line::Token;
use super::network::{Neighbours, Network};
use super::ngrams::{EMPTY, MAX_ORDER, NgramId};
use crate::features::score;
use crate::lm::LmState;
use crate::vocabulary::END;

#[derive(Clone, Copy)]
pub struct Beam {
    pub paths: usize,
    /// The most paths with the same last words.
    pub paths_that_end_alike: usize,
}

#[derive(Clone, Copy)]
struct Path {
    score: f32,
    /// The path's place in the beam of the slot before, and what it chose in this slot.
    parent: usize,
    choice: Option<Token>,
    last_token: Token,
    /// The longest n-gram of the outputs that the path ends in.
    ngram: NgramId,
    lm_state: LmState,
    length: usize,
    /// Paths with the same words have the same hash, wherever their empty words are.
    hash: u64,
}

/// The best `count` paths with different words, through any of the networks, with the best first.
pub fn best_paths(
    scored: &ScoredLine,
    networks: &[Network],
    weights: &[f32],
    beam: Beam,
    count: usize,
) -> Vec<Candidate> {
    if networks.is_empty() {
        return Vec::new();
    }
    let search = Search::new(scored, weights, beam);
    let mut paths = Vec::new();
    for network in networks {
        paths.extend(search.run(network).into_iter().map(|(choices, score)| (score, network, choices)));
    }
    paths.sort_by(|(one, ..), (other, ..)| other.total_cmp(one));
    let mut seen = hashbrown::HashSet::new();
    paths.retain(|(_, _, choices)| seen.insert(Vec::from_iter(choices.iter().flatten().copied())));
    paths
        .iter()
        .take(count)
        .map(|(_, network, choices)| candidate(scored, network, choices, weights))
        .collect()
}

/// The path that makes these choices, with all of its features.
pub fn candidate(
    scored: &ScoredLine,
    network: &Network,
    choices: &[Option<Token>],
    weights: &[f32],
) -> Candidate {
    let tokens = Vec::from_iter(choices.iter().flatten().copied());
    let mut features = scored.features(&tokens, |_, _| {});
    features[EMPTY_WORDS] = (choices.len() - tokens.len()) as f32;
    let mut agreements = vec![0.0; scored.line.system_count];
    for (slot, choice) in network.slots.iter().zip(choices) {
        slot.dissent(*choice, &scored.line, |system, vote| agreements[system] -= vote);
    }
    features::set_agreements(&mut features, &agreements);
    Candidate { tokens, score: score(&features, weights), features }
}

pub struct Search<'a> {
    scored: &'a ScoredLine<'a>,
    weights: &'a [f32],
    beam: Beam,
    neighbours: Neighbours,
    agreement_weights: Vec<f32>,
}

impl<'a> Search<'a> {
    pub fn new(scored: &'a ScoredLine<'a>, weights: &'a [f32], beam: Beam) -> Self {
        let agreement_weights = features::weights_of_agreements(weights);
        Search { scored, weights, beam, neighbours: Neighbours::new(&scored.line), agreement_weights }
    }

    /// Gives the choices and the score of each path that reaches the end, as the skeleton's own can.
    pub fn run(&self, network: &Network) -> Vec<(Vec<Option<Token>>, f32)> {
        let line = &self.scored.line;
        let ngram_count = line.ngrams.ngrams.len();
        let mut beams = vec![vec![self.empty_path()]];
        // For each path of the last beam, how often it has each n-gram.
        let mut counts = vec![0u8; ngram_count];
        let mut next_counts = Vec::new();
        let mut extended = Vec::new();
        let mut mean_length = 0.0;
        for (slot, completable) in network.slots.iter().zip(self.neighbours.completable(network)) {
            extended.clear();
            slot.dissent(None, line, |_, vote| mean_length += vote / line.voter_count as f32);
            for choice in &slot.choices {
                let mut score_of_choice =
                    if choice.is_none() { self.weights[EMPTY_WORDS] } else { self.weights[WORDS] };
                slot.dissent(*choice, line, |system, vote| {
                    score_of_choice -= vote * self.agreement_weights[system]
                });
                for (parent, path) in beams[beams.len() - 1].iter().enumerate() {
                    let may_follow =
                        choice.is_none_or(|token| self.neighbours.before(token)[path.last_token as usize]);
                    if may_follow && completable[choice.unwrap_or(path.last_token) as usize] {
                        let mut path =
                            Path { score: path.score + score_of_choice, parent, choice: *choice, ..*path };
                        if let Some(token) = choice {
                            self.add_word(&mut path, *token, &counts[parent * ngram_count..]);
                        }
                        // A length is known to be odd only at the end, which is too late for the beam.
                        let shortfall =
                            (LEAST_USUAL_LENGTH * mean_length - path.length as f32 - 1.0).max(0.0);
                        extended.push((path.score + self.weights[ODD_LENGTH] * shortfall, path));
                    }
                }
            }
            let kept = self.prune(&mut extended);
            next_counts.clear();
            for (index, path) in kept.iter().enumerate() {
                next_counts.extend_from_slice(&counts[path.parent * ngram_count..][..ngram_count]);
                for id in line.ngrams.with_suffixes(path.choice.map_or(EMPTY, |_| path.ngram)) {
                    let count: &mut u8 = &mut next_counts[index * ngram_count + id];
                    *count = count.saturating_add(1);
                }
            }
            std::mem::swap(&mut counts, &mut next_counts);
            beams.push(kept);
        }
        let finished = beams[beams.len() - 1].iter().enumerate();
        finished.map(|(index, path)| (trace_back(&beams[1..], index), self.final_score(path))).collect()
    }

    fn final_score(&self, path: &Path) -> f32 {
        let of_end =
            self.scored.language_model.map_or(0.0, |model| model.score(&mut path.lm_state.clone(), &[END]));
        path.score
            + self.weights[LANGUAGE_MODEL] * of_end
            + self.weights[ODD_LENGTH] * self.scored.odd_length(path.length)
    }

    fn empty_path(&self) -> Path {
        Path {
            score: 0.0,
            parent: 0,
            choice: None,
            last_token: self.neighbours.boundary,
            ngram: EMPTY,
            lm_state: self.scored.language_model.map_or(LmState::NO_CONTEXT, |model| model.start_state()),
            length: 0,
            hash: 0,
        }
    }

    /// Adds what [`ScoredLine::features`] would count for the token, times the weights.
    fn add_word(&self, path: &mut Path, token: Token, counts: &[u8]) {
        let table = &self.scored.line.ngrams;
        let word = self.scored.line.word(token);
        path.ngram = table.after(table.context(path.ngram), token);
        path.last_token = token;
        path.length += 1;
        path.hash = (path.hash.rotate_left(5) ^ word.hash).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let unseen = MAX_ORDER.min(path.length) - table.ngrams[path.ngram].order;
        path.score += self.weights[UNSEEN_NGRAMS] * unseen as f32;
        for id in table.with_suffixes(path.ngram) {
            let ngram = &table.ngrams[id];
            if let Some(occurrence) = ngram.occurrences.clone().nth(counts[id].into()) {
                path.score +=
                    self.weights[EXPECTED_MATCHES + ngram.order - 1] * self.scored.chances[occurrence];
            }
        }
        if let Some(model) = self.scored.language_model {
            path.score +=
                self.weights[LANGUAGE_MODEL] * model.score(&mut path.lm_state, &[word.in_language_model]);
        }
    }

    /// Each path comes with the score that it is ranked by.
    fn prune(&self, paths: &mut [(f32, Path)]) -> Vec<Path> {
        let table = &self.scored.line.ngrams;
        paths.sort_unstable_by(|(one, _), (other, _)| other.total_cmp(one));
        let mut kept: Vec<Path> = Vec::with_capacity(paths.len().min(self.beam.paths));
        let mut kept_with_context = vec![0u16; table.ngrams.len()];
        for (_, path) in paths {
            let alike = &mut kept_with_context[table.context(path.ngram)];
            if usize::from(*alike) < self.beam.paths_that_end_alike
                && kept.iter().all(|other| other.hash != path.hash)
            {
                *alike += 1;
                kept.push(*path);
            }
            if kept.len() == self.beam.paths {
                break;
            }
        }
        kept
    }
}

fn trace_back(beams: &[Vec<Path>], mut index: usize) -> Vec<Option<Token>> {
    let mut choices = vec![None; beams.len()];
    for (choice, beam) in choices.iter_mut().zip(beams).rev() {
        *choice = beam[index].choice;
        index = beam[index].parent;
    }
    choices
}
