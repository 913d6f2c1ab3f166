//! The pairs that a variant trains on: free of the sets' sentences, and linked by what they alone teach.

use anyhow::{Result, ensure};
use bitextd_core::record::{Pair, Verdict};
use bitextd_core::weigh::TestSets;
use bitextd_smt::corpus::LinkedPair;
use bitextd_smt::vocabulary::Vocabulary;

use super::linker::Linker;
use super::pair_reader::{BATCH_SIZE, PairReader};
use super::sets::EvaluationSets;
use super::variant::{PairSelection, Variant};
use crate::console::{Console, counted};

/// Longer pairs are left out, as in most systems: they are slow to link, and badly linked.
const MAX_TOKENS: usize = 150;

/// With fewer pairs there is no translator.
const MIN_PAIRS: usize = 50;

/// With fewer pairs, a translator's scores are too near 0 to compare.
const SMALL_CORPUS_PAIRS: usize = 5000;

/// The lexicon is learnt from at most this many pairs, spread over the corpus, to bound its memory.
const MAX_LEXICON_PAIRS: usize = 600_000;

/// The pairs of one file, for all of its variants.
pub struct LoadedCorpus<'a> {
    pairs: Vec<Pair>,
    /// The verdicts of the pairs that are left out because they share a sentence with one of the sets.
    leaked_verdicts: Vec<Verdict>,
    sets: &'a EvaluationSets,
}

/// The pairs that one variant trains on.
pub struct LinkedCorpus {
    pub selection: PairSelection,
    /// Each pair has its weight with it.
    pub pairs: Vec<(LinkedPair, f32)>,
    /// How many more pairs the selection would have, but for sharing a sentence with one of the sets.
    pub leaked_pairs: usize,
}

impl<'a> LoadedCorpus<'a> {
    /// Pairs that are in `other_test_sets` are left out too, but not counted.
    pub fn read(
        mut reader: PairReader,
        variants: &[Variant],
        sets: &'a EvaluationSets,
        other_test_sets: &TestSets,
    ) -> Result<Self> {
        let held_out = sets.held_out();
        let needs_dropped = variants.iter().any(|variant| variant.training.selection().takes(Verdict::Drop));
        let selection = if needs_dropped { PairSelection::KeptAndDropped } else { PairSelection::Kept };

        let mut corpus = LoadedCorpus { pairs: Vec::new(), leaked_verdicts: Vec::new(), sets };
        while let Some(batch) = reader.next_batch(selection)? {
            for Pair { doc, src_lang, tgt_lang, src, tgt, verdict, weight, .. } in batch {
                if held_out.contains_either(&src, &tgt) {
                    corpus.leaked_verdicts.push(verdict);
                } else if !other_test_sets.contains_either(&src, &tgt) {
                    // The record's own tokens and links are not kept, so every pair is linked anew.
                    corpus.pairs.push(Pair {
                        verdict,
                        weight,
                        ..Pair::new(doc, src_lang, tgt_lang, src, tgt)
                    });
                }
            }
        }
        Ok(corpus)
    }

    /// Picks a variant's pairs, and links their words.
    pub fn link(
        &self,
        variant: &Variant,
        linker: &Linker,
        vocabulary: &mut Vocabulary,
        console: &Console,
    ) -> Result<LinkedCorpus> {
        let file_name = &variant.file_name;
        let selection = variant.training.selection();
        let selected: Vec<&Pair> = self.pairs.iter().filter(|pair| selection.takes(pair.verdict)).collect();
        let leaked_pairs = self.leaked_verdicts.iter().filter(|verdict| selection.takes(**verdict)).count();
        if leaked_pairs > 0 {
            console.note(format_args!(
                "sentences of the test set {} or the tuning set {} are in the training data, {file_name}: {} left out",
                self.sets.test.name,
                self.sets.tuning.name,
                counted(leaked_pairs as u64, "pair")
            ));
        }
        self.check_size(file_name, selected.len())?;
        let size = counted(selected.len() as u64, "pair");
        let is_small = selected.len() < SMALL_CORPUS_PAIRS;
        if is_small {
            console.note(format_args!(
                "{file_name} is a small corpus, of {size}: on varied text, BLEU will be near 0"
            ));
        }

        console.say(format_args!("{}: linking the words of {size}", variant.name));
        // A lexicon of the corpus's own gives a better translator than the built-in one, unless the corpus
        // is small. It also lets noise do the harm that it does to any system.
        let own_linker;
        let linker = if is_small && linker.has_lexicon() {
            linker
        } else {
            let stride = selected.len().div_ceil(MAX_LEXICON_PAIRS);
            own_linker = linker.with_lexicon_from(selected.iter().copied().step_by(stride))?;
            &own_linker
        };
        let mut pairs = Vec::new();
        for batch in selected.chunks(BATCH_SIZE) {
            for (pair, linked) in batch.iter().zip(linker.link(batch, MAX_TOKENS, vocabulary)) {
                if let Some(linked) = linked {
                    pairs.push((linked, pair.weight.unwrap_or(1.0)));
                }
            }
        }
        self.check_size(file_name, pairs.len())?;
        Ok(LinkedCorpus { selection, pairs, leaked_pairs })
    }

    fn check_size(&self, file_name: &str, pair_count: usize) -> Result<()> {
        ensure!(
            pair_count >= MIN_PAIRS,
            "the corpus is too small: {file_name} has {} to train on in {}, and a translator needs at least \
             {MIN_PAIRS}",
            counted(pair_count as u64, "pair"),
            self.sets.direction
        );
        Ok(())
    }
}
