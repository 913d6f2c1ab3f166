//! Runs every check of the rule `mismatch`.

use super::finding::{Mismatch, MismatchKind, Spans, on_either_side};
use super::{addresses, labels, named_values, negation, placeholders, question, units};
use crate::language::LangTag;
use crate::models::lexicon::WordModels;
use crate::score::filter::terms::{SideTerms, TermKind};
use crate::text::Words;

/// The sides are in the order of the language pair.
pub fn find(sides: &[SideTerms; 2], word_models: &WordModels) -> Vec<Mismatch> {
    with_other_findings(negation::find(sides, word_models), sides)
}

/// Finds again, with no models, why the rule has dropped a pair. The spans are in the order of `texts`.
///
/// Only a negation needs models, which may clear it. So it is named where nothing else can have been the cause.
pub fn recall(texts: [&str; 2], tags: [LangTag; 2]) -> Vec<Mismatch> {
    let words = [0, 1].map(|side| Words::new(texts[side], tags[side].lang));
    let sides = [0, 1].map(|side| SideTerms::of(&words[side], tags[side]));
    let found = with_other_findings(None, &sides);
    if found.is_empty() { with_other_findings(negation::find_unconfirmed(&sides), &sides) } else { found }
}

fn with_other_findings(negation: Option<Spans>, sides: &[SideTerms; 2]) -> Vec<Mismatch> {
    let findings = [
        (MismatchKind::Negation, negation),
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
