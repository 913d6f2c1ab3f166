//! What the rule `mismatch` finds.

use std::ops::Range;

/// Some stretches of each side's text, in bytes. The sides are in the order of the language pair.
pub type Spans = [Vec<Range<usize>>; 2];

#[derive(Clone, Copy, Debug, PartialEq, strum::Display)]
pub enum MismatchKind {
    #[strum(serialize = "negation")]
    Negation,
    #[strum(serialize = "question against statement")]
    Question,
    #[strum(serialize = "weekday")]
    Weekday,
    #[strum(serialize = "month")]
    Month,
    #[strum(serialize = "language or country")]
    Language,
    #[strum(serialize = "currency")]
    Currency,
    #[strum(serialize = "unit")]
    Unit,
    #[strum(serialize = "address")]
    Address,
    #[strum(serialize = "placeholder")]
    Placeholder,
    #[strum(serialize = "remark about the translation")]
    Remark,
    #[strum(serialize = "wiki label")]
    WikiLabel,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mismatch {
    pub kind: MismatchKind,
    /// The words that caused it. A side has none where it only lacks what the other has.
    pub spans: Spans,
}

/// Runs a check that looks for something on one side alone, both ways round.
pub(super) fn on_either_side<T>(
    sides: &[T; 2],
    check: impl Fn(&T, &T) -> Option<Range<usize>>,
) -> Option<Spans> {
    (0..2).find_map(|side| {
        let mut spans = Spans::default();
        spans[side].push(check(&sides[side], &sides[1 - side])?);
        Some(spans)
    })
}
