//! Bounds the language pairs for which the weigh role comes to hold a graph or a lexicon.

use std::collections::BTreeSet;
use std::sync::Mutex;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Fault, Input, Invalid, Limits};
use bitextd_core::score::{ScoredRecord, has_place_for};

use crate::kafka::lock::lock;

/// The language pairs that count towards `limits.language_pairs`.
pub struct AdmittedLangPairs {
    holders: Mutex<BTreeSet<LangPair>>,
    /// There is none where `limits.allowed_pairs` names the language pairs, which the scorer sees to.
    limit: Option<usize>,
}

impl AdmittedLangPairs {
    pub fn new(remembered: BTreeSet<LangPair>, limits: &Limits) -> Self {
        let limit = limits.allowed_pairs.is_empty().then_some(limits.language_pairs);
        AdmittedLangPairs { holders: Mutex::new(remembered), limit }
    }

    pub fn holders(&self) -> BTreeSet<LangPair> {
        lock(&self.holders).clone()
    }

    /// Refuses a record whose language pair could get no place, so that it need not be scored.
    pub fn check(&self, input: &Input) -> Result<(), Invalid> {
        self.check_among(&lock(&self.holders), input)
    }

    /// Gives the record's language pair a place, unless all of the record was dropped: that leaves no state.
    pub fn admit(&self, input: &Input, scored: &ScoredRecord) -> Result<(), Invalid> {
        let mut candidates = scored.candidates.iter();
        if candidates.any(|candidate| candidate.fingerprint.is_some() || candidate.training_pair.is_some()) {
            let mut holders = lock(&self.holders);
            self.check_among(&holders, input)?;
            holders.insert(input.langs());
        }
        Ok(())
    }

    fn check_among(&self, holders: &BTreeSet<LangPair>, input: &Input) -> Result<(), Invalid> {
        let langs = input.langs();
        match self.limit {
            Some(limit)
                if !holders.contains(&langs) && !has_place_for(langs, holders.iter().copied(), limit) =>
            {
                let cause = format!(
                    "{langs} would be one more than limits.language_pairs, {limit}: raise that, or list \
                     the language pairs that you want in limits.allowed_pairs"
                );
                Err(Invalid::new(&*input.id, Fault::OverLimit, cause))
            }
            _ => Ok(()),
        }
    }
}
