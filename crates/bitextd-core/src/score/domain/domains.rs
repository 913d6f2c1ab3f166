//! The domains that the settings name, and a pair's similarity to each.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};

use super::sample::DomainText;
use super::similarity::DomainModel;
use crate::language::{Lang, LangPair};
use crate::text::Words;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub texts: Vec<PathBuf>,
}

/// The configured domains. A pair's similarity depends on no other pair, and on no learnt model.
#[derive(Default)]
pub struct Domains {
    /// Each domain has a model for every language that it has a text in.
    models_by_name: BTreeMap<String, Vec<(Lang, DomainModel)>>,
}

impl Domains {
    /// The name of the file at `path` gives the domain's name, and may give the language of its text.
    pub fn add(&mut self, path: &Path, sample: &DomainText) -> anyhow::Result<()> {
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut parts = file_name.split('.').filter(|part| !part.is_empty());
        let name = parts.next().unwrap_or_default();
        // Nearly any three letters, such as `txt`, are the code of some small language.
        let named_lang =
            parts.filter_map(|part| part.parse::<Lang>().ok()).find(|lang| lang.as_str().len() == 2);
        let lang = named_lang.or_else(|| sample.detected_lang()).with_context(|| {
            format!("cannot tell the language of {}; name it as in {name}.de.txt", path.display())
        })?;
        let models = self.models_by_name.entry(name.into()).or_default();
        ensure!(models.iter().all(|(taken, _)| *taken != lang), "two files are the {lang} text of {name}");
        models.push((lang, DomainModel::against_general_text(&sample.sentences_in(lang)?, lang)));
        Ok(())
    }

    /// The pair's similarity to each domain that has text in one of its languages, or the mean of two if it
    /// has text in both. `sides` are in the order of `langs`.
    pub fn similarities(&self, langs: LangPair, sides: [&Words; 2]) -> BTreeMap<String, f32> {
        let mut similarities = BTreeMap::new();
        for (name, models) in &self.models_by_name {
            let mut sum = 0.0;
            let mut count = 0.0;
            for (lang, model) in models {
                if let Some(side) = [langs.first, langs.second].iter().position(|own| own == lang) {
                    sum += model.similarity_of(sides[side]);
                    count += 1.0;
                }
            }
            if count > 0.0 {
                similarities.insert(name.clone(), sum / count);
            }
        }
        similarities
    }
}
