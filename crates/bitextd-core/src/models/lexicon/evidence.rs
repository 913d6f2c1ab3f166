//! Compares every word of one sentence with every word of another.

use super::spelling::Shape;
use super::word_models::Sense;
use super::{Sentence, Word, WordModels};
use crate::simd::with_avx2;
use crate::text::Kind;

/// Under this cosine, two words have nothing to do with each other.
const UNRELATED: f32 = 0.25;

/// One table for each kind of evidence, with a row for each word of the first sentence.
#[derive(Debug, Default)]
pub struct Evidence {
    pub columns: usize,
    /// P(second | first), by the lexicon.
    pub forward: Vec<f32>,
    /// P(first | second), by the lexicon.
    pub backward: Vec<f32>,
    /// From 0 to 1, by the word vectors.
    pub meaning: Vec<f32>,
    /// 1 for the same name, number or mark; less for a cognate or a transliteration.
    pub spelling: Vec<f32>,
    /// The second sentence's senses, each with its word and the next one in its chain.
    senses: Vec<(Sense, u16, u16)>,
    /// The second sentence's names, numbers and marks: all that another script can be spelled like.
    names: Vec<usize>,
}

impl Evidence {
    pub fn between(word_models: &WordModels, first: &Sentence, second: &Sentence) -> Self {
        let mut evidence = Evidence::default();
        evidence.compare(word_models, first, second);
        evidence
    }

    /// Like [`Evidence::between`], reusing the tables.
    pub fn compare(&mut self, word_models: &WordModels, first: &Sentence, second: &Sentence) {
        self.columns = second.len();
        for table in [&mut self.forward, &mut self.backward, &mut self.meaning, &mut self.spelling] {
            table.clear();
            table.resize(first.len() * second.len(), 0.0);
        }
        if second.is_empty() {
            return;
        }
        self.consult_lexicon(word_models, first, second);
        for (vector, row) in first.vectors.iter().zip(self.meaning.chunks_exact_mut(self.columns)) {
            if vector.exists() {
                vector.cosines(&second.vectors, row);
            }
        }
        with_avx2(
            #[inline(always)]
            || {
                for cosine in &mut self.meaning {
                    *cosine = (*cosine - UNRELATED).max(0.0) * (1.0 / (1.0 - UNRELATED));
                }
                self.compare_spellings(&first.words, &second.words);
            },
        );
    }

    fn consult_lexicon(&mut self, word_models: &WordModels, first: &Sentence, second: &Sentence) {
        let Some(lexicon) = &word_models.lexicon else { return };
        // A hash table of the second sentence's senses. 0 ends a chain, so place 0 holds none.
        let mut chains = [0u16; 2048];
        self.senses.clear();
        self.senses.push(Default::default());
        for (j, word) in second.words.iter().enumerate() {
            for sense in word.senses() {
                let next =
                    std::mem::replace(&mut chains[sense.stem as usize % 2048], self.senses.len() as u16);
                self.senses.push((*sense, j as u16, next));
            }
        }
        for (i, word) in first.words.iter().enumerate() {
            for own in word.senses() {
                for entry in lexicon.row(own.stem) {
                    let mut place = chains[entry.stem() as usize % 2048];
                    while place != 0 {
                        let (sense, j, next) = self.senses[usize::from(place)];
                        if sense.stem == entry.stem() {
                            let (cell, weight) =
                                (i * self.columns + usize::from(j), own.weight * sense.weight);
                            self.forward[cell] = self.forward[cell].max(weight * entry.forward());
                            self.backward[cell] = self.backward[cell].max(weight * entry.backward());
                        }
                        place = next;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn compare_spellings(&mut self, first: &[Word], second: &[Word]) {
        self.names.clear();
        self.names
            .extend((0..second.len()).filter(|j| second[*j].name_like || second[*j].kind != Kind::Word));
        for (a, row) in first.iter().zip(self.spelling.chunks_exact_mut(second.len())) {
            if a.kind == Kind::Word {
                second.iter().zip(row).for_each(|(b, cell)| *cell = likeness(a, b));
            } else {
                self.names.iter().for_each(|j| row[*j] = likeness(a, &second[*j]));
            }
        }
    }

    /// For each two words, how surely they translate each other, from 0 to 1.
    pub fn affinities(&self, out: &mut Vec<f32>) {
        let lexical =
            self.forward.iter().zip(&self.backward).map(|(forward, backward)| 0.5 * (forward + backward));
        let others = self.meaning.iter().zip(&self.spelling);
        out.resize(self.forward.len(), 0.0);
        with_avx2(
            #[inline(always)]
            || {
                for (affinity, (lexical, (meaning, spelling))) in out.iter_mut().zip(lexical.zip(others)) {
                    *affinity = combined(lexical, *meaning, *spelling);
                }
            },
        );
    }

    /// One of [`Evidence::affinities`].
    pub fn affinity(&self, i: usize, j: usize) -> f32 {
        let cell = i * self.columns + j;
        combined(0.5 * (self.forward[cell] + self.backward[cell]), self.meaning[cell], self.spelling[cell])
    }
}

#[inline(always)]
fn combined(lexical: f32, meaning: f32, spelling: f32) -> f32 {
    1.0 - (1.0 - lexical.sqrt()) * (1.0 - 0.9 * meaning * meaning) * (1.0 - spelling)
}

#[inline(always)]
fn likeness(a: &Word, b: &Word) -> f32 {
    match (a.kind, b.kind) {
        _ if a.identity == b.identity => same_spelling(a, b),
        (Kind::Word, Kind::Word) => cognate(a.shape, b.shape),
        (Kind::Han, Kind::Word) => transliteration(a.shape, b.shape),
        _ => 0.0,
    }
}

/// Short frequent words are spelled alike by chance: `a`, `die`, `on`, `was`.
#[inline(always)]
fn same_spelling(a: &Word, b: &Word) -> f32 {
    if a.kind == Kind::Word && a.shape.pairs < 3 && a.frequency.max(b.frequency) > 1e-3 { 0.1 } else { 1.0 }
}

#[inline(always)]
fn cognate(a: Shape, b: Shape) -> f32 {
    let (shared, pairs) = (a.shared(b), u32::from(a.pairs) + u32::from(b.pairs));
    if shared < 3 || 4 * shared <= pairs {
        return 0.0;
    }
    let dice = 2.0 * shared as f32 / pairs as f32;
    (2.0 * (dice - 0.45)).min(0.9)
}

/// A name in pinyin holds the syllables of a Chinese word.
#[inline(always)]
fn transliteration(pinyin: Shape, name: Shape) -> f32 {
    let shared = pinyin.shared(name);
    if shared == 0 || shared < u32::from(pinyin.pairs.min(name.pairs)) {
        return 0.0;
    }
    let overlap = shared as f32 / f32::from(pinyin.pairs.max(name.pairs));
    0.9 * overlap * (0.4 * shared as f32).min(1.0)
}
