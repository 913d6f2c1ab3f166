//! A domain's text: its sentences, and whether they are in the language that they are needed in.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, ensure};

use crate::filter::language;
use crate::lang::Lang;
use crate::text::{self, Words};

/// The language is told from about this many paragraphs, spread over the text.
const PARAGRAPHS_TO_DETECT: usize = 500;

pub struct Sample {
    name: String,
    paragraphs: Vec<String>,
}

impl Sample {
    /// Each line is a paragraph, and so is each cell between tabs.
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        let name = path.display().to_string();
        let content = text::read_whole(path).with_context(|| format!("cannot use the domain text {name}"))?;
        let mut paragraphs: Vec<String> = content.split(['\n', '\r', '\t']).map(text::clean).collect();
        paragraphs.retain(|paragraph| paragraph.contains(char::is_alphabetic));
        ensure!(!paragraphs.is_empty(), "the domain text {name} has no words");
        Ok(Sample { name, paragraphs })
    }

    /// The language that most of the text is in, if it is one of the 16 that the detector knows.
    pub fn detected(&self) -> Option<Lang> {
        detected(&self.paragraphs)
    }

    /// The sentences that are in `lang`. It is an error if most of the text is in another language.
    pub fn in_language(&self, lang: Lang) -> anyhow::Result<Vec<Words<'_>>> {
        let sentences = self.paragraphs.iter().flat_map(|paragraph| text::sentences(paragraph, lang));
        let (mut kept, mut left_out) = (Vec::new(), 0.0);
        for words in sentences.map(|sentence| Words::new(sentence, lang)) {
            if language::check(&words, lang, |_| false).wrong {
                left_out += text::width(words.text());
            } else {
                kept.push(words);
            }
        }
        // Half of a file of pairs is in the other language.
        let is_enough = 2.0 * kept.iter().map(|words| text::width(words.text())).sum::<f32>() > left_out;
        ensure!(is_enough, self.wrong_language(lang));
        Ok(kept)
    }

    /// The same, for the source of a language pair. The checks of a sentence know few languages, so
    /// this also makes sure that the text is not the target's.
    pub fn as_source(&self, source: Lang, target: Lang) -> anyhow::Result<Vec<Words<'_>>> {
        let sentences = self.in_language(source)?;
        let texts: Vec<&str> = sentences.iter().map(Words::text).collect();
        ensure!(source.uses_han() || detected(&texts) != Some(target), self.wrong_language(source));
        Ok(sentences)
    }

    fn wrong_language(&self, wanted: Lang) -> String {
        let found = self.detected().filter(|found| *found != wanted);
        let found = found.map_or(String::new(), |found| format!(", and seems to be in {found}"));
        format!("the domain text {} is in the wrong language: it must be in {wanted}{found}", self.name)
    }
}

/// The language of over half of the text.
fn detected(paragraphs: &[impl AsRef<str>]) -> Option<Lang> {
    let mut widths = BTreeMap::<&str, f32>::new();
    for paragraph in paragraphs.iter().step_by(1 + paragraphs.len() / PARAGRAPHS_TO_DETECT) {
        let text = paragraph.as_ref();
        *widths.entry(whichlang::detect_language(text).three_letter_code()).or_default() += text::width(text);
    }
    let all: f32 = widths.values().sum();
    widths.into_iter().find(|(_, width)| 2.0 * width > all)?.0.parse().ok()
}
