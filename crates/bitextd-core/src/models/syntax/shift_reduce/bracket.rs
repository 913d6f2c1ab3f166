//! The marks that come in pairs.

/// A mark that opens or closes a stretch of text. Folding makes all quotation marks alike.
#[derive(Clone, Copy, PartialEq)]
pub enum Bracket {
    Open(char),
    /// This holds the opening character that the mark closes.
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
