//! Compares every word of one sentence with every word of another.

use super::spelling::Shape;
use super::{Knowledge, Sentence, Word};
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
    /// The second sentence's senses, as stem, word and weight.
    senses: Vec<(u32, usize, f32)>,
}

impl Evidence {
    pub fn between(knowledge: &Knowledge, first: &Sentence, second: &Sentence) -> Self {
        let mut evidence = Evidence::default();
        evidence.compare(knowledge, first, second);
        evidence
    }

    /// Like [`Evidence::between`], reusing the tables.
    pub fn compare(&mut self, knowledge: &Knowledge, first: &Sentence, second: &Sentence) {
        self.columns = second.len();
        for table in [&mut self.forward, &mut self.backward, &mut self.meaning, &mut self.spelling] {
            table.clear();
            table.resize(first.len() * second.len(), 0.0);
        }
        if second.is_empty() {
            return;
        }
        self.consult_lexicon(knowledge, first, second);
        for (vector, row) in first.vectors.iter().zip(self.meaning.chunks_exact_mut(self.columns)) {
            if vector.exists() {
                vector.cosines(&second.vectors, row);
            }
        }
        for cosine in &mut self.meaning {
            *cosine = (*cosine - UNRELATED).max(0.0) * (1.0 / (1.0 - UNRELATED));
        }
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("popcnt") {
            #[target_feature(enable = "popcnt")]
            fn with_popcnt(table: &mut [f32], first: &[Word], second: &[Word]) {
                compare_spellings(table, first, second);
            }
            // SAFETY: the processor has the instruction.
            return unsafe { with_popcnt(&mut self.spelling, &first.words, &second.words) };
        }
        compare_spellings(&mut self.spelling, &first.words, &second.words);
    }

    fn consult_lexicon(&mut self, knowledge: &Knowledge, first: &Sentence, second: &Sentence) {
        let Some(lexicon) = &knowledge.lexicon else { return };
        // Nearly every translation in a row is absent from the sentence; one bit says so.
        let mut present = [0u64; 32];
        let bit = |stem: u32| (stem as usize / 64 % 32, 1 << (stem % 64));
        self.senses.clear();
        for (j, word) in second.words.iter().enumerate() {
            for sense in word.senses() {
                present[bit(sense.stem).0] |= bit(sense.stem).1;
                self.senses.push((sense.stem, j, sense.weight));
            }
        }
        for (i, word) in first.words.iter().enumerate() {
            for sense in word.senses() {
                for entry in lexicon.row(sense.stem) {
                    if present[bit(entry.stem()).0] & bit(entry.stem()).1 == 0 {
                        continue;
                    }
                    for (_, j, weight) in self.senses.iter().filter(|(stem, ..)| *stem == entry.stem()) {
                        let (cell, weight) = (i * self.columns + j, weight * sense.weight);
                        self.forward[cell] = self.forward[cell].max(weight * entry.forward());
                        self.backward[cell] = self.backward[cell].max(weight * entry.backward());
                    }
                }
            }
        }
    }

    /// For each two words, how surely they translate each other, from 0 to 1.
    pub fn affinities(&self, out: &mut Vec<f32>) {
        let lexical =
            self.forward.iter().zip(&self.backward).map(|(forward, backward)| 0.5 * (forward + backward));
        let others = self.meaning.iter().zip(&self.spelling);
        out.clear();
        out.extend(lexical.zip(others).map(|(lexical, (meaning, spelling))| {
            1.0 - (1.0 - lexical.sqrt()) * (1.0 - 0.9 * meaning * meaning) * (1.0 - spelling)
        }));
    }
}

#[inline(always)]
fn compare_spellings(table: &mut [f32], first: &[Word], second: &[Word]) {
    for (a, row) in first.iter().zip(table.chunks_exact_mut(second.len())) {
        for (b, likeness) in second.iter().zip(row) {
            *likeness = match (a.kind, b.kind) {
                _ if a.identity == b.identity => same_spelling(a, b),
                (Kind::Han, Kind::Word) if b.name_like => transliteration(a.shape, b.shape),
                (Kind::Han, _) | (_, Kind::Han) => 0.0,
                _ => cognate(a.shape, b.shape),
            };
        }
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
