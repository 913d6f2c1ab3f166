//! Anchors: sentence pairs that are sure enough to cut the documents at. They rise on both sides.
//!
//! Rare words propose them, from anywhere in the other document, so a long omission hides none.
//! The byte match degree (Yin et al.) then tests each.

use hashbrown::HashMap;

use super::document::{DocumentPair, SentenceSummary};
use super::matches::{WordMatch, WordMatcher};

/// A word in more sentences than this proposes nothing.
const MAX_SENTENCES_PER_CLUE: usize = 12;
/// How many of a word's translations propose sentences.
const TRANSLATIONS_PER_WORD: usize = 3;
/// A candidate needs about as many votes as two words give that occur once each.
const MIN_VOTES: f32 = 1.5;
const MIN_BYTE_MATCH_DEGREE: f32 = 0.55;
/// Two words match for the byte match degree from this affinity on.
const MIN_MATCH_AFFINITY: f32 = 0.3;

/// Something that a sentence may share with its translation.
#[derive(PartialEq, Eq, Hash)]
enum Clue {
    /// This is the hash of the whole sentence, since text that was copied is a good anchor.
    Text(u64),
    Spelling(u32),
    Stem(u32),
}

/// Returns each anchor as the index of a sentence in either document.
pub fn find(documents: &DocumentPair) -> Vec<(usize, usize)> {
    let [first, second] = &documents.sides;
    let (mut matcher, mut matches) = (WordMatcher::default(), Vec::new());
    let mut candidates = propose_candidates(documents);
    candidates.retain(|&(i, j)| {
        matches.clear();
        first[i].hash == second[j].hash || {
            matcher.append_matches(documents, &first[i], &second[j], &mut matches);
            byte_match_degree([&first[i], &second[j]], &matches) >= MIN_BYTE_MATCH_DEGREE
        }
    });
    in_step_with_neighbours(&longest_chain(&candidates), documents.size())
}

/// Proposes, for each sentence of the first document, the one of the second that shares most rare words.
fn propose_candidates(documents: &DocumentPair) -> Vec<(usize, usize)> {
    let [first, second] = &documents.sides;
    let mut sentences_by_clue: HashMap<Clue, Vec<u32>> = HashMap::new();
    for (j, summary) in (0..).zip(second) {
        let stems = summary
            .sentence
            .words
            .iter()
            .filter_map(|word| word.senses().next())
            .map(|sense| Clue::Stem(sense.stem));
        let shared = summary.terms.iter().filter(|term| documents.counts[term.spelling as usize][0] > 0);
        for clue in
            stems.chain(shared.map(|term| Clue::Spelling(term.spelling))).chain([Clue::Text(summary.hash)])
        {
            let holders = sentences_by_clue.entry(clue).or_default();
            if holders.last() != Some(&j) && holders.len() <= MAX_SENTENCES_PER_CLUE {
                holders.push(j);
            }
        }
    }
    let (mut votes, mut voted) = (vec![0.0f32; second.len()], Vec::new());
    let mut proposals = Vec::new();
    for (i, summary) in first.iter().enumerate() {
        let mut vote = |clue: Clue, strength: f32| {
            let holders =
                sentences_by_clue.get(&clue).filter(|holders| holders.len() <= MAX_SENTENCES_PER_CLUE);
            for j in holders.into_iter().flatten() {
                voted.push(*j as usize);
                votes[*j as usize] += strength / (holders.map_or(1, Vec::len) as f32).sqrt();
            }
        };
        vote(Clue::Text(summary.hash), summary.length / 8.0);
        for (word, term) in summary.sentence.words.iter().zip(&summary.terms) {
            if documents.counts[term.spelling as usize][1] > 0 {
                vote(Clue::Spelling(term.spelling), 1.0);
            } else if let (Some(lexicon), Some(sense)) =
                (&documents.word_models.lexicon, word.senses().next())
            {
                for entry in lexicon.translations(sense.stem).iter().take(TRANSLATIONS_PER_WORD) {
                    vote(Clue::Stem(entry.stem()), entry.forward().sqrt());
                }
            }
        }
        // Of equals, as in a page that repeats itself, the one nearest the diagonal wins.
        let nearness = |j: usize| std::cmp::Reverse(j.abs_diff(i * second.len() / first.len()));
        let best = voted
            .iter()
            .copied()
            .max_by(|a, b| votes[*a].total_cmp(&votes[*b]).then(nearness(*a).cmp(&nearness(*b))));
        proposals.extend(best.filter(|j| votes[*j] >= MIN_VOTES).map(|j| (i, j)));
        voted.drain(..).for_each(|j| votes[j] = 0.0);
    }
    proposals
}

