//! The first pass of `clean`, which learns a lexicon for each language pair that wants one.
//!
//! The input is taken in rounds whose sizes depend on the input alone. The models change only
//! between two rounds, and lessons are learnt in input order, so the thread count changes nothing.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::Learner;
use bitextd_core::score::{Candidate, Scorer};
use bitextd_core::weigh::{WeighRules, site_of};

use super::ordered::map_in_order;
use super::spool::{Spool, Spooled};
use super::{Batch, batches};
use crate::console::{Console, counted};
use crate::formats::read::Record;

/// Of input. Each later round is half as large as all before it, up to the second.
const FIRST_ROUND: usize = 128 << 10;
const LARGEST_ROUND: usize = 256 << 20;

/// Input may name thousands of language pairs. Past this many, the others are not learnt.
const MOST_LEARNERS: usize = 64;

pub struct FirstPass<'a> {
    pub scorer: &'a Scorer,
    pub rules: &'a WeighRules,
    pub threads: usize,
    pub console: &'a Console,
}

type Learners = BTreeMap<LangPair, Learner>;

impl FirstPass<'_> {
    /// Leaves the scorer with what was learnt. Gives the records back, and each language pair's lessons.
    pub fn run(
        &self,
        records: impl Iterator<Item = Result<Record>> + Send,
        scratch: &Path,
    ) -> Result<(Spooled, BTreeMap<LangPair, u64>)> {
        let mut spool = Spool::new(scratch)?;
        let spooling = records.map(|record| record.and_then(|record| spool.push(&record).map(|()| record)));
        let mut batches = batches(spooling).peekable();
        let (mut learners, mut read) = (Learners::new(), 0);
        while batches.peek().is_some() {
            let (end, before) = (read + (read / 2).clamp(FIRST_ROUND, LARGEST_ROUND), lessons(&learners));
            let round = std::iter::from_fn(|| {
                let batch = batches.next_if(|_| read < end)?;
                Some(batch.inspect(|(_, bytes)| read += bytes))
            });
            self.learn(round, &mut learners)?;
            for (_, learner) in
                learners.iter().filter(|(langs, one)| before.get(langs) != Some(&one.lessons()))
            {
                self.scorer.models.adopt(&learner.counts(), None);
            }
        }
        drop(batches);
        Ok((spool.finish()?, lessons(&learners)))
    }

    fn learn(
        &self,
        batches: impl Iterator<Item = Result<Batch>> + Send,
        learners: &mut Learners,
    ) -> Result<()> {
        let study = |records: Vec<Record>| -> Vec<Candidate> {
            let inputs = records.iter().flatten().filter(|input| self.scorer.models.learns(input.langs()));
            let scored = self.scorer.score_all(&Vec::from_iter(inputs), &mut |_| {});
            let candidates = scored.into_iter().flatten().flat_map(|scored| scored.candidates);
            candidates.filter(|one| one.lesson.is_some() && !self.rules.is_test_set(&one.pair)).collect()
        };
        map_in_order(self.threads, batches, study, |candidates| {
            for Candidate { pair, lesson, .. } in candidates {
                let langs = pair.langs();
                if let Some(lesson) = lesson
                    && (learners.len() < MOST_LEARNERS || learners.contains_key(&langs))
                {
                    learners
                        .entry(langs)
                        .or_insert_with(|| Learner::new(langs))
                        .learn(&lesson, &site_of(&pair));
                }
            }
            let learnt = learners.values().map(Learner::lessons).sum();
            self.console.status(format_args!("learning, from {}", counted(learnt, "pair")));
            Ok(())
        })
    }
}

fn lessons(learners: &Learners) -> BTreeMap<LangPair, u64> {
    learners.iter().map(|(langs, learner)| (*langs, learner.lessons())).collect()
}
