//! A domain's text: its sentences, and whether they are in the language that they are needed in.

use std::collections::BTreeMap;

use anyhow::{bail, ensure};

use crate::language::Lang;
use crate::score::filter::language;
use crate::text::{self, Words};

/// The language is told from about this many paragraphs, spread over the text.
const PARAGRAPHS_TO_DETECT: usize = 500;

pub struct DomainText {
    name: String,
    paragraphs: Vec<String>,
}

impl DomainText {
    /// `name` is what messages call the text. The paragraphs are not yet cleaned.
    pub fn new<'a>(name: String, paragraphs: impl Iterator<Item = &'a str>) -> anyhow::Result<Self> {
        let mut paragraphs: Vec<String> = paragraphs.map(text::clean).collect();
        paragraphs.retain(|paragraph| paragraph.contains(char::is_alphabetic));
        ensure!(!paragraphs.is_empty(), "the domain text {name} has no words");
        Ok(DomainText { name, paragraphs })
    }

    /// The language of over half of the text. The detector knows 16, and takes any other for one of them.
    pub fn detected(&self) -> Option<Lang> {
        let mut widths = BTreeMap::<&str, f32>::new();
        for text in self.paragraphs.iter().step_by(1 + self.paragraphs.len() / PARAGRAPHS_TO_DETECT) {
            *widths.entry(whichlang::detect_language(text).three_letter_code()).or_default() +=
                text::width(text);
        }
        let all: f32 = widths.values().sum();
        widths.into_iter().find(|(_, width)| 2.0 * width > all)?.0.parse().ok()
    }

    /// The sentences that are in `lang`. It is an error if most of the text is in another language.
    pub fn in_language(&self, lang: Lang) -> anyhow::Result<Vec<Words<'_>>> {
        let sentences = self.paragraphs.iter().flat_map(|paragraph| text::sentences(paragraph, lang));
        let (kept, left_out): (Vec<_>, Vec<_>) = sentences
            .map(|text| Words::new(text, lang))
            .partition(|words| !language::check(words, lang, |_| false).wrong);
        let width =
            |part: &[Words]| part.iter().map(|words| f64::from(text::width(words.text()))).sum::<f64>();
        // Half of a file of pairs is in the other language.
        if 2.0 * width(&kept) > width(&left_out) && (lang == Lang::EN || !is_english(&kept)) {
            return Ok(kept);
        }
        let found = self.detected().filter(|found| *found != lang);
        let found = found.map_or(String::new(), |found| format!(", and seems to be in {found}"));
        bail!("the domain text {} is in the wrong language: it must be in {lang}{found}", self.name)
    }
}

/// The check of one sentence lets any text in Latin letters pass for a language that it does not know,
/// and English is the likeliest mistake. These words are about a tenth of English text.
fn is_english(sentences: &[Words]) -> bool {
    let words = sentences.iter().flat_map(|words| (0..words.len()).map(|n| words.folded(n)));
    let english =
        words.clone().filter(|word| matches!(*word, "the" | "and" | "of" | "that" | "with" | "you"));
    20 * english.count() > words.count()
}
