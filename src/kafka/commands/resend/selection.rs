//! What a resend is to take.

use bitextd_core::language::LangPair;
use bitextd_core::record::{Fault, Reason};

/// A record matches if it has any of the reasons or faults, and meets the other conditions.
pub struct ResendSelection {
    pub reasons: Vec<Reason>,
    pub faults: Vec<Fault>,
    pub langs: Option<LangPair>,
    pub only_provisional: bool,
}

impl ResendSelection {
    pub(super) fn takes_langs(&self, langs: LangPair) -> bool {
        self.langs.is_none_or(|wanted| wanted == langs)
    }
}
