//! Looks a sentence's words up, once, in the lexicon and the word vectors.

use std::cell::RefCell;
use std::sync::Arc;

use super::model::{Distances, Lexicon, Side, usual_distances};
use super::sentence::{LookedUpSentence, Sense, WordFacts};
use super::spelling::{self, LetterPairs};
use crate::language::{Lang, LangPair};
use crate::models::vectors::{DIMENSIONS, Vector, Vectors};
use crate::simd::prefetch;
use crate::text::{Token, TokenKind, WordKey, Words};

/// How many words each thread remembers, at about 200 bytes each.
const CACHE_SLOTS: usize = 1 << 16;

/// The frequency of a word that the vectors do not list.
const MIN_FREQUENCY: f32 = 1e-6;

/// The models that know the words of one language pair: its lexicon and the word vectors.
pub struct WordModels {
    pub langs: LangPair,
    pub lexicon: Option<Lexicon>,
    vectors: Option<Arc<Vectors>>,
    /// For each side, what sets its words apart in the cache from those of other models.
    salts: [u64; 2],
}

/// A word that was looked up, under a tag that stands for its spelling, its kind, its side and the
/// models.
type CacheSlot = Option<(u64, WordFacts, Vector)>;

thread_local! {
    static CACHE: RefCell<Vec<CacheSlot>> = RefCell::new(vec![None; CACHE_SLOTS]);
}

impl WordModels {
    pub fn new(langs: LangPair, lexicon: Option<Lexicon>, vectors: Option<Arc<Vectors>>) -> Self {
        let checksums =
            (lexicon.as_ref().map(|model| model.checksum), vectors.as_ref().map(|model| model.checksum));
        let salts =
            [Side::First, Side::Second].map(|side| WordKey::of(&format!("{langs} {side:?} {checksums:?}")).0);
        WordModels { langs, lexicon, vectors, salts }
    }

    /// Returns a checksum of the lexicon and the vectors together.
    pub fn checksum(&self) -> u64 {
        self.salts[0]
    }

    pub fn lang(&self, side: Side) -> Lang {
        if side == Side::First { self.langs.first } else { self.langs.second }
    }

    /// Returns the second side's usual width for a first side of width 1, where it is known.
    pub fn length_ratio(&self) -> Option<f32> {
        self.lexicon.as_ref().map(|lexicon| lexicon.length_ratio)
    }

    pub fn distances(&self) -> &Distances {
        self.lexicon.as_ref().map_or(usual_distances(), |lexicon| &lexicon.distances)
    }

    pub fn look_up(&self, words: &Words, side: Side) -> LookedUpSentence {
        let mut sentence = LookedUpSentence {
            words: Vec::with_capacity(words.len()),
            vectors: Vec::with_capacity(words.len()),
        };
        let capitalises_nouns = self.lang(side).profile().capitalises_nouns;
        let tag = |token: &Token| token.key.0 ^ self.salts[side as usize] ^ token.kind as u64;
        let slot_of = |tag: u64| (tag >> 8) as usize % CACHE_SLOTS;
        CACHE.with_borrow_mut(|cache| {
            words.tokens().iter().for_each(|token| prefetch(cache, slot_of(tag(token))));
            for (n, token) in words.tokens().iter().enumerate() {
                let tag = tag(token);
                let slot = &mut cache[slot_of(tag)];
                slot.take_if(|(held_tag, ..)| *held_tag != tag);
                let (_, word, vector) = slot.get_or_insert_with(|| {
                    let (word, vector) = self.look_up_uncached(words.folded(n), token.kind, side);
                    (tag, word, vector)
                });
                let has_capital =
                    token.kind == TokenKind::Word && words.surface(n).starts_with(char::is_uppercase);
                // A capital says little at the start of a sentence, or where every noun has one.
                let is_common = if n > 0 && !capitalises_nouns {
                    word.frequency > 1e-3
                } else {
                    word.frequency > 1e-4 || word.familiarity > 0.75
                };
                let may_be_name = word.name_like || (has_capital && !is_common);
                sentence.words.push(WordFacts { name_like: may_be_name, ..*word });
                sentence.vectors.push(*vector);
            }
        });
        sentence
    }

