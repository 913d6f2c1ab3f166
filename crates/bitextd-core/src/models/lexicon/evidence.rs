//! Compares every word of one sentence with every word of another.

use super::grid::Grid;
use super::likeness::spelling_likeness;
use super::model::{Lexicon, LexiconEntry};
use super::sentence::{LookedUpSentence, Sense, WordFacts};
use super::word_models::WordModels;
use crate::simd::{greater, with_avx2};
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

/// One grid for each kind of evidence, with a row for each word of the first sentence.
#[derive(Debug, Default)]
pub struct WordPairEvidence {
    /// P(second | first), by the lexicon.
    pub forward: Grid,
    /// P(first | second), by the lexicon.
    pub backward: Grid,
    /// How alike the word vectors are, from 0 to 1.
    pub meaning: Grid,
    /// This is 1 for the same name, number or mark, and less for a cognate or a transliteration.
    pub spelling: Grid,
    /// How surely the two words translate each other, by all of these, from 0 to 1.
    pub affinity: Grid,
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

    /// Does the same as [`WordPairEvidence::between`], reusing the grids.
    pub fn compare(&mut self, word_models: &WordModels, first: &LookedUpSentence, second: &LookedUpSentence) {
        let WordPairEvidence { forward, backward, meaning, spelling, affinity, .. } = self;
        for grid in [forward, backward, meaning, spelling, affinity] {
            grid.reset(first.len(), second.len());
        }
        // The lexicon's rows are on their way from memory while the rest is compared.
        if let Some(lexicon) = &word_models.lexicon {
            let senses = first.words.iter().flat_map(WordFacts::senses);
            senses.for_each(|sense| lexicon.prefetch_translations(sense.stem));
        }
        for (row, vector) in first.vectors.iter().enumerate().filter(|(_, vector)| vector.exists()) {
            vector.cosines(&second.vectors, self.meaning.row_mut(row));
        }
        with_avx2(
            #[inline(always)]
            || {
                self.compare_spellings(&first.words, &second.words);
                if let Some(lexicon) = &word_models.lexicon {
                    self.consult_lexicon(lexicon, first, second);
                }
                self.finish();
            },
        );
    }

    #[inline(always)]
    fn consult_lexicon(&mut self, lexicon: &Lexicon, first: &LookedUpSentence, second: &LookedUpSentence) {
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
        let chain_of = |entry: LexiconEntry| chain_heads[entry.stem() as usize % SENSE_BUCKETS];
        for (i, word) in first.words.iter().enumerate() {
            for first_sense in word.senses() {
                for entries in lexicon.translations(first_sense.stem).chunks(u64::BITS as usize) {
                    // Which entries have a chain cannot be predicted, so that is first noted in bits.
                    let note = |bits, entry: &LexiconEntry| bits << 1 | u64::from(chain_of(*entry) != 0);
                    let mut chained = entries.iter().rfold(0u64, note);
                    while chained != 0 {
                        let entry = entries[chained.trailing_zeros() as usize];
                        chained &= chained - 1;
                        self.add_entry(i, first_sense.weight, entry, chain_of(entry));
                    }
                }
            }
        }
    }

    /// Gives an entry's probabilities to each word of the second sentence that has its stem as a sense.
    #[inline(always)]
    fn add_entry(&mut self, row: usize, first_weight: f32, entry: LexiconEntry, mut chain: u16) {
        while chain != 0 {
            let ChainedSense { sense, word, next } = self.senses[usize::from(chain)];
            if sense.stem == entry.stem() {
                let cell = (row, usize::from(word));
                let weight = first_weight * sense.weight;
                self.forward[cell] = greater(self.forward[cell], weight * entry.forward());
                self.backward[cell] = greater(self.backward[cell], weight * entry.backward());
            }
            chain = next;
        }
    }

    #[inline(always)]
    fn compare_spellings(&mut self, first: &[WordFacts], second: &[WordFacts]) {
        self.names.clear();
        self.names
            .extend((0..second.len()).filter(|j| second[*j].name_like || second[*j].kind != TokenKind::Word));
        for (i, a) in first.iter().enumerate() {
            let row = self.spelling.row_mut(i);
            if a.kind == TokenKind::Word {
                for j in 0..second.len() {
                    row[j] = spelling_likeness(a, &second[j]);
                }
            } else {
                for &j in &self.names {
                    row[j] = spelling_likeness(a, &second[j]);
                }
            }
        }
    }

    /// Turns the cosines into likenesses of meaning, and works out the affinities.
    #[inline(always)]
    fn finish(&mut self) {
        let affinities = self.affinity.padded_mut();
        let cell_count = affinities.len();
        let meanings = &mut self.meaning.padded_mut()[..cell_count];
        let forward = &self.forward.padded()[..cell_count];
        let backward = &self.backward.padded()[..cell_count];
        let spelling = &self.spelling.padded()[..cell_count];
        for cell in 0..cell_count {
            let meaning =
                greater(meanings[cell] - MIN_RELATED_COSINE, 0.0) * (1.0 / (1.0 - MIN_RELATED_COSINE));
            let lexical = 0.5 * (forward[cell] + backward[cell]);
            meanings[cell] = meaning;
            affinities[cell] =
                1.0 - (1.0 - lexical.sqrt()) * (1.0 - 0.9 * meaning * meaning) * (1.0 - spelling[cell]);
        }
    }
}
