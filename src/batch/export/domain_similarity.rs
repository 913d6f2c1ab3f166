//! For `--domain`: how like the domain's text each pooled pair is.

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::score::domain::{Background, DomainText};
use bitextd_core::text::Words;

use super::pooled_pair::PooledPair;
use crate::batch::spill::SpillFile;

/// The sentences of a domain's text, tokenised in the language that they turned out to have.
pub struct DomainSample<'a> {
    lang: Lang,
    sentences: Vec<Words<'a>>,
}

impl<'a> DomainSample<'a> {
    /// Reads the text in `lang`, or failing that in `fallback`. An error is always about `lang`.
    pub fn new(text: &'a DomainText, lang: Lang, fallback: Option<Lang>) -> anyhow::Result<Self> {
        let read_in = |lang| text.sentences_in(lang).map(|sentences| DomainSample { lang, sentences });
        read_in(lang).or_else(|error| fallback.and_then(|lang| read_in(lang).ok()).ok_or(error))
    }

    /// Sets each pair's similarity, by its side in the language of the sample.
    pub fn set_similarities(
        &self,
        pairs: &mut [PooledPair],
        texts: &SpillFile,
        langs: LangPair,
    ) -> anyhow::Result<()> {
        let side = usize::from(self.lang == langs.second);
        let mut buffer = Vec::new();
        let mut background = Background::new(&self.sentences);
        for pair in pairs.iter() {
            let sentence = pair.read_text(texts, &mut buffer)?.sides[side];
            background.add(&Words::new(sentence, self.lang));
        }
        let similarity = background.domain_model();
        for pair in pairs {
            let sentence = pair.read_text(texts, &mut buffer)?.sides[side];
            pair.domain_similarity = similarity.similarity_of(&Words::new(sentence, self.lang));
        }
        Ok(())
    }
}
