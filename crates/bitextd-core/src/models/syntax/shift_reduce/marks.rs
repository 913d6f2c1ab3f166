//! Punctuation. The parser builds its tree over the other words, and sees marks only as features of
//! the gaps between them. The marks are attached to that tree afterwards, by the rules of UD.

use super::bracket::Bracket;
use super::clues::{PADDING, WordClues};
use crate::models::syntax::tag::Tag;
use crate::models::syntax::tag_guess::TagGuess;

/// Deeper brackets count as plain marks, which keeps the time linear.
const MAX_NESTING: usize = 6;

pub struct Punctuation {
    /// Whether each token is left out of the parse. At least one token is always kept.
    pub skipped: Vec<bool>,
    /// The opening and closing token of each pair of brackets, inner pairs first.
    pub pairs: Vec<(usize, usize)>,
}

impl Punctuation {
    pub fn find(clues: &[WordClues], guesses: &[TagGuess]) -> Punctuation {
        let mut skipped: Vec<bool> = guesses.iter().map(|guess| guess.best == Tag::Punct).collect();
        // A sentence of nothing but marks still needs a root.
        if !skipped.contains(&false)
            && let Some(first) = skipped.first_mut()
        {
            *first = false;
        }
        let mut pairs = Vec::new();
        let mut open: Vec<(Bracket, usize)> = Vec::new();
        for token in (0..skipped.len()).filter(|&token| skipped[token]) {
            let Some(bracket) = clues[token + PADDING].bracket else { continue };
            let partner = match bracket {
                Bracket::Open(_) => None,
                Bracket::Close(mark) => open.iter().rposition(|(other, _)| *other == Bracket::Open(mark)),
                Bracket::Quote => open.iter().rposition(|(other, _)| *other == Bracket::Quote),
            };
            if let Some(depth) = partner {
                pairs.push((open[depth].1, token));
                open.truncate(depth);
            } else if open.len() < MAX_NESTING && !matches!(bracket, Bracket::Close(_)) {
                open.push((bracket, token));
            }
        }
        Punctuation { skipped, pairs }
    }

    /// The marks just before token `start`.
    pub fn before(&self, start: usize) -> impl Iterator<Item = usize> {
        (0..start).rev().take_while(|&token| self.skipped[token])
    }

    /// Gives `dependent` the marks just before token `start`, where it meets the subtree of its head.
    pub fn attach_before(&self, start: usize, dependent: usize, heads: &mut [i32]) {
        for mark in self.before(start) {
            heads[mark] = dependent as i32;
        }
    }

    /// Attaches the marks at both ends to the root, and brackets to the head of what they enclose.
    pub fn attach_others(&self, root: usize, heads: &mut [i32]) {
        self.attach_before(heads.len(), root, heads);
        let leading_marks = self.skipped.iter().take_while(|&&skipped| skipped).count();
        self.attach_before(leading_marks, root, heads);
        for &(open, close) in &self.pairs {
            let has_head_outside =
                |&token: &usize| !self.skipped[token] && !(open as i32..close as i32).contains(&heads[token]);
            if let Some(head) = (open..close).rfind(has_head_outside) {
                heads[open] = head as i32;
                heads[close] = head as i32;
            }
        }
    }
}
