//! One side denies what the other states.
//!
//! A denial can be put in many ways: "not allowed" is "forbidden", and "not hard" is "easy". So the other side
//! must have no word that may deny, and the word models must show that the denied words are translated as
//! they stand.

use super::finding::Spans;
use crate::models::lexicon::{LookedUpSentence, Side, WordModels, WordPairEvidence};
use crate::score::filter::terms::{SideTerms, Term, TermKind};

/// Two words with this affinity translate each other.
const SURE_AFFINITY: f32 = 0.5;
/// A word with less affinity to every word of the other side has no counterpart. Opposites have less.
const LEAST_AFFINITY: f32 = 0.15;
/// The words that a negation denies are taken to be within so many tokens of it.
const REACH: usize = 3;
/// A negation this frequent is a word of its own, and no verb with a negative affix.
const FREQUENCY_OF_PARTICLE: f32 = 2e-4;

pub fn find(sides: &[SideTerms; 2], word_models: &WordModels) -> Option<Spans> {
    let (denying, denial) = lone_denial(sides)?;
    let comparison = Comparison::new(sides, denying, denial, word_models);
    if comparison.other_side_may_deny() || comparison.may_be_paraphrase() {
        return None;
    }
    Some(spans_of(denial, denying, sides))
}

/// Finds a denial on one side alone, though the other may say the same in other words.
pub fn find_unconfirmed(sides: &[SideTerms; 2]) -> Option<Spans> {
    let (denying, denial) = lone_denial(sides)?;
    Some(spans_of(denial, denying, sides))
}

fn spans_of(denial: &Term, denying: usize, sides: &[SideTerms; 2]) -> Spans {
    let mut spans = Spans::default();
    spans[denying].push(sides[denying].span_of(&denial.tokens));
    spans
}

/// The index of the only side that denies, and its denial.
fn lone_denial<'a>(sides: &'a [SideTerms; 2]) -> Option<(usize, &'a Term)> {
    let denials = sides.each_ref().map(|side| side.in_group(TermKind::Negation, "denies").next());
    let lone = match denials {
        [Some(denial), None] => (0, denial),
        [None, Some(denial)] => (1, denial),
        _ => return None,
    };
    // "Isn't it late?" asks the same as "Is it late?"
    let cannot_tell = |side: &SideTerms| {
        side.known_meanings(TermKind::Negation) == 0 || side.spaced.text.contains(['?', '؟'])
    };
    (!sides.iter().any(cannot_tell)).then_some(lone)
}

/// The words of the side that denies, against those of the side that states.
struct Comparison<'a> {
    denying: &'a SideTerms<'a>,
    stating: &'a SideTerms<'a>,
    denial: &'a Term,
    denying_index: usize,
    sentences: [LookedUpSentence; 2],
    evidence: WordPairEvidence,
}

impl<'a> Comparison<'a> {
    fn new(
        sides: &'a [SideTerms<'a>; 2],
        denying_index: usize,
        denial: &'a Term,
        models: &WordModels,
    ) -> Self {
        let sentences =
            [models.look_up(sides[0].words, Side::First), models.look_up(sides[1].words, Side::Second)];
        let evidence = WordPairEvidence::between(models, &sentences[0], &sentences[1]);
        let denying = &sides[denying_index];
        Comparison { denying, stating: &sides[1 - denying_index], denial, denying_index, sentences, evidence }
    }

    fn affinity(&self, denying_token: usize, stating_token: usize) -> f32 {
        match self.denying_index {
            0 => self.evidence.affinity[(denying_token, stating_token)],
            _ => self.evidence.affinity[(stating_token, denying_token)],
        }
    }

    fn is_near_denial(&self, token: usize) -> bool {
        token + REACH >= self.denial.tokens.start && token < self.denial.tokens.end + REACH
    }

    /// A word such as "only" or "unless" denies nothing of its own where it translates a word far from the denial.
    fn other_side_may_deny(&self) -> bool {
        let translates_another_word = |term: &Term| {
            let mut far_tokens = (0..self.denying.words.len()).filter(|token| !self.is_near_denial(*token));
            term.tokens.len() == 1
                && far_tokens.any(|token| self.affinity(token, term.tokens.start) >= SURE_AFFINITY)
        };
        !self.stating.of_kind(TermKind::Negation).all(translates_another_word)
    }

    /// The least affinity that a word near the denial has to its best counterpart.
    fn weakest_denied_word(&self) -> f32 {
        let facts = &self.sentences[self.denying_index].words;
        let denied =
            (0..facts.len()).filter(|token| self.is_near_denial(*token) && facts[*token].is_content());
        let is_bare_negation = |token: usize| {
            self.denial.tokens.contains(&token) && facts[token].frequency > FREQUENCY_OF_PARTICLE
        };
        let best_affinity = |token: usize| {
            (0..self.stating.words.len()).map(|other| self.affinity(token, other)).fold(0.0, f32::max)
        };
        denied.filter(|token| !is_bare_negation(*token)).map(best_affinity).fold(1.0, f32::min)
    }

    /// The least affinity that a word of the stating side has to its best counterpart.
    fn weakest_stated_word(&self) -> f32 {
        let facts = &self.sentences[1 - self.denying_index].words;
        let best_affinity = |token: usize| {
            (0..self.denying.words.len()).map(|other| self.affinity(other, token)).fold(0.0, f32::max)
        };
        (0..facts.len()).filter(|token| facts[*token].is_content()).map(best_affinity).fold(1.0, f32::min)
    }

    /// A paraphrase leaves a word with no counterpart on each side.
    fn may_be_paraphrase(&self) -> bool {
        self.weakest_denied_word() < LEAST_AFFINITY && self.weakest_stated_word() < LEAST_AFFINITY
    }
}
