//! What `score` prints for a record, or for a line of a table.

use std::io::Write;

use bitextd_core::record::{Invalid, Pair, Reason, Verdict};

use crate::formats::read::TableLine;

/// The later steps of a pipeline that was built on Bicleaner AI look for a column of this name.
const SCORE_COLUMN: &str = "bicleaner_ai_score";

/// The pairs of one record, or why it has none.
pub type Outcome = Result<Vec<Pair>, Invalid>;

#[derive(Clone, Copy, PartialEq)]
pub enum LineForm {
    WithScore,
    ScoreOnly,
    /// The lines whose pairs are kept, as they stand.
    KeptOnly,
}

pub fn print_json(outcome: &Outcome, out: &mut Vec<u8>) {
    match outcome {
        Ok(pairs) => pairs.iter().for_each(|pair| print_json_line(pair, out)),
        Err(invalid) => print_json_line(invalid, out),
    }
}

fn print_json_line(record: &impl serde::Serialize, out: &mut Vec<u8>) {
    serde_json::to_writer(&mut *out, record).expect("a record is JSON");
    out.push(b'\n');
}

/// `outcome` is `None` for the header.
pub fn print_line(form: LineForm, line: &TableLine, outcome: Option<&Outcome>, out: &mut Vec<u8>) {
    let pair = outcome.and_then(|outcome| outcome.as_ref().ok()?.first());
    let score = match (outcome, pair) {
        (None, _) => SCORE_COLUMN.into(),
        (_, Some(pair)) if pair.reasons.iter().all(is_matter_of_degree) => format!("{:.3}", pair.score),
        _ => "0".to_owned(),
    };
    let printed = match form {
        LineForm::WithScore => {
            out.extend_from_slice(&line.bytes);
            writeln!(out, "{}{score}", line.delimiter)
        }
        LineForm::ScoreOnly => {
            line.bytes.split(|&byte| byte == b'\n').try_for_each(|_| writeln!(out, "{score}"))
        }
        LineForm::KeptOnly if outcome.is_none() || pair.is_some_and(|pair| pair.verdict == Verdict::Keep) => {
            out.extend_from_slice(&line.bytes);
            writeln!(out)
        }
        LineForm::KeptOnly => Ok(()),
    };
    printed.expect("a vector grows");
}

/// A line has no place for reasons. So a pair that is dropped for any other, such as being in a test set, gets 0.
fn is_matter_of_degree(reason: &Reason) -> bool {
    matches!(reason, Reason::LowScore | Reason::LowMatchDegree)
}
