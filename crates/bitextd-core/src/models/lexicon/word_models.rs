//! Looks a sentence's words up, once, in the lexicon and the word vectors.

use std::cell::RefCell;

use super::model::{Distances, usual_distances};
use super::spelling::{self, Shape};
use super::{Lexicon, Side};
use crate::language::{Lang, LangPair};
use crate::models::vectors::{DIMENSIONS, Vector, Vectors};
use crate::simd::prefetch;
use crate::text::{Kind, Token, WordKey, Words};

/// Words that each thread remembers, at about 200 bytes each.
const CACHE_SLOTS: usize = 1 << 16;

const RAREST: f32 = 1e-6;

/// A word this frequent tells little about what a sentence says.
const FUNCTION_WORD_FREQUENCY: f32 = 2.5e-3;

/// A stem of the lexicon that stands for a word, or for a part of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sense {
    pub stem: u32,
    /// 0 where there is no sense.
    pub weight: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Word {
    /// Equal for two spellings of one name, mark or number, in any two languages.
    pub identity: WordKey,
    pub stem: WordKey,
    pub kind: Kind,
    pub senses: [Sense; 3],
    pub shape: Shape,
    /// Its share of running text.
    pub frequency: f32,
    /// How well the lexicon knows it, from 0 to 1.
    pub familiarity: f32,
    /// Whether the vectors have this very word, and not only its parts.
    pub listed: bool,
    /// Written with a capital inside a sentence, or in no list: perhaps a name.
    pub name_like: bool,
}

impl Word {
    pub fn senses(&self) -> impl Iterator<Item = &Sense> {
        self.senses.iter().take_while(|sense| sense.weight > 0.0)
    }

    /// Whether neither the vectors nor the lexicon have it whole.
    pub fn is_unknown(&self) -> bool {
        !self.listed && self.familiarity < 0.5
    }

    pub fn is_content(&self) -> bool {
        self.kind != Kind::Mark && self.frequency < FUNCTION_WORD_FREQUENCY
    }

    /// How much it tells, from nearly 0 for the commonest words to 1.
    pub fn weight(&self) -> f32 {
        if self.kind == Kind::Mark { 0.0 } else { 1.0 / (1.0 + self.frequency / 7e-4) }
    }
}

/// The words of one side, with a vector for each.
#[derive(Clone, Debug, Default)]
pub struct Sentence {
    pub words: Vec<Word>,
    pub vectors: Vec<Vector>,
}

impl Sentence {
    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// The weighted sum of its word vectors. A name or a number with none stands for itself.
    pub fn meaning(&self) -> [f32; DIMENSIONS] {
        let mut sum = [0.0; DIMENSIONS];
        for (word, vector) in self.words.iter().zip(&self.vectors) {
            if word.listed || (vector.exists() && !word.name_like) {
                vector.add_to(&mut sum, word.weight());
            } else {
                Vector::arbitrary(word.identity.0).add_to(&mut sum, word.weight());
            }
        }
        sum
    }
}

pub struct WordModels {
    pub langs: LangPair,
    pub lexicon: Option<Lexicon>,
    vectors: Option<&'static Vectors>,
    /// For each side, what sets its words apart in the cache from those of other models.
    salts: [u64; 2],
}

type Slot = Option<(u64, Word, Vector)>;

thread_local! {
    static CACHE: RefCell<Vec<Slot>> = RefCell::new(vec![None; CACHE_SLOTS]);
}

impl WordModels {
    pub fn new(langs: LangPair, lexicon: Option<Lexicon>, vectors: Option<&'static Vectors>) -> Self {
        let checksums = (lexicon.as_ref().map(|model| model.checksum), vectors.map(|model| model.checksum));
        let salts =
            [Side::First, Side::Second].map(|side| WordKey::of(&format!("{langs} {side:?} {checksums:?}")).0);
        WordModels { langs, lexicon, vectors, salts }
    }

    /// Of the lexicon and the vectors together.
    pub fn checksum(&self) -> u64 {
        self.salts[0]
    }

    pub fn lang(&self, side: Side) -> Lang {
        if side == Side::First { self.langs.first } else { self.langs.second }
    }

    /// The second side's usual width for a first side of width 1, where it is known.
    pub fn length_ratio(&self) -> Option<f32> {
        self.lexicon.as_ref().map(|lexicon| lexicon.length_ratio)
    }

    pub fn distances(&self) -> &Distances {
        self.lexicon.as_ref().map_or(usual_distances(), |lexicon| &lexicon.distances)
    }

