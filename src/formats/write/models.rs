//! Writes a language pair's models under the names that `models.folder` knows.

use std::path::Path;

use anyhow::{Context, Result};
use bitextd_core::score::filter::Judge;

use super::destination::Destination;
use crate::formats::text::name_of;

/// The classifier goes with the lexicon, so that the folder alone gives the same scores.
pub fn save_models(judge: &Judge, folder: &Path) -> Result<()> {
    let langs = judge.word_models.langs;
    let lexicon =
        judge.word_models.lexicon.as_ref().with_context(|| format!("{langs} has no lexicon to save"))?;
    std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", name_of(folder)))?;
    // Both names are checked before either file is written, since the two belong together.
    let destination = |kind: &str| Destination::new(&folder.join(format!("{langs}.{kind}")), &[]);
    let files =
        [(destination("lexicon")?, lexicon.write()), (destination("classifier")?, judge.classifier.write())];
    for (destination, bytes) in files {
        destination.write(|out| Ok(out.write_all(&bytes)?))?;
    }
    Ok(())
}
