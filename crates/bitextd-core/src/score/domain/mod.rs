//! Domains: how like a sample of a field's text a sentence is.

mod sample;
mod similarity;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};

pub use self::sample::DomainText;
pub use self::similarity::Background;
use self::similarity::Similarity;
use crate::language::{Lang, LangPair};
use crate::text::Words;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub texts: Vec<PathBuf>,
}

/// The configured domains. A pair's similarity depends on no other pair, and on no learnt model.
#[derive(Default)]
pub struct Domains(BTreeMap<String, Vec<(Lang, Similarity)>>);

impl Domains {
    /// The name of the file at `path` gives the domain's name, and may give the language of its text.
    pub fn add(&mut self, path: &Path, sample: &DomainText) -> anyhow::Result<()> {
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let mut parts = file.split('.').filter(|part| !part.is_empty());
        let name = parts.next().unwrap_or_default();
        // Nearly any three letters, such as `txt`, are the code of some small language.
        let named = parts.find_map(|part| part.parse().ok().filter(|lang: &Lang| lang.as_str().len() == 2));
        let lang = named.or(sample.detected()).with_context(|| {
            format!("cannot tell the language of {}; name it as in {name}.de.txt", path.display())
        })?;
        let samples = self.0.entry(name.into()).or_default();
        ensure!(samples.iter().all(|(taken, _)| *taken != lang), "two files are the {lang} text of {name}");
        samples.push((lang, Similarity::against_general_text(&sample.in_language(lang)?, lang)));
        Ok(())
    }

    /// For each domain that has text in a language of the pair. `sides` are in the order of `langs`.
    pub fn similarities(&self, langs: LangPair, sides: [&Words; 2]) -> BTreeMap<String, f32> {
        let of_domain = |(name, samples): (&String, &Vec<(Lang, Similarity)>)| {
            let found = samples.iter().filter_map(|(lang, similarity)| {
                let side = [langs.first, langs.second].iter().position(|own| own == lang)?;
                Some(similarity.of(sides[side]))
            });
            let (sum, count) = found.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            (count > 0.0).then(|| (name.clone(), sum / count))
        };
        self.0.iter().filter_map(of_domain).collect()
    }
}