    pub fn look_up(&self, words: &Words, side: Side) -> Sentence {
        let mut sentence =
            Sentence { words: Vec::with_capacity(words.len()), vectors: Vec::with_capacity(words.len()) };
        let capital_nouns = self.lang(side) == Lang::DE;
        let tag = |token: &Token| token.key.0 ^ self.salts[side as usize] ^ token.kind as u64;
        let place = |tag: u64| (tag >> 8) as usize % CACHE_SLOTS;
        CACHE.with_borrow_mut(|cache| {
            words.tokens().iter().for_each(|token| prefetch(cache, place(tag(token))));
            for (n, token) in words.tokens().iter().enumerate() {
                let tag = tag(token);
                let slot = &mut cache[place(tag)];
                slot.take_if(|(held, ..)| *held != tag);
                let (_, word, vector) = slot.get_or_insert_with(|| {
                    let (word, vector) = self.study(words.folded(n), token.kind, side);
                    (tag, word, vector)
                });
                let capital = token.kind == Kind::Word && words.surface(n).starts_with(char::is_uppercase);
                // A capital says little at the start of a sentence, or on a German noun.
                let common = if n > 0 && !capital_nouns {
                    word.frequency > 1e-3
                } else {
                    word.frequency > 1e-4 || word.familiarity > 0.75
                };
                let name_like = word.name_like || (capital && !common);
                sentence.words.push(Word { name_like, ..*word });
                sentence.vectors.push(*vector);
            }
        });
        sentence
    }

    fn study(&self, folded: &str, kind: Kind, side: Side) -> (Word, Vector) {
        let is_word = matches!(kind, Kind::Word | Kind::Han);
        let key = WordKey::of(folded);
        let listed = self.vectors.filter(|_| is_word).and_then(|vectors| vectors.get(key));
        let vector = match (listed, self.vectors) {
            (Some((vector, _)), _) => vector,
            (None, Some(vectors)) if is_word => composed(folded, vectors),
            _ => Vector::NONE,
        };
        let stem = WordKey::of(&spelling::stem(folded, self.lang(side)));
        let senses = self.lexicon.as_ref().map(|lexicon| self.senses(lexicon, folded, stem, kind, side));
        let (senses, seen) = senses.unwrap_or_default();
        let usual = match kind {
            Kind::Mark if matches!(folded, "," | ".") => 4e-2,
            Kind::Mark => 4e-3,
            Kind::Number if folded.len() == 1 => 1e-3,
            Kind::Number => 1e-4,
            _ => listed.map_or(RAREST, |(_, frequency)| frequency),
        };
        // The lexicon's text is narrow, so its counts are believed for the commonest words alone.
        let frequency = usual
            .max(seen.unwrap_or(0.0).powi(2).min(1e-4) * 100.0)
            .max(seen.filter(|seen| *seen > 0.01).unwrap_or(0.0));
        let familiarity = match seen {
            Some(seen) => 0.5 + 0.5 * seen / (seen + 1e-5),
            None => 0.25 * senses[0].weight,
        };
        let digits = spelling::significant_digits(folded);
        let word = Word {
            identity: digits
                .clone()
                .or_else(|| spelling::spelled_digits(folded))
                .as_deref()
                .map_or(key, WordKey::of),
            stem,
            kind: if digits.is_some() { Kind::Number } else { kind },
            senses,
            shape: self.shape(folded, kind),
            frequency,
            familiarity,
            listed: listed.is_some(),
            name_like: kind == Kind::Word && listed.is_none() && seen.is_none(),
        };
        (word, vector)
    }

    /// The word's senses, and its frequency if the lexicon has the whole word.
    fn senses(
        &self,
        lexicon: &Lexicon,
        folded: &str,
        stem: WordKey,
        kind: Kind,
        side: Side,
    ) -> ([Sense; 3], Option<f32>) {
        let lang = self.lang(side);
        let number = |word: &str| lexicon.number(side, WordKey::of(&spelling::stem(word, lang)));
        let whole = lexicon.number(side, stem);
        let seen = whole.map(|stem| lexicon.frequencies[side as usize][stem as usize]);
        let weight = match seen {
            None => 0.6,
            Some(seen) if seen < 2e-5 => 0.2,
            Some(_) => 0.0,
        };
        // A rare Chinese word's characters add to what is known of it, and so do a compound's members.
        let has_parts = (kind == Kind::Han && weight > 0.0)
            || (kind == Kind::Word && folded.len() >= 7 && seen.is_none());
        let parts =
            if has_parts { spelling::parts(folded, |part| number(part).is_some()) } else { Vec::new() };
        let parts = parts.into_iter().filter_map(number).map(|stem| Sense { stem, weight });
        let mut all = whole.map(|stem| Sense { stem, weight: 1.0 }).into_iter().chain(parts);
        (std::array::from_fn(|_| all.next().unwrap_or_default()), seen)
    }

    fn shape(&self, folded: &str, kind: Kind) -> Shape {
        match (kind, &self.lexicon) {
            (Kind::Word, _) => Shape::of(folded.chars()),
            (Kind::Han, Some(lexicon)) => {
                let syllables = folded.chars().filter_map(|character| lexicon.syllable(character));
                Shape::of(syllables.flatten().map(|letter| char::from(*letter)))
            }
            _ => Shape::default(),
        }
    }
}

/// A vector for a word that has none, from those of its parts.
fn composed(folded: &str, vectors: &Vectors) -> Vector {
    let mut sum = [0.0; DIMENSIONS];
    for part in spelling::parts(folded, |part| vectors.contains(WordKey::of(part))) {
        if let Some((vector, _)) = vectors.get(WordKey::of(part)) {
            vector.add_to(&mut sum, part.len() as f32);
        }
    }
    Vector::quantise(&sum)
}
