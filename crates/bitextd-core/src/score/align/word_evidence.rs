//! What the words of a bead say for it: how many find a match, how rare they are, and where they stand.

use std::ops::Range;

use hashbrown::HashMap;

use super::document::{DocumentPair, SentenceSummary};
use super::matches::{WordMatch, WordMatcher};
use crate::text::TokenKind;

/// How a term's matches are weighed.
#[derive(Clone, Copy)]
struct TermOdds {
    /// The probability that a translation of its sentence has a match for it.
    matchable: f32,
    /// That probability over the chance that any one token matches it.
    gain: f32,
    weight: f32,
}

/// `other_coverage` is the other side's, because in a language that is not known a word can find no match.
fn term_odds(
    documents: &DocumentPair,
    side: usize,
    summary: &SentenceSummary,
    other_coverage: f32,
) -> Vec<TermOdds> {
    let mut odds = Vec::with_capacity(summary.terms.len());
    for ((word, vector), term) in
        summary.sentence.words.iter().zip(&summary.sentence.vectors).zip(&summary.terms)
    {
        let counts = documents.counts[term.spelling as usize];
        let matchable = match word.kind {
            TokenKind::Mark => 0.3,
            _ if counts[1 - side] > 0 => 0.7,
            _ if word.has_own_vector || word.familiarity >= 0.5 => 0.6 * other_coverage,
            _ if vector.exists() || word.familiarity > 0.0 => 0.2 * other_coverage,
            _ => 0.02,
        };
        let frequency_in_document = (counts[side] - 1) as f32 / (documents.tokens[side] + 200) as f32;
        let chance = word.frequency + frequency_in_document + 5e-4;
        odds.push(TermOdds {
            matchable,
            gain: matchable / chance,
            weight: matchable / (1.0 + chance / 2e-3),
        });
    }
    odds
}

/// The best that one term of a bead has found on the other side.
#[derive(Clone, Copy, Default)]
struct BestMatch {
    affinity: f32,
    /// Affinity times how usual it is for a translation to stand that far away.
    placed: f32,
}

/// The word matches of one sentence of the first side, with all the sentences that it has met.
#[derive(Default)]
struct CachedMatches {
    matches: Vec<WordMatch>,
    /// For each sentence of the second side, where its matches are among `matches`.
    ranges: HashMap<usize, Range<usize>>,
}

/// How much of its side of a bead comes before a sentence.
#[derive(Default)]
struct OffsetInBead {
    terms: usize,
    length: f32,
}

impl OffsetInBead {
    fn advance_past(&mut self, summary: &SentenceSummary) {
        self.terms += summary.terms.len();
        self.length += summary.length;
    }
}

/// Weighs the words of one bead after another, and compares no two sentences twice.
pub struct WordScorer<'a> {
    documents: &'a DocumentPair<'a>,
    /// The indices are a side, a sentence and a term.
    odds: [Vec<Vec<TermOdds>>; 2],
    matcher: WordMatcher,
    /// This is a ring of the last few sentences of the first side.
    cache: [CachedMatches; 8],
    /// For each side of the current bead, the best match of each term.
    best_matches: [Vec<BestMatch>; 2],
}

impl<'a> WordScorer<'a> {
    pub fn new(documents: &'a DocumentPair<'a>) -> Self {
        let odds = [0, 1].map(|side| {
            let other_coverage =
                documents.coverage(1 - side, |word| word.has_own_vector || word.familiarity >= 0.5);
            documents.sides[side]
                .iter()
                .map(|summary| term_odds(documents, side, summary, other_coverage))
                .collect()
        });
        WordScorer {
            documents,
            odds,
            matcher: WordMatcher::default(),
            cache: Default::default(),
            best_matches: Default::default(),
        }
    }

    /// Makes room for the matches of sentence `i` of the first side.
    pub fn advance_to(&mut self, i: usize) {
        let cached = &mut self.cache[i % self.cache.len()];
        cached.ranges.clear();
        cached.matches.clear();
    }

