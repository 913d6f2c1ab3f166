//! Compares every word of one sentence with every word of another.

use super::likeness::spelling_likeness;
use super::sentence::{LookedUpSentence, Sense, WordFacts};
use super::word_models::WordModels;
use crate::simd::with_avx2;
use crate::text::TokenKind;

/// Under this cosine, two words have nothing to do with each other.
const MIN_RELATED_COSINE: f32 = 0.25;

const SENSE_BUCKETS: usize = 2048;

/// A sense of a word of the second sentence, in a hash table with chains.
#[derive(Clone, Copy, Debug, Default)]
struct ChainedSense {
    sense: Sense,
    word: u16,
    /// The index of the next sense in the same bucket, or 0 at the end of the chain.
    next: u16,
}

/// One table for each kind of evidence, with a row for each word of the first sentence.
#[derive(Debug, Default)]
pub struct WordPairEvidence {
    pub columns: usize,
    /// P(second | first), by the lexicon.
    pub forward: Vec<f32>,
    /// P(first | second), by the lexicon.
    pub backward: Vec<f32>,
    /// How alike the word vectors are, from 0 to 1.
    pub meaning: Vec<f32>,
    /// This is 1 for the same name, number or mark, and less for a cognate or a transliteration.
    pub spelling: Vec<f32>,
    /// The senses of the second sentence's words.
    senses: Vec<ChainedSense>,
    /// The second sentence's names, numbers and marks: all that another script can be spelled like.
    names: Vec<usize>,
}

impl WordPairEvidence {
    pub fn between(word_models: &WordModels, first: &LookedUpSentence, second: &LookedUpSentence) -> Self {
        let mut evidence = WordPairEvidence::default();
        evidence.compare(word_models, first, second);
        evidence
    }

    /// Does the same as [`WordPairEvidence::between`], reusing the tables.
    pub fn compare(&mut self, word_models: &WordModels, first: &LookedUpSentence, second: &LookedUpSentence) {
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
                    *cosine = (*cosine - MIN_RELATED_COSINE).max(0.0) * (1.0 / (1.0 - MIN_RELATED_COSINE));
                }
                self.compare_spellings(&first.words, &second.words);
            },
        );
    }

    fn consult_lexicon(
        &mut self,
        word_models: &WordModels,
        first: &LookedUpSentence,
        second: &LookedUpSentence,
    ) {
        let Some(lexicon) = &word_models.lexicon else { return };
        // Index 0 ends a chain, so it holds no sense.
        let mut chain_heads = [0u16; SENSE_BUCKETS];
        self.senses.clear();
        self.senses.push(ChainedSense::default());
        for (j, word) in second.words.iter().enumerate() {
            for sense in word.senses() {
                let head = &mut chain_heads[sense.stem as usize % SENSE_BUCKETS];
                let next = std::mem::replace(head, self.senses.len() as u16);
                self.senses.push(ChainedSense { sense: *sense, word: j as u16, next });
            }
        }
        for (i, word) in first.words.iter().enumerate() {
            for first_sense in word.senses() {
                for entry in lexicon.translations(first_sense.stem) {
                    let mut index = chain_heads[entry.stem() as usize % SENSE_BUCKETS];
                    while index != 0 {
                        let ChainedSense { sense, word: j, next } = self.senses[usize::from(index)];
                        if sense.stem == entry.stem() {
                            let cell = i * self.columns + usize::from(j);
                            let weight = first_sense.weight * sense.weight;
                            self.forward[cell] = self.forward[cell].max(weight * entry.forward());
                            self.backward[cell] = self.backward[cell].max(weight * entry.backward());
                        }
                        index = next;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn compare_spellings(&mut self, first: &[WordFacts], second: &[WordFacts]) {
        self.names.clear();
        self.names
            .extend((0..second.len()).filter(|j| second[*j].name_like || second[*j].kind != TokenKind::Word));
        for (a, row) in first.iter().zip(self.spelling.chunks_exact_mut(second.len())) {
            if a.kind == TokenKind::Word {
                second.iter().zip(row).for_each(|(b, cell)| *cell = spelling_likeness(a, b));
            } else {
                self.names.iter().for_each(|j| row[*j] = spelling_likeness(a, &second[*j]));
            }
        }
    }

    /// Writes to `out`, for each two words, how surely they translate each other, from 0 to 1.
    pub fn affinities(&self, out: &mut Vec<f32>) {
        let lexical =
            self.forward.iter().zip(&self.backward).map(|(forward, backward)| 0.5 * (forward + backward));
        let others = self.meaning.iter().zip(&self.spelling);
        out.resize(self.forward.len(), 0.0);
        with_avx2(
            #[inline(always)]
            || {
                for (affinity, (lexical, (meaning, spelling))) in out.iter_mut().zip(lexical.zip(others)) {
                    *affinity = combined_affinity(lexical, *meaning, *spelling);
                }
            },
        );
    }

    /// Returns one of [`WordPairEvidence::affinities`].
    pub fn affinity(&self, i: usize, j: usize) -> f32 {
        let cell = i * self.columns + j;
        combined_affinity(
            0.5 * (self.forward[cell] + self.backward[cell]),
            self.meaning[cell],
            self.spelling[cell],
        )
    }
}

#[inline(always)]
fn combined_affinity(lexical: f32, meaning: f32, spelling: f32) -> f32 {
    1.0 - (1.0 - lexical.sqrt()) * (1.0 - 0.9 * meaning * meaning) * (1.0 - spelling)
}
