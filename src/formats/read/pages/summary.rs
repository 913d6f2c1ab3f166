//! What has become of the pages of an input.

use std::collections::BTreeMap;
use std::fmt;

use bitextd_core::pages::UnpairedReason;
use indicatif::HumanCount;

use super::entry::PassedOver;
use crate::console::counted;

#[derive(Default)]
pub struct PageSummary {
    /// This counts the invalid ones too.
    pub pages: u64,
    pub invalid: u64,
    pub passed_over: BTreeMap<PassedOver, u64>,
    /// The rest is counted only where pages are paired.
    pub sites: u64,
    pub pairs: u64,
    pub paired: u64,
    pub unpaired: BTreeMap<UnpairedReason, u64>,
}

impl PageSummary {
    pub fn is_empty(&self) -> bool {
        self.pages == 0 && self.passed_over.is_empty()
    }

    pub fn has_pages_but_no_pair(&self) -> bool {
        self.sites > 0 && self.pairs == 0
    }

    pub fn count_passed_over(&mut self, kind: PassedOver) {
        *self.passed_over.entry(kind).or_default() += 1;
    }

    pub fn count_invalid(&mut self) {
        self.pages += 1;
        self.invalid += 1;
    }

    /// The line that counts what was no page, if there was any.
    pub fn describe_passed_over(&self) -> Option<String> {
        let describe = |(kind, count): (&PassedOver, &u64)| match kind {
            PassedOver::NotText => format!("{} not HTML or text", HumanCount(*count)),
            PassedOver::Redirect => counted(*count, "redirect"),
            PassedOver::ErrorResponse => counted(*count, "error response"),
        };
        let kinds: Vec<String> = self.passed_over.iter().map(describe).collect();
        (!kinds.is_empty()).then(|| format!("passed over: {}", kinds.join(", ")))
    }
}

impl fmt::Display for PageSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", counted(self.pages, "page"))?;
        if self.sites > 0 {
            let unpaired = HumanCount(self.unpaired.values().sum());
            write!(f, " of {}: {} paired", counted(self.sites, "site"), HumanCount(self.paired))?;
            write!(f, " in {}, {unpaired} unpaired", counted(self.pairs, "pair"))?;
        }
        let describe =
            |(reason, count): (&UnpairedReason, &u64)| format!("{} {}", reason.code(), HumanCount(*count));
        if !self.unpaired.is_empty() {
            write!(f, " ({})", self.unpaired.iter().map(describe).collect::<Vec<_>>().join(", "))?;
        }
        write!(f, ", {} invalid", HumanCount(self.invalid))?;
        self.describe_passed_over().map_or(Ok(()), |line| write!(f, "\n{line}"))
    }
}
