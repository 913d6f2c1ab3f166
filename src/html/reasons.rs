//! Lists the reasons for dropping and the flags, each with its meaning and some of its pairs.

use std::cmp::Reverse;

use bitextd_core::record::{Flag, Reason};
use bitextd_core::score::explanation::meaning_of;
use maud::{Markup, html};

use super::charts::{self, Colour};
use super::list::{Cell, List, Row, WantedRows};
use super::samples::{flag_tag, reason_tag, sample_list};
use crate::telemetry::{PairSummary, SampleDraw};

pub fn meaning_of_flag(flag: Flag) -> &'static str {
    match flag {
        Flag::PersonalData => "it has a mail address, a telephone number, an IBAN or a card number",
        Flag::Adult => "it has words of adult content",
        Flag::Unknown => "a newer release has flagged it",
    }
}

/// A reason or a flag.
struct Finding<'a> {
    code: &'static str,
    tag: Markup,
    colour: Colour,
    meaning: String,
    pairs: u64,
    draw: &'a SampleDraw<4>,
}

pub fn reasons_and_flags(summary: &PairSummary, wanted: &WantedRows) -> Markup {
    let findings = findings_of(summary);
    let most_pairs = findings.iter().map(|finding| finding.pairs).max().unwrap_or(0);
    let row = |finding: Finding| {
        let id = format!("reason-{}", finding.code);
        Row {
            name: finding.tag,
            bar: charts::bar(&[(finding.colour, finding.pairs)], most_pairs),
            cells: vec![
                Cell::count(finding.pairs),
                Cell::percent(finding.pairs, summary.all.verdicts.total()),
            ],
            reason: None,
            body: wanted.body_of(&id, || {
                html! { p { (finding.meaning) } (sample_list("Drawn at random", finding.draw.samples())) }
            }),
            is_open: false,
            id,
        }
    };
    let list = List {
        id: "reason-list",
        subject: "Reason or flag",
        columns: &["Pairs", "Of all pairs"],
        has_reasons: false,
        orders: &[],
    };
    html! {
        section id="reasons" {
            h2 { "Reasons and flags " small { "open a row for its meaning and some of its pairs" } }
            @if findings.is_empty() { p.quiet { "No pair is dropped or flagged." } }
            (list.draw(findings.into_iter().map(row).collect()))
        }
    }
}

/// The reasons come first, the most common at their head.
fn findings_of(summary: &PairSummary) -> Vec<Finding<'_>> {
    let mut findings = Vec::new();
    for (&reason, draw) in &summary.samples_by_reason {
        let remark = if reason == Reason::Mismatch { " The words are marked." } else { "" };
        findings.push(Finding {
            code: reason.code(),
            tag: reason_tag(reason),
            colour: Colour::Drop,
            meaning: format!("Dropped because {}.{remark}", meaning_of(reason)),
            pairs: summary.all.reasons[&reason],
            draw,
        });
    }
    findings.sort_by_key(|finding| Reverse(finding.pairs));
    for ((flag, pairs), draw) in Flag::ALL.into_iter().zip(summary.all.flags).zip(&summary.samples_by_flag) {
        let remark = "It is dropped only if filter.drop_flags lists the flag.";
        let meaning = format!("Flagged because {}. {remark}", meaning_of_flag(flag));
        findings.push(Finding {
            code: flag.code(),
            tag: flag_tag(flag),
            colour: Colour::Flag,
            meaning,
            pairs,
            draw,
        });
    }
    findings.retain(|finding| finding.pairs > 0);
    findings
}
