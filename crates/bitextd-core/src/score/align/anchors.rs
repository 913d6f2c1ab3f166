//! Anchors: sentence pairs that are sure enough to cut the documents at. They rise on both sides.
//!
//! Rare words propose them, from anywhere in the other document, so a long omission hides none.
//! The byte match degree (Yin et al.) then tests each.

use hashbrown::HashMap;

use super::document::{Documents, Line};
use super::matches::{Match, Matcher};

/// A word in more sentences than this proposes nothing.
const COMMONEST: usize = 12;
/// How many of a word's translations propose sentences.
const TRANSLATIONS: usize = 3;
/// About two words that occur once each.
const LEAST_VOTES: f32 = 1.5;
const LEAST_BYTE_MATCH_DEGREE: f32 = 0.55;
/// Two words match for the byte match degree from this affinity on.
const SURE: f32 = 0.3;

#[derive(PartialEq, Eq, Hash)]
enum Clue {
    /// The whole sentence: text that was copied is a good anchor.
    Text(u64),
    Spelling(u32),
    Stem(u32),
}

pub fn find(documents: &Documents) -> Vec<(usize, usize)> {
    let [first, second] = &documents.sides;
    let (mut matcher, mut matches) = (Matcher::default(), Vec::new());
    let mut candidates = propose(documents);
    candidates.retain(|&(i, j)| {
        matches.clear();
        first[i].hash == second[j].hash || {
            matcher.matches(documents, &first[i], &second[j], &mut matches);
            byte_match_degree([&first[i], &second[j]], &matches) >= LEAST_BYTE_MATCH_DEGREE
        }
    });
    supported(&longest_chain(&candidates), documents.size())
}

/// For each sentence of the first document, the one of the second that shares most rare words.
fn propose(documents: &Documents) -> Vec<(usize, usize)> {
    let [first, second] = &documents.sides;
    let mut holders: HashMap<Clue, Vec<u32>> = HashMap::new();
    for (j, line) in (0..).zip(second) {
        let stems = line
            .sentence
            .words
            .iter()
            .filter_map(|word| word.senses().next())
            .map(|sense| Clue::Stem(sense.stem));
        let shared = line.terms.iter().filter(|term| documents.counts[term.spelling as usize][0] > 0);
        for clue in
            stems.chain(shared.map(|term| Clue::Spelling(term.spelling))).chain([Clue::Text(line.hash)])
        {
            let lines = holders.entry(clue).or_default();
            if lines.last() != Some(&j) && lines.len() <= COMMONEST {
                lines.push(j);
            }
        }
    }
    let (mut votes, mut voted) = (vec![0.0f32; second.len()], Vec::new());
    let mut proposals = Vec::new();
    for (i, line) in first.iter().enumerate() {
        let mut vote = |clue: Clue, strength: f32| {
            let lines = holders.get(&clue).filter(|lines| lines.len() <= COMMONEST);
            for j in lines.into_iter().flatten() {
                voted.push(*j as usize);
                votes[*j as usize] += strength / (lines.map_or(1, Vec::len) as f32).sqrt();
            }
        };
        vote(Clue::Text(line.hash), line.length / 8.0);
        for (word, term) in line.sentence.words.iter().zip(&line.terms) {
            if documents.counts[term.spelling as usize][1] > 0 {
                vote(Clue::Spelling(term.spelling), 1.0);
            } else if let (Some(lexicon), Some(sense)) =
                (&documents.word_models.lexicon, word.senses().next())
            {
                for entry in lexicon.row(sense.stem).iter().take(TRANSLATIONS) {
                    vote(Clue::Stem(entry.stem()), entry.forward().sqrt());
                }
            }
        }
        // Of equals, as in a page that repeats itself, the one nearest the diagonal.
        let nearness = |j: usize| std::cmp::Reverse(j.abs_diff(i * second.len() / first.len()));
        let best = voted
            .iter()
            .copied()
            .max_by(|a, b| votes[*a].total_cmp(&votes[*b]).then(nearness(*a).cmp(&nearness(*b))));
        proposals.extend(best.filter(|j| votes[*j] >= LEAST_VOTES).map(|j| (i, j)));
        voted.drain(..).for_each(|j| votes[j] = 0.0);
    }
    proposals
}

/// The share of both sentences' bytes that is in matched words.
fn byte_match_degree(lines: [&Line; 2], matches: &[Match]) -> f32 {
    let (mut matched, mut all) = (0u32, 0u32);
    for (side, line) in lines.into_iter().enumerate() {
        let sure = matches.iter().filter(|found| found.affinity >= SURE);
        let covered = sure.fold(0u128, |bits, found| bits | 1 << found.terms[side]);
        for (n, term) in line.terms.iter().enumerate() {
            all += u32::from(term.bytes);
            matched += u32::from(term.bytes) * (covered >> n & 1) as u32;
        }
    }
    matched as f32 / all.max(1) as f32
}

/// The longest run of candidates that rises on the second side. They already rise on the first.
fn longest_chain(candidates: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let mut ends: Vec<usize> = Vec::new();
    let mut before = Vec::with_capacity(candidates.len());
    for (n, (_, j)) in candidates.iter().enumerate() {
        let length = ends.partition_point(|end| candidates[*end].1 < *j);
        before.push(length.checked_sub(1).map(|shorter| ends[shorter]));
        match ends.get_mut(length) {
            Some(end) => *end = n,
            None => ends.push(n),
        }
    }
    let mut chain: Vec<_> =
        std::iter::successors(ends.last().copied(), |n| before[*n]).map(|n| candidates[n]).collect();
    chain.reverse();
    chain
}

/// A wrong anchor spoils both its fragments, so each must be in step with a neighbour or a corner.
fn supported(chain: &[(usize, usize)], size: (usize, usize)) -> Vec<(usize, usize)> {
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
    use crate::score::align::tests::{units, word_models};

    #[test]
    fn the_byte_match_degree_counts_two_bytes_a_chinese_character() {
        let word_models = word_models("zh-en");
        let documents = Documents::new(
            &word_models,
            &units(&["熊猫钢琴"], Lang::ZH),
            &units(&["panda volcano"], Lang::EN),
        );
        let lines = [&documents.sides[0][0], &documents.sides[1][0]];
        let mut matches = Vec::new();
        Matcher::default().matches(&documents, lines[0], lines[1], &mut matches);
        assert_eq!(byte_match_degree(lines, &matches), (4.0 + 5.0) / (8.0 + 12.0));
    }

    #[test]
    fn a_crossing_or_a_lonely_candidate_is_no_anchor() {
        let chain = longest_chain(&[(1, 1), (2, 90), (3, 3), (20, 60), (70, 71), (71, 72)]);
        assert_eq!(supported(&chain, (100, 100)), [(1, 1), (3, 3), (70, 71), (71, 72)]);
    }
}
