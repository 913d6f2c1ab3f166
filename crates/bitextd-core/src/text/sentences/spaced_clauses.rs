//! Finds the ends of sentences in a language, such as Thai, that marks them with a space alone.
//!
//! The same space stands between clauses, and around names and numbers. Where the rule cuts too often, the
//! aligner joins the pieces again.

use super::window::{first_bytes, last_bytes};
use crate::language::SpacedClauses;

/// A sentence has at least so many bytes, which are a third as many letters.
const SHORTEST_SENTENCE: usize = 60;

/// A shorter run of letters beside a space is likelier a name, a unit or an item of a list than a clause.
const SHORTEST_CLAUSE: usize = 42;

/// Whether the space between `sentence` and the `rest` of the paragraph ends the sentence.
pub(super) fn space_ends_sentence(sentence: &str, rest: &str, clauses: &SpacedClauses) -> bool {
    let is_own_letter = |c: char| !c.is_ascii() && !c.is_numeric();
    if !sentence.ends_with(is_own_letter)
        || !rest.starts_with(|c: char| is_own_letter(c) && c.is_alphabetic())
    {
        return false;
    }
    let before = last_bytes(sentence, SHORTEST_CLAUSE);
    let after = first_bytes(rest, SHORTEST_CLAUSE);
    if clauses.final_words.iter().any(|word| before.ends_with(word)) {
        return !clauses.continuing_words.iter().any(|word| after.starts_with(word));
    }
    sentence.len() >= SHORTEST_SENTENCE
        && rest.len() >= SHORTEST_SENTENCE
        && before.chars().chain(after.chars()).all(is_own_letter)
        && !clauses.continuing_words.iter().any(|word| after.starts_with(word))
        && !clauses.leading_words.iter().any(|word| before.ends_with(word))
}
