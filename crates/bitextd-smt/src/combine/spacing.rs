//! Writes a candidate's tokens with the white space that the outputs have between them.

use super::line::{Line, Output, Token};

/// So many tokens on each side tell which of an output's gaps is meant, as between `"` and a word.
const CONTEXT: usize = 4;

/// A candidate that is a system's output is written exactly as the weightiest such system wrote it.
pub fn write(line: &Line, tokens: &[Token], system_weights: &[f32]) -> String {
    let weight_of = |output: &Output| output.vote * system_weights[output.system];
    let same_outputs = line.outputs.iter().filter(|output| output.tokens == tokens);
    if let Some(text) = elect(same_outputs.map(|output| (output.text, weight_of(output)))) {
        return text.to_owned();
    }
    let mut text = String::new();
    if tokens.is_empty() {
        return text;
    }
    for gap in 0..=tokens.len() {
        let votes = line
            .outputs
            .iter()
            .filter_map(|output| Some((space_in(output, tokens, gap)?, weight_of(output))));
        text += elect(votes).unwrap_or(" ");
        text.extend(tokens.get(gap).map(|token| line.word(*token).spelling));
    }
    text
}

/// The text with the most votes. A tie goes to the first.
fn elect<'a>(votes: impl Iterator<Item = (&'a str, f32)>) -> Option<&'a str> {
    let mut totals: Vec<(&str, f32)> = Vec::new();
    for (text, vote) in votes {
        match totals.iter_mut().find(|(known, _)| *known == text) {
            Some((_, total)) => *total += vote,
            None => totals.push((text, vote)),
        }
    }
    totals.into_iter().rev().max_by(|(_, one), (_, other)| one.total_cmp(other)).map(|(text, _)| text)
}

/// What the output has between the same two tokens as stand before and after `gap`, if it has them together.
fn space_in<'a>(output: &Output<'a>, tokens: &[Token], gap: usize) -> Option<&'a str> {
    let (before, after) = tokens.split_at(gap);
    let likeness = |own_gap: usize| {
        let (own_before, own_after) = output.tokens.split_at(own_gap);
        let has_same_neighbours = own_before.last() == before.last() && own_after.first() == after.first();
        has_same_neighbours.then(|| {
            let leftward = own_before.iter().rev().zip(before.iter().rev());
            let count_alike = |pairs: &mut dyn Iterator<Item = (&Token, &Token)>| {
                pairs.take(CONTEXT).take_while(|(one, other)| one == other).count()
            };
            (count_alike(&mut { leftward }) + count_alike(&mut own_after.iter().zip(after)), own_gap)
        })
    };
    let (_, own_gap) = (0..=output.tokens.len()).filter_map(likeness).max()?;
    let start = own_gap.checked_sub(1).map_or(0, |previous| output.ranges[previous].end);
    let end = output.ranges.get(own_gap).map_or(output.text.len(), |next| next.start);
    Some(&output.text[start..end])
}
