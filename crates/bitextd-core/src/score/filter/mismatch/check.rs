//! Runs every check of the rule `mismatch`.

use super::finding::{Mismatch, MismatchKind, on_either_side};
use super::{addresses, labels, named_values, negation, placeholders, question, units};
use crate::models::lexicon::WordModels;
use crate::score::filter::terms::{SideTerms, TermKind};

/// The sides are in the order of the language pair.
pub fn find(sides: &[SideTerms; 2], word_models: &WordModels) -> Vec<Mismatch> {
    let findings = [
        (MismatchKind::Negation, negation::find(sides, word_models)),
        (MismatchKind::Question, on_either_side(sides, question::find)),
        (MismatchKind::Weekday, named_values::find(sides, TermKind::Weekday)),
        (MismatchKind::Month, named_values::find(sides, TermKind::Month)),
        (MismatchKind::Language, named_values::find(sides, TermKind::Language)),
        (MismatchKind::Currency, named_values::find(sides, TermKind::Currency)),
        (MismatchKind::Unit, units::find(sides)),
        (MismatchKind::Address, addresses::find(sides)),
        (MismatchKind::Placeholder, placeholders::find(sides)),
        (MismatchKind::Remark, on_either_side(sides, labels::find_remark)),
        (MismatchKind::WikiLabel, on_either_side(sides, labels::find_wiki_label)),
    ];
    findings.into_iter().filter_map(|(kind, spans)| Some(Mismatch { kind, spans: spans? })).collect()
}
