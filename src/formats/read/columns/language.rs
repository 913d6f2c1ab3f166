//! Whether the text of a column is in some language. Crawls are noisy, so the cells vote.

use bitextd_core::language::{Guess, Lang, LangTag};

use super::cells::is_prose;

const MAX_VOTES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LangEvidence {
    For,
    /// Nine cells in ten are in other languages, mostly in this one.
    Against(Lang),
    /// The cells are too short or too mixed, or the detector does not know the language.
    Lacking,
}

impl LangEvidence {
    pub fn of<'a>(cells: impl Iterator<Item = &'a str>, tag: LangTag) -> Self {
        if !Guess::can_be(tag.lang) || tag.names_unusual_script() {
            return LangEvidence::Lacking;
        }
        let mut votes = 0;
        let mut plainly_for = 0;
        let mut rivals = Vec::new();
        for cell in cells.filter(|cell| is_prose(cell)).take(MAX_VOTES) {
            let Some(guess) = Guess::of(cell) else { continue };
            votes += 1;
            if guess.allows(tag.lang) {
                plainly_for += 1;
            } else if Guess::expecting(tag.lang, cell).is_some_and(|second| !second.allows(tag.lang)) {
                rivals.push(guess.lang);
            }
        }
        let count = |lang: Lang| rivals.iter().filter(|rival| **rival == lang).count();
        match rivals.iter().copied().max_by_key(|rival| count(*rival)) {
            Some(rival) if count(rival) >= 2 && rivals.len() * 10 >= votes * 9 => {
                LangEvidence::Against(rival)
            }
            _ if votes > 0 && plainly_for * 3 >= votes && rivals.len() * 2 < votes => LangEvidence::For,
            _ => LangEvidence::Lacking,
        }
    }
}