    /// `spans` are the sentences of each side. Beads must come in the order of their last first sentence.
    pub fn evidence(&mut self, spans: &[Range<usize>; 2], lengths: [f32; 2]) -> WordEvidence {
        let documents = self.documents;
        let summaries = [0, 1].map(|side| &documents.sides[side][spans[side].clone()]);
        self.find_best_matches(spans, summaries, lengths);

        let mut evidence = WordEvidence::default();
        for side in 0..2 {
            let other_tokens: usize = summaries[1 - side].iter().map(|summary| summary.tokens).sum();
            let token_share = 1.0 / (other_tokens as f32 + 2.0);
            let mut best_matches = self.best_matches[side].iter();
            for sentence_odds in &self.odds[side][spans[side].clone()] {
                // A product of at most 96 ratios, each under 1,000, fits 64 bits.
                let mut placed_ratio = 1.0f64;
                let mut unplaced_ratio = 1.0f64;
                let mut matched = 0.0;
                let mut matchable = 0.0;
                for (odds, best) in sentence_odds.iter().zip(&mut best_matches) {
                    placed_ratio *= f64::from(1.0 - odds.matchable + odds.gain * token_share * best.placed);
                    unplaced_ratio *=
                        f64::from(1.0 - odds.matchable + odds.gain * token_share * best.affinity);
                    matched += odds.weight * best.affinity;
                    matchable += odds.weight;
                }
                let placed = placed_ratio.ln() as f32;
                evidence.placed += placed;
                evidence.unplaced += unplaced_ratio.ln() as f32;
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

    fn find_best_matches(
        &mut self,
        spans: &[Range<usize>; 2],
        summaries: [&[SentenceSummary]; 2],
        lengths: [f32; 2],
    ) {
        for (best_matches, side) in self.best_matches.iter_mut().zip(summaries) {
            best_matches.clear();
            best_matches.resize(side.iter().map(|summary| summary.terms.len()).sum(), BestMatch::default());
        }
        let documents = self.documents;
        let distances = documents.word_models.distances();
        let scales = lengths.map(|length| distances.len() as f32 / length.max(1.0));
        let mut first_offset = OffsetInBead::default();
        for (i, first) in spans[0].clone().zip(summaries[0]) {
            let CachedMatches { matches, ranges } = &mut self.cache[i % self.cache.len()];
            let mut second_offset = OffsetInBead::default();
            for (j, second) in spans[1].clone().zip(summaries[1]) {
                let range = ranges.entry(j).or_insert_with(|| {
                    let start = matches.len();
                    self.matcher.append_matches(documents, first, second, matches);
                    start..matches.len()
                });
                for word_match in &matches[range.clone()] {
                    let [first_term, second_term] = word_match.terms.map(usize::from);
                    let first_position = (first_offset.length + first.terms[first_term].position) * scales[0];
                    let second_position =
                        (second_offset.length + second.terms[second_term].position) * scales[1];
                    let distance =
                        ((first_position - second_position).abs() as usize).min(distances.len() - 1);
                    let placed = word_match.affinity * distances[distance];
                    let terms_in_bead = [first_offset.terms + first_term, second_offset.terms + second_term];
                    for (best_matches, term) in self.best_matches.iter_mut().zip(terms_in_bead) {
                        let best = &mut best_matches[term];
                        best.affinity = best.affinity.max(word_match.affinity);
                        best.placed = best.placed.max(placed);
                    }
                }
                second_offset.advance_past(second);
            }
            first_offset.advance_past(first);
        }
    }
}

#[derive(Default)]
pub struct WordEvidence {
    /// The log of how much likelier the words are in a translation than in unrelated text.
    pub placed: f32,
    /// This is like `placed`, but blind to where the words stand.
    pub unplaced: f32,
    /// This is like `placed`, with a bound for each sentence, since its words are not independent.
    pub capped: f32,
    /// The weight of the words that have a match.
    pub matched: f32,
    /// The weight of all the words that could have a match.
    pub matchable: f32,
    /// How many of the merged sentences have next to no match.
    pub idle: f32,
}
