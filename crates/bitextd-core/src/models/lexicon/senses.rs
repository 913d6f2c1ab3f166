//! Finds the stems of a lexicon that stand for a word.

use super::model::{Lexicon, Side};
use super::sentence::Sense;
use super::spelling;
use crate::language::Lang;
use crate::models::analyser::{Analyser, Found};
use crate::text::{TokenKind, WordKey};

/// What the sense of a part or a beginning counts for, in a word that is not known whole.
const PART_WEIGHT: f32 = 0.6;
const BEGINNING_WEIGHT: f32 = 0.8;

/// A word's senses, and its frequency if the lexicon has the whole word.
pub type Senses = ([Sense; 3], Option<f32>);

/// A word of one side, with its stem by the profile of its language.
pub struct StemmedWord<'a> {
    pub folded: &'a str,
    pub stem: WordKey,
    pub kind: TokenKind,
    pub side: Side,
    pub lang: Lang,
}

impl Lexicon {
    pub(super) fn senses(&self, word: &StemmedWord) -> Senses {
        match &self.analyser {
            Some(analyser) if word.side == Side::First => self.senses_by_analyser(analyser, word),
            _ => self.senses_by_profile(word),
        }
    }

    /// What has been learnt is kept under the profile's stems, and so is a second sense of the word.
    fn senses_by_analyser(&self, analyser: &Analyser, word: &StemmedWord) -> Senses {
        let number = |stem| self.stem_number(Side::First, stem);
        let trained = analyser.find(word.folded, number).map(|found| match found {
            Found::Stem(stem) => Sense { stem, weight: 1.0 },
            Found::Beginning(stem) => Sense { stem, weight: BEGINNING_WEIGHT },
        });
        let learnt = number(word.stem).map(|stem| Sense { stem, weight: 1.0 });
        let frequency = trained.or(learnt).map(|sense| self.frequencies[0][sense.stem as usize]);
        let has_parts = trained.is_none() && matches!(word.kind, TokenKind::Word | TokenKind::Han);
        let parts = if has_parts { analyser.find_parts(word.folded, number) } else { Vec::new() };
        let parts = parts.into_iter().map(|(stem, _)| Sense { stem, weight: PART_WEIGHT });
        (first_three(trained.into_iter().chain(learnt).chain(parts)), frequency)
    }

    fn senses_by_profile(&self, &StemmedWord { folded, stem, kind, side, lang }: &StemmedWord) -> Senses {
        let number = |word: &str| self.stem_number(side, WordKey::of(&spelling::stem(word, lang)));
        let whole = self.stem_number(side, stem);
        let frequency = whole.map(|stem| self.frequencies[side as usize][stem as usize]);
        let weight = match frequency {
            None => PART_WEIGHT,
            Some(frequency) if frequency < 2e-5 => 0.2,
            Some(_) => 0.0,
        };
        // A rare Chinese word's characters add to what is known of it, and so do a compound's members.
        let has_parts = (kind == TokenKind::Han && weight > 0.0)
            || (kind == TokenKind::Word && folded.len() >= 7 && frequency.is_none());
        let parts =
            if has_parts { spelling::known_parts(folded, |part| number(part).is_some()) } else { Vec::new() };
        let parts = parts.into_iter().filter_map(number).map(|stem| Sense { stem, weight });
        (first_three(whole.map(|stem| Sense { stem, weight: 1.0 }).into_iter().chain(parts)), frequency)
    }
}

fn first_three(mut senses: impl Iterator<Item = Sense>) -> [Sense; 3] {
    std::array::from_fn(|_| senses.next().unwrap_or_default())
}
