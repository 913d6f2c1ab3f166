//! The text rules: what can be told of a pair with no model.

use super::Settings;
use super::language::{self, LanguageCheck};
use super::numbers::{self, NumberMatch};
use crate::models::lexicon::WordModels;
use crate::record::Reason;
use crate::text::{self, Kind, Words};

/// Added to both widths, so that the ratio of two short texts says little.
const WIDTH_CUSHION: f32 = 10.0;

/// What the rules measure. The classifier uses the same measures.
#[derive(Clone, Debug)]
pub struct TextMeasures {
    /// The log of the second side's width over what the first side leads one to expect.
    pub length_ratio: f32,
    pub widths: [f32; 2],
    /// For each side, the share of its letters that is in words which the other side has too.
    pub copied: [f32; 2],
    pub letters: [f32; 2],
    pub languages: [LanguageCheck; 2],
    pub numbers: NumberMatch,
    broken: bool,
}

impl TextMeasures {
    pub fn of(word_models: &WordModels, sides: [&Words; 2]) -> Self {
        let langs = [word_models.langs.first, word_models.langs.second];
        let widths = sides.map(|side| text::width(side.text()));
        let expected = widths[0] * word_models.length_ratio().unwrap_or(1.0);
        let copies = [0, 1].map(|side| copies(sides[side], sides[1 - side]));
        let copied = [0, 1].map(|side| copied_share(sides[side], &copies[side]));
        // Where nearly all is copied, the copy is the text, and not a quotation in it.
        let quoted = |side: usize, n: usize| {
            copies[side][n] && copied[side] < 0.9 && sides[side].tokens()[n].span().len() > 2
        };
        TextMeasures {
            length_ratio: ((widths[1] + WIDTH_CUSHION) / (expected + WIDTH_CUSHION)).ln(),
            widths,
            copied,
            letters: sides.map(letter_share),
            languages: [0, 1].map(|side| language::check(sides[side], langs[side], |n| quoted(side, n))),
            numbers: numbers::compare(
                &text::quantities(sides[0], langs[0]),
                &text::quantities(sides[1], langs[1]),
            ),
            broken: sides.iter().any(|side| is_broken(side.text())),
        }
    }

    pub fn failures(&self, settings: &Settings) -> Vec<Reason> {
        settings.failures([
            (
                Reason::Untranslated,
                self.copied.iter().all(|share| *share >= settings.max_copied_share && *share > 0.0),
            ),
            (Reason::WrongLanguage, self.languages.iter().any(|check| check.wrong)),
            (Reason::LengthRatio, self.length_ratio.abs() > settings.max_length_ratio.ln()),
            (Reason::NumberMismatch, self.numbers.contradiction),
            (Reason::NotText, self.letters.iter().any(|share| *share < settings.min_letter_share)),
            (Reason::BrokenEncoding, self.broken),
        ])
    }
}

/// For each token, whether it is a word that `other` has too.
fn copies(words: &Words, other: &Words) -> Vec<bool> {
    let present = other.tokens().iter().fold(0u128, |bits, token| bits | 1 << (token.key.0 % 128));
    let has_twin = |token: &text::Token| {
        present >> (token.key.0 % 128) & 1 == 1 && other.tokens().iter().any(|twin| twin.key == token.key)
    };
    let apostrophes = [words, other].iter().all(|side| side.run_together().contains('\''));
    let has_contraction =
        |n| apostrophes && words.contraction(n).is_some_and(|word| other.run_together().contains(word));
    let is_copy =
        |(n, token): (usize, &text::Token)| token.is_word() && (has_twin(token) || has_contraction(n));
    words.tokens().iter().enumerate().map(is_copy).collect()
}

fn copied_share(words: &Words, copies: &[bool]) -> f32 {
    let sizes = words.tokens().iter().zip(copies).filter(|(token, _)| token.is_word());
    let (copied, all) = sizes.fold((0, 0), |(copied, all), (token, copy)| {
        (copied + usize::from(*copy) * token.span().len(), all + token.span().len())
    });
    copied as f32 / all.max(1) as f32
}

