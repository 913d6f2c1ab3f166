//! Scores consecutive lines of one file.

use std::collections::BTreeSet;

use bitextd_core::language::{LangPair, LangTag};
use bitextd_core::record::{Input, Invalid, LangDefaults};
use bitextd_core::score::Candidate;

use super::columns::Columns;
use super::exported_row;
use crate::batches::in_batches;
use crate::json_scorer::JsonScorer;

pub struct Lines<'a> {
    pub file_name: &'a str,
    pub first_number: usize,
    pub lines: &'a [&'a [u8]],
}

#[derive(Default)]
pub struct ScoredLines {
    pub columns: Columns,
    pub first_invalid: Option<Invalid>,
    /// The language pairs for which `clean` would learn a lexicon.
    pub wanting_to_learn: BTreeSet<LangPair>,
}

impl JsonScorer {
    /// Aligns and judges input records.
    pub fn judge_lines(&self, lines: &Lines, langs: LangDefaults) -> ScoredLines {
        let limits = &self.settings.limits;
        self.gather(lines, |records| {
            self.judge(
                records.iter().map(|(origin, json)| Input::parse(json, origin, langs, limits)).collect(),
            )
        })
    }

    /// Finds the phrase pairs of an export's rows, whose source and target have `tags`.
    pub fn link_exported_lines(&self, lines: &Lines, tags: [LangTag; 2]) -> ScoredLines {
        self.gather(lines, |records| {
            records
                .iter()
                .map(|(origin, json)| exported_row::candidate_of(json, origin, tags, self))
                .collect()
        })
    }

    /// `score` gets a batch of the lines that are not blank, each behind its place.
    fn gather(
        &self,
        lines: &Lines,
        score: impl Fn(&[(String, &[u8])]) -> Vec<Result<Candidate, Invalid>>,
    ) -> ScoredLines {
        let mut scored = ScoredLines::default();
        for batch in in_batches(lines.lines, lines.first_number, 1) {
            let numbered_lines = (batch.first_position..).zip(batch.records);
            let records: Vec<_> = numbered_lines
                .filter(|(_, line)| !is_blank(line))
                .map(|(number, line)| (format!("{}:{number}", lines.file_name), *line))
                .collect();
            for result in score(&records) {
                match result {
                    Ok(candidate) => {
                        scored.wanting_to_learn.insert(candidate.pair.langs());
                        scored.columns.push_candidate(candidate, &self.settings);
                    }
                    Err(invalid) => {
                        scored.columns.push_invalid(&invalid);
                        scored.first_invalid.get_or_insert(invalid);
                    }
                }
            }
        }
        scored.wanting_to_learn.retain(|langs| self.scorer.models.learns(*langs));
        scored
    }
}

/// Old tools of DOS end a file with a line of Ctrl-Z.
fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a)
}
