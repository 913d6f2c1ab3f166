//! Punctuation. The parser builds its tree over the other words, and sees marks only as features of
//! the gaps between them. The marks are hung on that tree afterwards, by the rules of UD.

use super::clues::{Clues, PADDING};
use super::tag::Tag;
use super::tagger::Guess;

/// Deeper brackets count as plain marks, which keeps the time linear.
const MAX_NESTING: usize = 6;

/// A mark that opens or closes a stretch of text. Folding makes all quotation marks alike.
#[derive(Clone, Copy, PartialEq)]
pub enum Bracket {
    Open(char),
    /// Holds the character that it closes.
    Close(char),
    Quote,
}

impl Bracket {
    pub fn of(folded_mark: &str) -> Option<Bracket> {
        const OPENING: [char; 5] = ['(', '[', '{', '《', '〈'];
        const CLOSING: [char; 5] = [')', ']', '}', '》', '〉'];
        let first = folded_mark.chars().next()?;
        if matches!(folded_mark, "\"" | "``" | "''") {
            Some(Bracket::Quote)
        } else if OPENING.contains(&first) {
            Some(Bracket::Open(first))
        } else {
            CLOSING.iter().position(|&mark| mark == first).map(|n| Bracket::Close(OPENING[n]))
        }
    }
}

pub struct Marks {
    /// Whether each token is left out of the parse. Never all of them.
    pub skipped: Vec<bool>,
    /// The opening and closing token of each pair of brackets, inner pairs first.
    pub pairs: Vec<(usize, usize)>,
}

impl Marks {
    pub fn find(clues: &[Clues], guesses: &[Guess]) -> Marks {
        let mut skipped: Vec<bool> = guesses.iter().map(|guess| guess.best == Tag::Punct).collect();
        if let Some(first) = (!skipped.contains(&false)).then(|| skipped.first_mut()).flatten() {
            *first = false;
        }
        let (mut pairs, mut open) = (Vec::new(), Vec::<(Bracket, usize)>::new());
        for n in (0..skipped.len()).filter(|&n| skipped[n]) {
            let Some(bracket) = clues[n + PADDING].bracket else { continue };
            let partner = match bracket {
                Bracket::Open(_) => None,
                Bracket::Close(mark) => open.iter().rposition(|(other, _)| *other == Bracket::Open(mark)),
                Bracket::Quote => open.iter().rposition(|(other, _)| *other == Bracket::Quote),
            };
            if let Some(depth) = partner {
                pairs.push((open[depth].1, n));
                open.truncate(depth);
            } else if open.len() < MAX_NESTING && !matches!(bracket, Bracket::Close(_)) {
                open.push((bracket, n));
            }
        }
        Marks { skipped, pairs }
    }

    /// Gives `dependent` the marks just before token `start`, where it meets the subtree of its head.
    pub fn hang_before(&self, start: usize, dependent: usize, heads: &mut [i32]) {
        for mark in (0..start).rev().take_while(|&n| self.skipped[n]) {
            heads[mark] = dependent as i32;
        }
    }

    /// Hangs the marks at both ends on the root, and brackets on the head of what they enclose.
    pub fn hang_others(&self, root: usize, heads: &mut [i32]) {
        self.hang_before(heads.len(), root, heads);
        self.hang_before(self.skipped.iter().take_while(|&&skipped| skipped).count(), root, heads);
        for &(open, close) in &self.pairs {
            let leads_out = |&n: &usize| !self.skipped[n] && !(open as i32..close as i32).contains(&heads[n]);
            if let Some(head) = (open..close).rfind(leads_out) {
                (heads[open], heads[close]) = (head as i32, head as i32);
            }
        }
    }
}