/// The share of the bytes that is in words. Hashes and part numbers are no words.
fn letter_share(words: &Words) -> f32 {
    let (mut letters, mut all) = (0, 0);
    for (token, surface) in words.tokens().iter().zip(words.surfaces()) {
        let is_code = token.kind == Kind::Word
            && surface.bytes().filter(u8::is_ascii_digit).count() * 4 > surface.len();
        let size = if token.kind == Kind::Mark { surface.chars().count() } else { surface.len() };
        letters += if token.is_word() && !is_code { size } else { 0 };
        all += size;
    }
    letters as f32 / all.max(1) as f32
}

/// Damage that cleaning cannot undo, because bytes were lost or the encoding was not UTF-8.
fn is_broken(text: &str) -> bool {
    if text.is_ascii() {
        return false;
    }
    // U+FFFD itself, its bytes read as GBK, and a curly quote that lost a byte.
    let marks = ["\u{fffd}", "锟斤拷", "â€"];
    // Two-byte Chinese read as Latin-1 is a long run of accents and signs, which no language writes.
    let mut run = 0;
    let mut previous = ' ';
    marks.iter().any(|mark| text.contains(mark))
        || text.chars().any(|c| {
            run = if ('¡'..='ÿ').contains(&c) { run + usize::from(c != previous) } else { 0 };
            previous = c;
            run >= 6
        })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::lexicon::Lexicon;

    fn failures(langs: &str, first: &str, second: &str) -> Vec<Reason> {
        let langs: crate::language::LangPair = langs.parse().unwrap();
        let word_models = WordModels::new(langs, Lexicon::builtin(langs), None);
        TextMeasures::of(&word_models, [&Words::new(first, langs.first), &Words::new(second, langs.second)])
            .failures(&Settings::default())
    }

    #[test]
    fn a_faithful_pair_breaks_no_rule() {
        for (langs, first, second) in [
            ("zh-en", "好。", "All right, then."),
            (
                "zh-en",
                "不可持续的城市化加剧了不平等。",
                "Unsustainable urbanisation has exacerbated inequality.",
            ),
            ("zh-en", "在 macOS 上安装 Docker Desktop", "Install Docker Desktop on macOS"),
            ("de-en", "Das Modell RX-78B2 wiegt 4,5 kg.", "The RX-78B2 model weighs 4.5 kg."),
            ("fr-en", "Il a lu « The Lord of the Rings » hier.", "He read The Lord of the Rings yesterday."),
        ] {
            assert_eq!(failures(langs, first, second), [], "{second}");
        }
    }

    #[test]
    fn each_rule_names_its_fault() {
        for (langs, first, second, reason) in [
            ("de-en", "FREE shipping, worldwide!", "Free shipping worldwide", Reason::Untranslated),
            ("de-en", "Don't show again", "Don’t show again!", Reason::Untranslated),
            ("fr-en", "L'eau, c'est tout", "L'eau, c'est tout", Reason::Untranslated),
            ("zh-en", "You aren’t using it.", "You aren’t using it.", Reason::Untranslated),
            (
                "zh-en",
                "好的。",
                "Very well, we shall send you the parcel by the end of next week.",
                Reason::LengthRatio,
            ),
            ("de-en", "a1b2c3 9f8e7d | 12", "a1b2c3 -- 12", Reason::NotText),
            ("de-en", "https://example.org/de", "https://example.org/en", Reason::NotText),
            ("de-en", "Sch\u{fffd}ne Gr\u{fffd}\u{fffd}e", "Best wishes", Reason::BrokenEncoding),
            ("zh-en", "ÄãºÃ£¬ÊÀ½ç", "Hello, world", Reason::BrokenEncoding),
        ] {
            assert!(failures(langs, first, second).contains(&reason), "{second}");
        }
    }
}
