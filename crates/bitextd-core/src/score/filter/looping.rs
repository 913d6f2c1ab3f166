//! The rule `looping`: one side says a word or a phrase again and again, as a translation system does that
//! has lost its place. A repetition that the other side has too is the author's.

use crate::text::{WordKey, Words, characters};

/// No longer phrase is looked for.
const LONGEST_PHRASE: usize = 12;

/// A side with fewer tokens in repetitions may only be emphatic: "very, very, very good".
const FEWEST_REPEATED_TOKENS: usize = 3;

/// A phrase that is said just twice is a loop from this many words on.
const FEWEST_WORDS_SAID_TWICE: usize = 6;

/// The longest stretch of a side that repeats the words just before it.
#[derive(Clone, Copy, Default)]
struct Repetition {
    /// How many words the stretch has.
    words: usize,
    is_loop: bool,
}

pub fn is_looping(sides: [&Words; 2]) -> bool {
    let [first, second] = sides.map(longest_repetition);
    let outdoes = |own: Repetition, other: Repetition| own.is_loop && own.words > 3 * other.words;
    (outdoes(first, second) && !has_drawn_out_word(sides[1]))
        || (outdoes(second, first) && !has_drawn_out_word(sides[0]))
}

fn longest_repetition(side: &Words) -> Repetition {
    let keys: Vec<WordKey> =
        side.tokens().iter().filter(|token| token.is_word()).map(|token| token.key).collect();
    let mut longest = Repetition::default();
    for phrase_length in 1..=LONGEST_PHRASE.min(keys.len() / 2) {
        let mut words = 0;
        for (key, earlier) in keys[phrase_length..].iter().zip(&keys) {
            words = if key == earlier { words + 1 } else { 0 };
            if words >= phrase_length {
                let is_said_thrice = words >= 2 * phrase_length && words >= FEWEST_REPEATED_TOKENS;
                longest.is_loop |= is_said_thrice || phrase_length >= FEWEST_WORDS_SAID_TWICE;
                longest.words = longest.words.max(words);
            }
        }
    }
    longest
}

/// Laughter and cries are one word in one language and many in another: `hahaha`, `nooo`, `哈哈哈`.
fn has_drawn_out_word(side: &Words) -> bool {
    let letters: Vec<char> = side.run_together().chars().filter(|&c| characters::is_alphabetic(c)).collect();
    letters.windows(4).any(|run| run.iter().all(|letter| *letter == run[0]))
        || letters.windows(6).any(|run| run[..4] == run[2..])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;

    fn loops(lang: Lang, foreign: &str, english: &str) -> bool {
        is_looping([&Words::new(foreign, lang), &Words::new(english, Lang::EN)])
    }

    #[test]
    fn a_word_or_a_phrase_that_one_side_keeps_saying_is_a_loop() {
        assert!(loops(Lang::DE, "Wir verkaufen Brot.", "We sell bread bread bread bread."));
        assert!(loops(Lang::FR, "Il est parti de la gare, de la gare, de la gare.", "He left the station."));
        assert!(loops(Lang::ZH, "我们的产品质量质量质量质量质量很好。", "Our products are of good quality."));
    }

    #[test]
    fn emphasis_laughter_and_a_repetition_on_both_sides_are_not() {
        assert!(!loops(Lang::DE, "Das ist sehr gut.", "That is very, very, very good."));
        assert!(!loops(Lang::DE, "Hahahaha, gut.", "Ha ha ha ha, good."));
        assert!(!loops(Lang::FR, "Non, non, non, non, non !", "No, no, no, no!"));
    }
}
