//! A domain's text: its sentences, and whether they are in the language that they are needed in.

use std::collections::BTreeMap;

use anyhow::{bail, ensure};

use crate::language::{Guess, Lang};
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

    /// The language of over half of the text.
    pub fn detected_lang(&self) -> Option<Lang> {
        let mut width_by_lang = BTreeMap::<Option<Lang>, f32>::new();
        for paragraph in self.paragraphs.iter().step_by(1 + self.paragraphs.len() / PARAGRAPHS_TO_DETECT) {
            let lang = Guess::of(paragraph).map(|guess| guess.lang);
            *width_by_lang.entry(lang).or_default() += text::width(paragraph);
        }
        let total_width: f32 = width_by_lang.values().sum();
        let (lang, _) = width_by_lang.into_iter().find(|(_, width)| 2.0 * width > total_width)?;
        lang
    }

    /// The sentences that are in `lang`. It is an error if most of the text is in another language.
    pub fn sentences_in(&self, lang: Lang) -> anyhow::Result<Vec<Words<'_>>> {
        let sentences = self.paragraphs.iter().flat_map(|paragraph| text::sentences(paragraph, lang));
        let (kept, left_out): (Vec<_>, Vec<_>) = sentences
            .map(|sentence| Words::new(sentence, lang))
            .partition(|words| !language::check(words, lang, |_| false).is_wrong);
        // A third is enough, since half of a file of pairs is in the other language.
        let keeps_enough = 2.0 * total_width(&kept) > total_width(&left_out);
        if keeps_enough && (lang.is_english() || !seems_english(&kept)) {
            return Ok(kept);
        }
        let hint = match self.detected_lang() {
            Some(detected) if detected != lang => format!(", and seems to be in {detected}"),
            _ => String::new(),
        };
        bail!("the domain text {} is in the wrong language: it must be in {lang}{hint}", self.name)
    }
}

fn total_width(sentences: &[Words]) -> f64 {
    sentences.iter().map(|words| f64::from(text::width(words.text()))).sum()
}

/// The check of one sentence lets any text in Latin letters pass for a language that it does not know,
/// and English is the likeliest mistake. Its telltale words are about a tenth of English text.
fn seems_english(sentences: &[Words]) -> bool {
    let telltale_words = &Lang::EN.profile().language_check.telltale_words;
    let tokens = sentences.iter().flat_map(|words| (0..words.len()).map(|index| words.folded(index)));
    let telltale_count = tokens.clone().filter(|token| telltale_words.contains(token)).count();
    20 * telltale_count > tokens.count()
}
