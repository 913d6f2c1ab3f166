//! Whether a text is in the language that it claims.
//!
//! It is not if its script is wrong, or if the detector names another language and is borne out: by that
//! language's small words, by letters that the claimed language lacks, or by a clear verdict on a long
//! enough text. So the detector never drops a short pair alone. A short text is also wrong if its words are
//! common in another language and not in its own.

mod own_words;
mod script;
mod small_words;
#[cfg(test)]
mod tests;
mod word_vote;

use self::own_words::OwnWords;
use self::small_words::SmallWordCounts;
use crate::language::{Guess, Lang, LangTag};
use crate::text::Words;

/// With fewer words, the detector is not asked.
const FEWEST_WORDS: usize = 3;
/// Names and titles are in any language, and have few words in lower case.
const FEWEST_COMMON_WORDS: usize = 2;
/// Foreign letters bear the detector out from this many characters on.
const FEWEST_CHARS_WITH_FOREIGN_LETTERS: usize = 15;
/// The detector is believed with nothing to bear it out from this many words and characters on.
const FEWEST_WORDS_ALONE: usize = 4;
const FEWEST_CHARS_ALONE: usize = 25;
/// The least fit, and the least fit times characters, of a guess that is believed alone. The detector's
/// mistakes are mostly on text that is typical of no language.
const LEAST_FIT: f32 = 0.45;
const LEAST_TOTAL_FIT: f32 = 20.0;
/// A close relative must fit so many times as well as the claimed language, and by so many points in all.
const RELATIVE_FIT_RATIO: f32 = 1.2;
const RELATIVE_LEAD: f32 = 8.0;
/// Where small words suffice, one for this many tokens spares the detector.
const TOKENS_PER_SMALL_WORD: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct LanguageCheck {
    /// Whether the text is in another language than it claims.
    pub is_wrong: bool,
    /// How many more small words some other language has in the text than its own, if any.
    pub foreign_words: u32,
}

/// How far the text of a language is checked.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CheckDepth {
    Nothing,
    Script,
    /// It is told from other languages of its script too.
    Language,
}

impl CheckDepth {
    pub fn of(tag: LangTag) -> Self {
        if Guess::can_be(tag.lang) && !tag.names_unusual_script() {
            CheckDepth::Language
        } else if tag.named_script().or(tag.lang.profile().script).is_some() {
            CheckDepth::Script
        } else {
            CheckDepth::Nothing
        }
    }
}

/// `is_quoted` tells of each token whether the other side has it too. Such words do not count, since they
/// may be a name or a quoted title.
pub fn check(words: &Words, tag: impl Into<LangTag>, is_quoted: impl Fn(usize) -> bool) -> LanguageCheck {
    let tag = tag.into();
    let lang = tag.lang;
    if script::is_in_wrong_script(words, tag) {
        return LanguageCheck { is_wrong: true, foreign_words: 0 };
    }
    // Chinese and Japanese are told apart by their scripts.
    if lang.uses_han() {
        return LanguageCheck::default();
    }
    let small_words = SmallWordCounts::of(words, &is_quoted);
    let own_count = small_words.in_lang(lang);
    let foreign_words = own_count.map_or(0, |own_count| small_words.highest() - own_count);
    let is_plainly_right = lang.profile().language_check.small_words_suffice
        && foreign_words == 0
        && own_count.is_some_and(|own_count| own_count as usize * TOKENS_PER_SMALL_WORD >= words.len());
    let is_wrong = !is_plainly_right
        && (is_in_another_language(&OwnWords::of(words, lang, &is_quoted), tag, &small_words)
            || (CheckDepth::of(tag) == CheckDepth::Language
                && word_vote::is_outvoted(words, lang, &is_quoted)));
    LanguageCheck { is_wrong, foreign_words }
}

fn is_in_another_language(words: &OwnWords, tag: LangTag, small_words: &SmallWordCounts) -> bool {
    if words.count() < FEWEST_WORDS || words.common_word_count() < FEWEST_COMMON_WORDS {
        return false;
    }
    let Some(rival) = Guess::of(&words.text).filter(|guess| !guess.allows(tag.lang)) else { return false };
    if CheckDepth::of(tag) != CheckDepth::Language {
        return false;
    }
    let suspicion = Suspicion {
        words,
        claimed: tag.lang,
        rival,
        own_fit: Guess::expecting(tag.lang, &words.text)
            .filter(|guess| guess.allows(tag.lang))
            .map(|guess| guess.fit),
        lead_by_letters: words.lead_by_letters(rival.lang, tag.lang),
        small_words,
    };
    suspicion.is_borne_out()
}

/// The detector has named another language than the claimed one.
struct Suspicion<'a> {
    words: &'a OwnWords,
    claimed: Lang,
    rival: Guess,
    /// How well the text fits the claimed language, or `None` if that loses even with a head start.
    own_fit: Option<f32>,
    lead_by_letters: isize,
    small_words: &'a SmallWordCounts,
}

impl Suspicion<'_> {
    fn is_borne_out(&self) -> bool {
        if self.lead_by_letters < 0 {
            return false;
        }
        self.is_shown_by_small_words()
            || self.is_shown_by_letters()
            || (self.is_beyond_doubt() && !self.lacks_small_words_of_rival())
    }

    fn is_shown_by_small_words(&self) -> bool {
        let counts = self.small_words.in_lang(self.claimed).zip(self.small_words.in_lang(self.rival.lang));
        let Some((own_count, rival_count)) = counts else { return false };
        let leads_unopposed = rival_count > own_count
            && own_count <= 1
            && self.words.common_word_count() > FEWEST_COMMON_WORDS
            && self.rival_fits_better();
        rival_count >= own_count + 2 || leads_unopposed
    }

    fn is_shown_by_letters(&self) -> bool {
        self.lead_by_letters > 0
            && self.words.text.chars().count() >= FEWEST_CHARS_WITH_FOREIGN_LETTERS
            && self.rival_fits_better()
    }

    fn rival_fits_better(&self) -> bool {
        self.own_fit.is_none_or(|own_fit| self.rival.fit > own_fit)
    }

    fn is_beyond_doubt(&self) -> bool {
        let char_count = self.words.text.chars().count();
        if self.words.common_word_count() <= FEWEST_COMMON_WORDS
            || self.words.count() < FEWEST_WORDS_ALONE
            || char_count < FEWEST_CHARS_ALONE
            || !self.rival.is_clear
        {
            return false;
        }
        let fit = self.rival.fit;
        match self.own_fit {
            Some(own_fit) => {
                fit >= RELATIVE_FIT_RATIO * own_fit
                    && (fit - own_fit) * self.words.text.len() as f32 >= RELATIVE_LEAD
            }
            None => fit >= LEAST_FIT && fit * char_count as f32 >= LEAST_TOTAL_FIT,
        }
    }

    /// English terms stand in text of every language, so English must show small words of its own. Any other
    /// rival must only not have fewer than the claimed language.
    fn lacks_small_words_of_rival(&self) -> bool {
        let own_count = self.small_words.in_lang(self.claimed).unwrap_or(0);
        let needed = own_count + u32::from(self.rival.lang.is_english());
        self.small_words.in_lang(self.rival.lang).is_some_and(|rival_count| rival_count < needed)
    }
}
