//! The first pass of `clean`, which learns a lexicon for each language pair that wants one.
//!
//! The input is taken in rounds whose sizes depend on the input alone. The models change only
//! between two rounds, and pairs are learnt from in input order, so the thread count changes nothing.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::{Learner, MATURE_PAIR_COUNT};
use bitextd_core::score::{Candidate, Scorer};
use bitextd_core::weigh::{WeighRules, registered_domain_of};

use super::batches::{Batch, in_batches};
use super::checkpoint::Checkpoint;
use super::spool::{SpoolFile, SpoolWriter};
use super::stored_results::BatchResults;
use crate::batch::ordered::{WithSize, map_in_order};
use crate::console::{Console, counted};
use crate::formats::read::Record;

/// The first round takes this much input. Each later one is half as large as all before it together.
const FIRST_ROUND_BYTES: usize = 128 << 10;
const MAX_ROUND_BYTES: usize = 256 << 20;

/// Input may name thousands of language pairs. Past this many, the others are not learnt.
const MAX_LEARNERS: usize = 64;

/// A language pair that has a built-in lexicon, and has learnt a little, learns from one batch in so many.
const BATCHES_PER_SAMPLED_ONE: usize = 8;

pub struct FirstPass<'a> {
    pub scorer: &'a Scorer,
    pub rules: &'a WeighRules,
    pub threads: usize,
    pub checkpoint: Option<&'a Checkpoint>,
    pub console: &'a Console,
}

type Learners = BTreeMap<LangPair, Learner>;

impl<'a> FirstPass<'a> {
    /// Leaves the scorer with what was learnt. Gives the records back, and says how many pairs each
    /// language pair has learnt from.
    pub fn run(
        &self,
        records: impl Iterator<Item = Result<Record>> + Send,
        scratch_folder: &Path,
    ) -> Result<(SpoolFile, BTreeMap<LangPair, u64>)> {
        let mut spool = SpoolWriter::new(scratch_folder)?;
        let spooled_records = records.map(|record| {
            let record = record?;
            spool.push(&record)?;
            Ok(record)
        });
        let mut batches = in_batches(spooled_records, self.checkpoint).enumerate().peekable();
        let mut learners = Learners::new();
        let mut bytes_read = 0;
        while batches.peek().is_some() {
            let round_end = bytes_read + (bytes_read / 2).clamp(FIRST_ROUND_BYTES, MAX_ROUND_BYTES);
            let learnt_before = learnt_pairs(&learners);
            let round = std::iter::from_fn(|| {
                let (number, batch) = batches.next_if(|_| bytes_read < round_end)?;
                Some(batch.map(|WithSize { value, input_bytes }| {
                    bytes_read += input_bytes;
                    WithSize { value: (number, value), input_bytes }
                }))
            });
            self.learn_round(round, &mut learners)?;
            for (langs, learner) in &learners {
                if learnt_before.get(langs) != Some(&learner.training_pair_count()) {
                    self.scorer.models.adopt(&learner.counts(), None);
                }
            }
        }
        drop(batches);
        Ok((spool.finish()?, learnt_pairs(&learners)))
    }

    fn learn_round(
        &self,
        batches: impl Iterator<Item = Result<WithSize<(usize, Batch<'a>)>>> + Send,
        learners: &mut Learners,
    ) -> Result<()> {
        let sampled_langs = self.langs_that_need_only_a_sample(learners);
        let score = |(number, batch): (usize, Batch)| {
            let is_in_sample = number.is_multiple_of(BATCHES_PER_SAMPLED_ONE);
            let learns =
                |langs| self.scorer.models.learns(langs) && (is_in_sample || !sampled_langs.contains(&langs));
            batch.results(|records| self.candidates_to_learn_from(&records, learns))
        };
        map_in_order(self.threads, batches, score, |candidates| {
            for Candidate { pair, training_pair: lesson, .. } in candidates?.into_iter().flatten() {
                let langs = pair.langs();
                let has_room = learners.len() < MAX_LEARNERS || learners.contains_key(&langs);
                if let Some(training_pair) = lesson
                    && has_room
                {
                    let learner = learners.entry(langs).or_insert_with(|| Learner::new(langs));
                    learner.learn(&training_pair, &registered_domain_of(&pair));
                }
            }
            let learnt = learners.values().map(Learner::training_pair_count).sum();
            self.console.set_status(format_args!("learning, from {}", counted(learnt, "pair")));
            Ok(())
        })
    }

    /// Learning from every pair would slow them much, for hardly any gain on the built-in lexicon.
    fn langs_that_need_only_a_sample(&self, learners: &Learners) -> BTreeSet<LangPair> {
        let mature =
            learners.iter().filter(|(_, learner)| learner.training_pair_count() >= MATURE_PAIR_COUNT);
        mature
            .map(|(langs, _)| *langs)
            .filter(|langs| self.scorer.models.learns_only_by_default(*langs))
            .collect()
    }

    fn candidates_to_learn_from(
        &self,
        records: &[Record],
        learns: impl Fn(LangPair) -> bool,
    ) -> BatchResults {
        let inputs: Vec<_> = records.iter().flatten().filter(|input| learns(input.langs())).collect();
        let candidates = self.scorer.candidates_to_learn_from(&inputs);
        candidates.filter(|candidate| !self.rules.is_in_test_set(&candidate.pair)).map(Ok).collect()
    }
}

fn learnt_pairs(learners: &Learners) -> BTreeMap<LangPair, u64> {
    learners.iter().map(|(langs, learner)| (*langs, learner.training_pair_count())).collect()
}
