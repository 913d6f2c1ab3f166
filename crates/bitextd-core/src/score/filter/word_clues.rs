//! What is known of one word's match on the other side. A small network turns these clues into the word's
//! support, which is high for a word that is surely translated, and low for one that surely is not.

use super::analysis::Analysis;
use super::best_match::BestMatch;
use super::coverage::Coverage;
use super::numbers::NumberMatch;
use crate::models::lexicon::WordFacts;
use crate::models::vectors::{DIMENSIONS, Vector};
use crate::text::{TokenKind, Words};

/// A classifier file names its clues, so the meaning of a name never changes.
pub const CLUE_NAMES: [&str; 26] = [
    "affinity",
    "probability",
    "reverse_probability",
    "meaning",
    "spelling",
    "link_affinity",
    "same_word",
    "outbid",
    "distance",
    "partner_weight",
    "partner_familiarity",
    "leftover_cosine",
    "rarity",
    "weight",
    "familiarity",
    "likeliest_translation",
    "has_own_vector",
    "has_vector",
    "name_like",
    "has_capital",
    "is_number",
    "length",
    "is_second",
    "other_size",
    "other_in_lexicon",
    "other_unknown",
];

pub const CLUE_COUNT: usize = CLUE_NAMES.len();

/// The values, in the order of [`CLUE_NAMES`].
pub type WordClues = [f32; CLUE_COUNT];

/// The clues of the words of both sides. Each array has the two sides.
pub(super) struct ClueSource<'a> {
    sides: [&'a Words<'a>; 2],
    analysis: &'a Analysis,
    coverage: &'a [Coverage<'a>; 2],
    /// For each token, whether the comparison of numbers has accounted for it.
    is_accounted_for: [Vec<bool>; 2],
    leftovers: [Leftover; 2],
    /// For each word, its cosine with the leftover of the other side.
    leftover_cosines: [Vec<f32>; 2],
    shares_in_lexicon: [f32; 2],
    sizes: [f32; 2],
}

/// The words of a side that have no good match. They may paraphrase those that the other side has left.
struct Leftover {
    meaning: Vector,
    /// How much is said by those of them that no model knows, and that so may mean anything.
    unknown_weight: f32,
}

impl Leftover {
    fn of(vectors: &[Vector], coverage: &Coverage, is_accounted_for: &[bool]) -> Self {
        let mut sum = [0.0; DIMENSIONS];
        let mut unknown_weight = 0.0;
        for (n, ((word, best), vector)) in coverage.matched_words().zip(vectors).enumerate() {
            let weight = word.weight() * (1.0 - best.affinity * 1.5);
            if weight > 0.05 && !is_accounted_for[n] {
                vector.add_to(&mut sum, weight);
                unknown_weight += weight * f32::from(word.is_unknown());
            }
        }
        Leftover { meaning: Vector::quantise(&sum), unknown_weight }
    }
}

/// Where the sides state the same numbers, one with no match is written in another way: `平成20年` for 2008. So
/// are the words beside it, which may be its era or its scale.
fn respelled_numbers(coverage: &Coverage, numbers: &NumberMatch) -> Vec<bool> {
    let mut is_respelled = vec![false; coverage.matches.len()];
    if numbers.shared > 0 && numbers.unshared == 0 {
        let is_unmatched = |n: usize| coverage.matches.get(n).is_some_and(|best| best.affinity < 0.5);
        for (n, (word, _)) in coverage.matched_words().enumerate() {
            if word.kind == TokenKind::Number && is_unmatched(n) {
                for neighbour in (n.saturating_sub(1)..=n + 1).filter(|n| is_unmatched(*n)) {
                    is_respelled[neighbour] = true;
                }
            }
        }
    }
    is_respelled
}

impl<'a> ClueSource<'a> {
    pub fn new(
        sides: [&'a Words<'a>; 2],
        analysis: &'a Analysis,
        coverage: &'a [Coverage<'a>; 2],
        numbers: &NumberMatch,
    ) -> Self {
        let is_accounted_for = coverage.each_ref().map(|side| respelled_numbers(side, numbers));
        let leftovers = [0, 1].map(|side| {
            Leftover::of(&analysis.sentences[side].vectors, &coverage[side], &is_accounted_for[side])
        });
        let leftover_cosines = [0, 1].map(|side| {
            let vectors = &analysis.sentences[side].vectors;
            let mut cosines = vec![0.0; vectors.len()];
            leftovers[1 - side].meaning.cosines(vectors, &mut cosines);
            cosines
        });
        ClueSource {
            sides,
            analysis,
            coverage,
            is_accounted_for,
            leftovers,
            leftover_cosines,
            shares_in_lexicon: coverage.each_ref().map(|side| side.known_shares().by_lexicon),
            sizes: sides.map(|side| (side.len() as f32).ln_1p()),
        }
    }

    /// The cosine of what the two sides have left.
    pub fn leftover_cosine(&self) -> f32 {
        let mut cosine = [0.0];
        self.leftovers[0].meaning.cosines(&[self.leftovers[1].meaning], &mut cosine);
        cosine[0]
    }

    /// Returns the clues of token `n` of a side, unless it is a mark or a respelled number, or the other
    /// side is empty.
    pub fn of_word(&self, side: usize, n: usize) -> Option<WordClues> {
        let other = 1 - side;
        let word: &WordFacts = &self.analysis.sentences[side].words[n];
        let best: &BestMatch = &self.coverage[side].matches[n];
        let partner = self.analysis.sentences[other].words.get(best.partner);
        let partner = partner.filter(|_| word.kind != TokenKind::Mark && !self.is_accounted_for[side][n])?;
        let evidence = &self.analysis.evidence;
        let reverse_probability = match side {
            0 => evidence.backward[(n, best.partner)],
            _ => evidence.forward[(best.partner, n)],
        };
        let place = |side: usize, n: usize| (n as f32 + 0.5) / self.sides[side].len() as f32;
        let surface = self.sides[side].surface(n);
        Some([
            best.affinity,
            best.probability.sqrt(),
            reverse_probability.sqrt(),
            best.meaning,
            best.spelling,
            best.link_affinity,
            f32::from(word.identity == partner.identity),
            self.coverage[other].matches[best.partner].affinity - best.affinity,
            (place(side, n) - place(other, best.partner)).abs(),
            partner.weight(),
            partner.familiarity,
            self.leftover_cosines[side][n],
            -word.frequency.ln(),
            word.weight(),
            word.familiarity,
            word.likeliest_translation,
            f32::from(word.has_own_vector),
            f32::from(self.analysis.sentences[side].vectors[n].exists()),
            f32::from(word.name_like),
            f32::from(n > 0 && self.sides[side].has_capital(n)),
            f32::from(word.kind == TokenKind::Number),
            surface.chars().take(12).count() as f32,
            side as f32,
            self.sizes[other],
            self.shares_in_lexicon[other],
            self.leftovers[other].unknown_weight.min(3.0),
        ])
    }
}
