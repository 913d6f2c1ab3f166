//! The text rules: what can be told of a pair with no model.

use super::language::{self, LanguageCheck};
use super::numbers::{self, NumberMatch};
use super::settings::Settings;
use super::{encoding, looping};
use crate::language::LangTag;
use crate::models::lexicon::WordModels;
use crate::record::Reason;
use crate::text::{self, Token, TokenKind, Words};

/// This is added to both widths, so that the ratio of two short texts says little.
const WIDTH_CUSHION: f32 = 10.0;

/// Where this share of a side is copied, the copy is the text, and not a quotation in it.
const MOST_QUOTED_SHARE: f32 = 0.9;

/// What the rules measure. The classifier uses the same measures. Each array has the two sides.
#[derive(Clone, Debug)]
pub struct TextMeasures {
    /// The log of the second side's width over what the first side leads one to expect.
    pub length_ratio: f32,
    pub widths: [f32; 2],
    /// The share of a side's letters that is in words which the other side has too.
    pub copied_shares: [f32; 2],
    /// The share of a side's bytes that is in words.
    pub letter_shares: [f32; 2],
    pub languages: [LanguageCheck; 2],
    pub numbers: NumberMatch,
    has_broken_encoding: bool,
    is_looping: bool,
    /// Two variants of one language share most words, so there only the very same text is a copy.
    are_differing_variants: bool,
}

impl TextMeasures {
    /// For sides of which no script or region is known.
    pub fn of(word_models: &WordModels, sides: [&Words; 2]) -> Self {
        let tags = [word_models.langs.first, word_models.langs.second].map(LangTag::from);
        TextMeasures::of_tagged(word_models, sides, tags)
    }

    pub fn of_tagged(word_models: &WordModels, sides: [&Words; 2], tags: [LangTag; 2]) -> Self {
        let langs = [word_models.langs.first, word_models.langs.second];
        let widths = sides.map(|side| text::width(side.text()));
        let expected_width = widths[0] * word_models.length_ratio().unwrap_or(1.0);
        let is_copied = [0, 1].map(|side| copied_tokens(sides[side], sides[1 - side]));
        let copied_shares = [0, 1].map(|side| copied_share(sides[side], &is_copied[side]));
        let languages = [0, 1].map(|side| {
            let is_quoted = |index: usize| {
                is_copied[side][index]
                    && copied_shares[side] < MOST_QUOTED_SHARE
                    && sides[side].tokens()[index].span().len() > 2
            };
            language::check(sides[side], tags[side], is_quoted)
        });
        let quantities = [0, 1].map(|side| text::quantities(sides[side], langs[side]));
        TextMeasures {
            length_ratio: ((widths[1] + WIDTH_CUSHION) / (expected_width + WIDTH_CUSHION)).ln(),
            widths,
            copied_shares,
            letter_shares: sides.map(letter_share),
            languages,
            numbers: numbers::compare(&quantities[0], &quantities[1]),
            are_differing_variants: langs[0] == langs[1] && sides[0].text() != sides[1].text(),
            has_broken_encoding: (0..2)
                .any(|side| encoding::is_broken(sides[side], langs[side], sides[1 - side].text())),
            is_looping: looping::is_looping(sides),
        }
    }

    /// The rules that are on and that the pair breaks.
    pub fn broken_rules(&self, settings: &Settings) -> Vec<Reason> {
        let is_copy = |share: &f32| *share >= settings.max_copied_share && *share > 0.0;
        settings.failed_checks([
            (Reason::Untranslated, self.copied_shares.iter().all(is_copy) && !self.are_differing_variants),
            (Reason::WrongLanguage, self.languages.iter().any(|check| check.is_wrong)),
            (Reason::LengthRatio, self.length_ratio.abs() > settings.max_length_ratio.ln()),
            (Reason::NumberMismatch, self.numbers.contradiction),
            (Reason::NotText, self.letter_shares.iter().any(|share| *share < settings.min_letter_share)),
            (Reason::BrokenEncoding, self.has_broken_encoding),
            (Reason::Looping, self.is_looping),
        ])
    }
}

/// For each token, whether it is a word that `other` has too.
fn copied_tokens(words: &Words, other: &Words) -> Vec<bool> {
    let both_have_apostrophes = [words, other].iter().all(|side| side.run_together().contains('\''));
    let other_has_contraction = |index| {
        both_have_apostrophes
            && words.contraction(index).is_some_and(|word| other.run_together().contains(word))
    };
    let is_copied = |(index, token): (usize, &Token)| {
        token.is_word() && (other.contains(token.key) || other_has_contraction(index))
    };
    words.tokens().iter().enumerate().map(is_copied).collect()
}

fn copied_share(words: &Words, is_copied: &[bool]) -> f32 {
    let mut copied_bytes = 0;
    let mut word_bytes = 0;
    for (token, is_copied) in words.tokens().iter().zip(is_copied) {
        if token.is_word() {
            copied_bytes += usize::from(*is_copied) * token.span().len();
            word_bytes += token.span().len();
        }
    }
    copied_bytes as f32 / word_bytes.max(1) as f32
}

/// The share of the bytes that is in words. Hashes and part numbers are no words, and a mark counts as one
/// byte however it is encoded.
fn letter_share(words: &Words) -> f32 {
    let mut word_bytes = 0;
    let mut all_bytes = 0;
    for (token, surface) in words.tokens().iter().zip(words.surfaces()) {
        let is_code = token.kind == TokenKind::Word
            && surface.bytes().filter(u8::is_ascii_digit).count() * 4 > surface.len();
        let size = if token.kind == TokenKind::Mark { surface.chars().count() } else { surface.len() };
        if token.is_word() && !is_code {
            word_bytes += size;
        }
        all_bytes += size;
    }
    word_bytes as f32 / all_bytes.max(1) as f32
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::lexicon::Lexicon;

    fn failures(langs: &str, first: &str, second: &str) -> Vec<Reason> {
        let langs: crate::language::LangPair = langs.parse().unwrap();
        let word_models = WordModels::new(langs, Lexicon::builtin(langs), None);
        TextMeasures::of(&word_models, [&Words::new(first, langs.first), &Words::new(second, langs.second)])
            .broken_rules(&Settings::default())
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