    fn look_up_uncached(&self, folded: &str, kind: TokenKind, side: Side) -> (WordFacts, Vector) {
        let is_word = matches!(kind, TokenKind::Word | TokenKind::Han);
        let key = WordKey::of(folded);
        let listed = self.vectors.as_deref().filter(|_| is_word).and_then(|vectors| vectors.get(key));
        let vector = match (listed, self.vectors.as_deref()) {
            (Some((vector, _)), _) => vector,
            (None, Some(vectors)) if is_word => vector_from_parts(folded, vectors),
            _ => Vector::NONE,
        };
        let stem = WordKey::of(&spelling::stem(folded, self.lang(side)));
        let senses = self.lexicon.as_ref().map(|lexicon| self.senses(lexicon, folded, stem, kind, side));
        let (senses, lexicon_frequency) = senses.unwrap_or_default();
        let usual_frequency = match kind {
            TokenKind::Mark if matches!(folded, "," | ".") => 4e-2,
            TokenKind::Mark => 4e-3,
            TokenKind::Number if folded.len() == 1 => 1e-3,
            TokenKind::Number => 1e-4,
            _ => listed.map_or(MIN_FREQUENCY, |(_, frequency)| frequency),
        };
        // The lexicon's text is narrow, so its counts are believed for the commonest words alone.
        let frequency = usual_frequency
            .max(lexicon_frequency.unwrap_or(0.0).powi(2).min(1e-4) * 100.0)
            .max(lexicon_frequency.filter(|lexicon_frequency| *lexicon_frequency > 0.01).unwrap_or(0.0));
        let familiarity = match lexicon_frequency {
            Some(lexicon_frequency) => 0.5 + 0.5 * lexicon_frequency / (lexicon_frequency + 1e-5),
            None => 0.25 * senses[0].weight,
        };
        let digits = spelling::significant_digits(folded);
        let as_number = digits.clone().or_else(|| spelling::significant_digits_of_han(folded));
        let word = WordFacts {
            identity: as_number.as_deref().map_or(key, WordKey::of),
            stem,
            kind: if digits.is_some() { TokenKind::Number } else { kind },
            senses,
            shape: self.shape(folded, kind),
            frequency,
            familiarity,
            has_own_vector: listed.is_some(),
            name_like: kind == TokenKind::Word && listed.is_none() && lexicon_frequency.is_none(),
        };
        (word, vector)
    }

    /// Returns the word's senses, and its frequency if the lexicon has the whole word.
    fn senses(
        &self,
        lexicon: &Lexicon,
        folded: &str,
        stem: WordKey,
        kind: TokenKind,
        side: Side,
    ) -> ([Sense; 3], Option<f32>) {
        let lang = self.lang(side);
        let number = |word: &str| lexicon.stem_number(side, WordKey::of(&spelling::stem(word, lang)));
        let whole = lexicon.stem_number(side, stem);
        let lexicon_frequency = whole.map(|stem| lexicon.frequencies[side as usize][stem as usize]);
        let weight = match lexicon_frequency {
            None => 0.6,
            Some(lexicon_frequency) if lexicon_frequency < 2e-5 => 0.2,
            Some(_) => 0.0,
        };
        // A rare Chinese word's characters add to what is known of it, and so do a compound's members.
        let has_parts = (kind == TokenKind::Han && weight > 0.0)
            || (kind == TokenKind::Word && folded.len() >= 7 && lexicon_frequency.is_none());
        let parts =
            if has_parts { spelling::known_parts(folded, |part| number(part).is_some()) } else { Vec::new() };
        let parts = parts.into_iter().filter_map(number).map(|stem| Sense { stem, weight });
        let mut all = whole.map(|stem| Sense { stem, weight: 1.0 }).into_iter().chain(parts);
        (std::array::from_fn(|_| all.next().unwrap_or_default()), lexicon_frequency)
    }

    fn shape(&self, folded: &str, kind: TokenKind) -> LetterPairs {
        match (kind, &self.lexicon) {
            (TokenKind::Word, _) => LetterPairs::of(folded.chars()),
            (TokenKind::Han, Some(lexicon)) => {
                let syllables = folded.chars().filter_map(|character| lexicon.syllable(character));
                LetterPairs::of(syllables.flatten().map(|letter| char::from(*letter)))
            }
            _ => LetterPairs::default(),
        }
    }
}

/// Makes a vector for a word that has none, from those of its parts.
fn vector_from_parts(folded: &str, vectors: &Vectors) -> Vector {
    let mut sum = [0.0; DIMENSIONS];
    for part in spelling::known_parts(folded, |part| vectors.contains(WordKey::of(part))) {
        if let Some((vector, _)) = vectors.get(WordKey::of(part)) {
            vector.add_to(&mut sum, part.len() as f32);
        }
    }
    Vector::quantise(&sum)
}
