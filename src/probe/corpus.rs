//! The pairs that a variant trains on: free of the sets' sentences, and linked by what they alone teach.

use anyhow::{Result, ensure};
use bitextd_core::record::{Pair, Verdict};
use bitextd_core::text::sentence_key;
use bitextd_core::weigh::TestSets;
use bitextd_smt::corpus::Linked;
use bitextd_smt::vocabulary::Vocabulary;
use hashbrown::HashSet;

use super::linker::Linker;
use super::pairs::{BATCH, Pairs};
use super::sets::Set;
use super::variant::{Training, Variant};
use crate::batch::export::Direction;
use crate::console::{Console, counted};

/// Longer pairs are left out, as in most systems: they are slow to link, and badly linked.
const MOST_TOKENS: usize = 150;

/// With fewer pairs there is no translator, and with few its scores are too near 0 to compare.
const LEAST_PAIRS: usize = 50;
const FEW_PAIRS: usize = 5000;

/// The lexicon is learnt from at most this many pairs, spread over the corpus, to bound its memory.
const MOST_TEACHERS: usize = 600_000;

/// The records of one file.
pub struct Loaded {
    pairs: Vec<Pair>,
    /// The verdicts of those that share a sentence with the tuning or the test set, and are left out.
    leaks: Vec<Verdict>,
    direction: Direction,
    /// How messages call the two sets.
    sets: String,
}

pub struct Corpus {
    pub has_dropped: bool,
    pub pairs: Vec<(Linked, f32)>,
    /// For being in the sets.
    pub left_out: usize,
}

impl Loaded {
    pub fn read(
        mut pairs: Pairs,
        variants: &[Variant],
        [dev, test]: [&Set; 2],
        others: &TestSets,
    ) -> Result<Self> {
        let held_out: HashSet<u64> = dev.keys().chain(test.keys()).collect();
        let with_dropped = variants.iter().any(|variant| variant.training == Training::All);
        let sets = format!("the test set {} or the tuning set {}", test.name, dev.name);
        let mut loaded = Loaded { pairs: Vec::new(), leaks: Vec::new(), direction: pairs.direction, sets };
        loop {
            let batch = pairs.batch(with_dropped)?;
            if batch.is_empty() {
                return Ok(loaded);
            }
            for Pair { doc, src_lang, tgt_lang, src, tgt, verdict, weight, .. } in batch {
                if [&src, &tgt]
                    .iter()
                    .filter_map(|side| sentence_key(side))
                    .any(|key| held_out.contains(&key))
                {
                    loaded.leaks.push(verdict);
                } else if !others.contains(&src) && !others.contains(&tgt) {
                    loaded.pairs.push(Pair {
                        verdict,
                        weight,
                        ..Pair::new(doc, src_lang, tgt_lang, src, tgt)
                    });
                }
            }
        }
    }

    /// A lexicon of the corpus's own gives a better translator than the built-in one, unless the corpus
    /// is small. It also lets noise do the harm that it does to any system.
    pub fn corpus(
        &self,
        variant: &Variant,
        linker: &Linker,
        vocabulary: &mut Vocabulary,
        console: &Console,
    ) -> Result<Corpus> {
        let has_dropped = variant.training == Training::All;
        let is_taken = |verdict: Verdict| has_dropped || verdict == Verdict::Keep;
        let taken: Vec<&Pair> = self.pairs.iter().filter(|pair| is_taken(pair.verdict)).collect();
        let left_out = self.leaks.iter().filter(|verdict| is_taken(**verdict)).count();
        let (file, sets) = (&variant.file, &self.sets);
        if left_out > 0 {
            let count = counted(left_out as u64, "pair");
            console
                .note(format_args!("sentences of {sets} are in the training data, {file}: {count} left out"));
        }
        self.check_size(file, taken.len())?;
        let count = counted(taken.len() as u64, "pair");
        if taken.len() < FEW_PAIRS {
            console.note(format_args!(
                "{file} is a small corpus, of {count}: on varied text, BLEU will be near 0"
            ));
        }

        console.say(format_args!("{}: linking the words of {count}", variant.name));
        let teachers = taken.iter().copied().step_by(taken.len().div_ceil(MOST_TEACHERS));
        let taught = (taken.len() >= FEW_PAIRS || !linker.has_lexicon())
            .then(|| linker.taught(teachers))
            .transpose()?;
        let mut pairs = Vec::new();
        for batch in taken.chunks(BATCH) {
            let linked =
                taught.as_ref().unwrap_or(linker).link(batch, MOST_TOKENS, vocabulary).into_iter().zip(batch);
            pairs.extend(linked.filter_map(|(linked, pair)| Some((linked?, pair.weight.unwrap_or(1.0)))));
        }
        self.check_size(file, pairs.len())?;
        Ok(Corpus { has_dropped, pairs, left_out })
    }

    fn check_size(&self, file: &str, pairs: usize) -> Result<()> {
        let (count, direction) = (counted(pairs as u64, "pair"), self.direction);
        ensure!(
            pairs >= LEAST_PAIRS,
            "the corpus is too small: {file} has {count} to train on in {direction}, and a translator needs at \
             least {LEAST_PAIRS}"
        );
        Ok(())
    }
}