/// The share of both sentences' bytes that is in matched words.
fn byte_match_degree(summaries: [&SentenceSummary; 2], matches: &[WordMatch]) -> f32 {
    let (mut matched, mut all) = (0u32, 0u32);
    for (side, summary) in summaries.into_iter().enumerate() {
        let sure = matches.iter().filter(|word_match| word_match.affinity >= MIN_MATCH_AFFINITY);
        let covered = sure.fold(0u128, |bits, word_match| bits | 1 << word_match.terms[side]);
        for (n, term) in summary.terms.iter().enumerate() {
            all += u32::from(term.bytes);
            matched += u32::from(term.bytes) * (covered >> n & 1) as u32;
        }
    }
    matched as f32 / all.max(1) as f32
}

/// Returns the longest run of candidates that rises on the second side. They already rise on the first.
fn longest_chain(candidates: &[(usize, usize)]) -> Vec<(usize, usize)> {
    // For each length, this holds the candidate that ends the chain of that length which ends lowest.
    let mut chain_ends: Vec<usize> = Vec::new();
    let mut predecessors = Vec::with_capacity(candidates.len());
    for (n, (_, j)) in candidates.iter().enumerate() {
        let length = chain_ends.partition_point(|end| candidates[*end].1 < *j);
        predecessors.push(length.checked_sub(1).map(|shorter| chain_ends[shorter]));
        match chain_ends.get_mut(length) {
            Some(end) => *end = n,
            None => chain_ends.push(n),
        }
    }
    let mut chain: Vec<_> = std::iter::successors(chain_ends.last().copied(), |n| predecessors[*n])
        .map(|n| candidates[n])
        .collect();
    chain.reverse();
    chain
}

/// A wrong anchor spoils both its fragments, so each must be in step with a neighbour or a corner.
fn in_step_with_neighbours(chain: &[(usize, usize)], size: (usize, usize)) -> Vec<(usize, usize)> {
    let in_step = |a: (usize, usize), b: (usize, usize)| {
        let (down, across) = (b.0 - a.0, b.1 - a.1);
        down.abs_diff(across) <= 2 + down.min(across) / 2
    };
    let points: Vec<_> = [(0, 0)].into_iter().chain(chain.iter().copied()).chain([size]).collect();
    points
        .windows(3)
        .filter(|near| in_step(near[0], near[1]) || in_step(near[1], near[2]))
        .map(|near| near[1])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;
    use crate::score::align::tests::{input_sentences, word_models};

    #[test]
    fn the_byte_match_degree_counts_two_bytes_a_chinese_character() {
        let word_models = word_models("zh-en");
        let documents = DocumentPair::new(
            &word_models,
            &input_sentences(&["熊猫钢琴"], Lang::ZH),
            &input_sentences(&["panda volcano"], Lang::EN),
        );
        let summaries = [&documents.sides[0][0], &documents.sides[1][0]];
        let mut matches = Vec::new();
        WordMatcher::default().append_matches(&documents, summaries[0], summaries[1], &mut matches);
        assert_eq!(byte_match_degree(summaries, &matches), (4.0 + 5.0) / (8.0 + 12.0));
    }

    #[test]
    fn a_crossing_or_a_lonely_candidate_is_no_anchor() {
        let chain = longest_chain(&[(1, 1), (2, 90), (3, 3), (20, 60), (70, 71), (71, 72)]);
        assert_eq!(in_step_with_neighbours(&chain, (100, 100)), [(1, 1), (3, 3), (70, 71), (71, 72)]);
    }
}
