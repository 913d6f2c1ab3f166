//! What `clean` says on standard error when it is through.

use std::collections::BTreeMap;
use std::fmt;

use bitextd_core::language::LangPair;
use bitextd_core::learn::MATURE_PAIR_COUNT;
use bitextd_core::record::{Invalid, Pair, Reason, Verdict};
use indicatif::HumanCount;

use crate::console::{counted, printable};

/// Invalid records past these are counted, and named in the output alone.
const MAX_INVALID_SHOWN: usize = 3;

#[derive(Default)]
pub struct CleanSummary {
    /// This counts the invalid records too.
    pub records: u64,
    pub invalid: u64,
    /// How many pairs each learnt lexicon rests on.
    pub learnt_pairs: BTreeMap<LangPair, u64>,
    first_invalid: Vec<Invalid>,
    by_langs: BTreeMap<LangPair, LangPairCounts>,
}

#[derive(Default)]
struct LangPairCounts {
    pairs: u64,
    kept: u64,
    provisional: bool,
    reasons: BTreeMap<Reason, u64>,
    /// The pairs that are in the wrong language, and not because one side is a copy of the other.
    mislabelled: u64,
}

impl CleanSummary {
    pub fn count_invalid(&mut self, invalid: Invalid) {
        self.invalid += 1;
        if self.first_invalid.len() < MAX_INVALID_SHOWN {
            self.first_invalid.push(invalid);
        }
    }

    pub fn count_pair(&mut self, pair: &Pair) {
        let counts = self.by_langs.entry(pair.langs()).or_default();
        counts.pairs += 1;
        counts.kept += u64::from(pair.verdict == Verdict::Keep);
        counts.provisional |= pair.provisional;
        let has = |reason| pair.reasons.contains(&reason);
        counts.mislabelled += u64::from(has(Reason::WrongLanguage) && !has(Reason::Untranslated));
        for reason in &pair.reasons {
            *counts.reasons.entry(*reason).or_default() += 1;
        }
    }

    /// A short form, to stand beside the progress bar.
    pub fn progress(&self) -> impl fmt::Display {
        let sum = |count: fn(&LangPairCounts) -> u64| self.by_langs.values().map(count).sum();
        let pairs = sum(|counts| counts.pairs);
        let kept = sum(|counts| counts.kept);
        fmt::from_fn(move |f| write!(f, "{}, {} kept", counted(pairs, "pair"), HumanCount(kept)))
    }
}

impl fmt::Display for CleanSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} read, {} invalid", counted(self.records, "record"), HumanCount(self.invalid))?;
        for Invalid { doc, fault, error } in &self.first_invalid {
            let doc: String = doc.chars().take(200).collect();
            write!(f, "\n  {}", printable(&format!("{doc}: {}: {error}", fault.code())))?;
        }
        if self.invalid > MAX_INVALID_SHOWN as u64 {
            write!(f, "\n  and {} more", HumanCount(self.invalid - MAX_INVALID_SHOWN as u64))?;
        }
        for (langs, counts) in &self.by_langs {
            write!(f, "\n{langs}: {counts}")?;
            if let Some(learnt_pairs) = self.learnt_pairs.get(langs) {
                write!(f, "\n  word translations were learnt from {}", counted(*learnt_pairs, "pair"))?;
            }
            if counts.provisional {
                write!(
                    f,
                    "\n  the results are provisional: a lexicon needs {}",
                    counted(MATURE_PAIR_COUNT, "good pair")
                )?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for LangPairCounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |count: u64| 100.0 * count as f64 / self.pairs as f64;
        let pairs = counted(self.pairs, "pair");
        let dropped = HumanCount(self.pairs - self.kept);
        write!(f, "{pairs}, {} kept ({:.1}%), {dropped} dropped", HumanCount(self.kept), percent(self.kept))?;
        let mut reasons: Vec<_> = self.reasons.iter().collect();
        reasons.sort_by_key(|(_, count)| std::cmp::Reverse(**count));
        for (reason, &count) in reasons {
            write!(
                f,
                "\n  {:<17}{:>12}{:>7.1}%",
                reason.code(),
                HumanCount(count).to_string(),
                percent(count)
            )?;
        }
        if self.mislabelled * 2 > self.pairs {
            f.write_str(
                "\nwarning: most pairs are in the wrong language. The columns or files may be swapped: \
                 try exchanging --src-lang and --tgt-lang",
            )?;
        }
        Ok(())
    }
}
