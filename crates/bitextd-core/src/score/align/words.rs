//! What the words of a bead say for it: how many find a match, how rare they are, and where they stand.

use std::ops::Range;

use hashbrown::HashMap;

use super::document::{Documents, Line};
use super::matches::{Match, Matcher};
use crate::text::Kind;

/// How a term's matches are weighed.
#[derive(Clone, Copy)]
struct Odds {
    /// The probability that a translation of its sentence has a match for it.
    matchable: f32,
    /// That probability over the chance that any one token matches it.
    gain: f32,
    weight: f32,
}

/// `legibility` is the other side's: in a language that is not known, a word can find no match.
fn odds(documents: &Documents, side: usize, line: &Line, legibility: f32) -> Vec<Odds> {
    let each = line.sentence.words.iter().zip(&line.sentence.vectors).zip(&line.terms).map(
        |((word, vector), term)| {
            let counts = documents.counts[term.spelling as usize];
            let matchable = match word.kind {
                Kind::Mark => 0.3,
                _ if counts[1 - side] > 0 => 0.7,
                _ if word.listed || word.familiarity >= 0.5 => 0.6 * legibility,
                _ if vector.exists() || word.familiarity > 0.0 => 0.2 * legibility,
                _ => 0.02,
            };
            let here = (counts[side] - 1) as f32 / (documents.tokens[side] + 200) as f32;
            let chance = word.frequency + here + 5e-4;
            Odds { matchable, gain: matchable / chance, weight: matchable / (1.0 + chance / 2e-3) }
        },
    );
    each.collect()
}

/// What the words of a bead's sentences have found on its other side.
#[derive(Clone, Copy, Default)]
struct Found {
    affinity: f32,
    /// Affinity times how usual it is for a translation to stand that far away.
    placed: f32,
}

/// One first sentence's matches, and where those with each second sentence are among them.
type Row = (HashMap<usize, Range<usize>>, Vec<Match>);

pub struct WordScorer<'a> {
    documents: &'a Documents<'a>,
    odds: [Vec<Vec<Odds>>; 2],
    matcher: Matcher,
    /// For the last few sentences of the first side.
    cells: [Row; 8],
    found: [Vec<Found>; 2],
}

impl<'a> WordScorer<'a> {
    pub fn new(documents: &'a Documents<'a>) -> Self {
        let odds = [0, 1].map(|side| {
            let legibility = documents.legibility(1 - side, |word| word.listed || word.familiarity >= 0.5);
            documents.sides[side].iter().map(|line| odds(documents, side, line, legibility)).collect()
        });
        let (matcher, cells, found) = Default::default();
        WordScorer { documents, odds, matcher, cells, found }
    }

    /// Makes room for the matches of sentence `i` of the first side.
    pub fn advance_to(&mut self, i: usize) {
        let (places, matches) = &mut self.cells[i % self.cells.len()];
        places.clear();
        matches.clear();
    }

    /// `spans` are the sentences of each side. Beads must come in the order of their last first sentence.
    pub fn of(&mut self, spans: &[Range<usize>; 2], lengths: [f32; 2]) -> WordEvidence {
        let documents = self.documents;
        let lines = [0, 1].map(|side| &documents.sides[side][spans[side].clone()]);
        for (found, lines) in self.found.iter_mut().zip(lines) {
            found.clear();
            found.resize(lines.iter().map(|line| line.terms.len()).sum(), Found::default());
        }
        let distances = documents.word_models.distances();
        let scales = lengths.map(|length| distances.len() as f32 / length.max(1.0));
        let mut before = [(0, 0.0); 2];
        for (i, first) in spans[0].clone().zip(lines[0]) {
            let (places, matches) = &mut self.cells[i % self.cells.len()];
            before[1] = (0, 0.0);
            for (j, second) in spans[1].clone().zip(lines[1]) {
                let cell = places.entry(j).or_insert_with(|| {
                    let start = matches.len();
                    self.matcher.matches(documents, first, second, matches);
                    start..matches.len()
                });
                for found in &matches[cell.clone()] {
                    let terms = found.terms.map(usize::from);
                    let apart = (before[0].1 + first.terms[terms[0]].place) * scales[0]
                        - (before[1].1 + second.terms[terms[1]].place) * scales[1];
                    let placed = found.affinity * distances[(apart.abs() as usize).min(distances.len() - 1)];
                    for side in 0..2 {
                        let best = &mut self.found[side][before[side].0 + terms[side]];
                        *best = Found {
                            affinity: best.affinity.max(found.affinity),
                            placed: best.placed.max(placed),
                        };
                    }
                }
                before[1] = (before[1].0 + second.terms.len(), before[1].1 + second.length);
            }
            before[0] = (before[0].0 + first.terms.len(), before[0].1 + first.length);
        }

        let mut evidence = WordEvidence::default();
        for side in 0..2 {
            let share = 1.0 / (lines[1 - side].iter().map(|line| line.tokens).sum::<usize>() as f32 + 2.0);
            let mut found = self.found[side].iter();
            for odds in &self.odds[side][spans[side].clone()] {
                // A product of at most 96 ratios, each under 1,000, fits 64 bits.
                let (mut placed, mut unplaced, mut matched, mut matchable) = (1.0f64, 1.0f64, 0.0, 0.0);
                for (odds, found) in odds.iter().zip(&mut found) {
                    placed *= f64::from(1.0 - odds.matchable + odds.gain * share * found.placed);
                    unplaced *= f64::from(1.0 - odds.matchable + odds.gain * share * found.affinity);
                    matched += odds.weight * found.affinity;
                    matchable += odds.weight;
                }
                let placed = placed.ln() as f32;
                evidence.placed += placed;
                evidence.unplaced += unplaced.ln() as f32;
                evidence.matched += matched;
                evidence.matchable += matchable;
                evidence.capped += (placed / 3.0).clamp(-1.0, 1.0);
                if spans[side].len() > 1 {
                    evidence.idle += 1.0 / (1.0 + 3.0 * matched);
                }
            }
        }
        evidence
    }
}

#[derive(Default)]
pub struct WordEvidence {
    /// The log of how much likelier the words are in a translation than in unrelated text.
    pub placed: f32,
    /// The same, blind to where the words stand.
    pub unplaced: f32,
    /// The same with a bound for each sentence, since its words are not independent.
    pub capped: f32,
    /// The weight of the words that have a match, and of all that could have one.
    pub matched: f32,
    pub matchable: f32,
    /// How many of the merged sentences have next to no match.
    pub idle: f32,
}
