//! The part of a side that shows its language: no numbers, no addresses, and no words of the other side.

use unicode_script::Script;

use crate::language::{Alphabet, Lang};
use crate::text::Words;

/// Text that is all in capitals is taken for a sentence, and not for a name, from this many words on.
const FEWEST_WORDS_IN_CAPITALS: usize = 5;

/// Words as written, with one space between them.
pub struct OwnWords {
    pub text: String,
    count: usize,
    capitalised_count: usize,
    capitalises_nouns: bool,
    is_sentence_in_capitals: bool,
}

impl OwnWords {
    pub fn of(words: &Words, lang: Lang, is_quoted: impl Fn(usize) -> bool) -> Self {
        let profile = lang.profile();
        let ascii_is_foreign = profile.script.is_some_and(|script| script != Script::Latin);
        let mut text = String::with_capacity(words.text().len());
        let mut previous_end = 0;
        let mut count = 0;
        let mut capitalised_count = 0;
        for (index, (token, surface)) in words.tokens().iter().zip(words.surfaces()).enumerate() {
            if !token.is_word() || is_quoted(index) || (ascii_is_foreign && surface.is_ascii()) {
                continue;
            }
            // The detector knows words whole, so what the tokeniser has cut off is joined again.
            if text.is_empty() || token.span().start != previous_end {
                text.extend((count > 0).then_some(' '));
                count += 1;
                capitalised_count += usize::from(words.has_capital(index));
            }
            text.push_str(surface);
            previous_end = token.span().end;
        }
        let is_sentence_in_capitals = count >= FEWEST_WORDS_IN_CAPITALS && !text.contains(char::is_lowercase);
        let capitalises_nouns = profile.capitalises_nouns;
        OwnWords { text, count, capitalised_count, capitalises_nouns, is_sentence_in_capitals }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// How many words are surely no part of a name or a title, which may be in any language.
    pub fn common_word_count(&self) -> usize {
        if self.is_sentence_in_capitals { self.count } else { self.count - self.capitalised_count }
    }

    /// How many more words have a letter of `rival` that `claimed` lacks than the other way round. It is 0
    /// unless both alphabets are known, and of one script.
    pub fn lead_by_letters(&self, rival: Lang, claimed: Lang) -> isize {
        let (Some(rival), Some(claimed)) = (Alphabet::of(rival), Alphabet::of(claimed)) else { return 0 };
        if !rival.shares_a_letter_with(&claimed) {
            return 0;
        }
        self.words_with_a_letter_only_of(&rival, &claimed) as isize
            - self.words_with_a_letter_only_of(&claimed, &rival) as isize
    }

    /// The letters of ASCII do not count, since loan words bring them into every Latin alphabet.
    fn words_with_a_letter_only_of(&self, alphabet: &Alphabet, other: &Alphabet) -> usize {
        let is_telling =
            |letter: char| !letter.is_ascii() && alphabet.contains(letter) && !other.contains(letter);
        let words = self.text.split(' ').enumerate();
        words
            .filter(|(position, word)| *position == 0 || self.capitalises_nouns || !self.may_be_name(word))
            .filter(|(_, word)| word.chars().flat_map(char::to_lowercase).any(is_telling))
            .count()
    }

    fn may_be_name(&self, word: &str) -> bool {
        word.starts_with(char::is_uppercase) && !self.is_sentence_in_capitals
    }
}
