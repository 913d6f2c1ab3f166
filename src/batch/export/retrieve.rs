//! For `--domain`: how like the domain's text each pooled pair is.

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::score::domain::{Background, DomainText};
use bitextd_core::text::Words;

use super::pool::Entry;
use super::select::Direction;
use crate::batch::spill::SpillFile;

/// The sample's sentences, and their language. That is the set's source, or else, if records came
/// the other way round, theirs.
pub fn source_text(
    sample: &DomainText,
    direction: Direction,
    is_reversible: bool,
) -> anyhow::Result<(Lang, Vec<Words<'_>>)> {
    let read = |lang| sample.in_language(lang).map(|sentences| (lang, sentences));
    read(direction.src)
        .or_else(|error| if is_reversible { read(direction.tgt).or(Err(error)) } else { Err(error) })
}

/// Sets each entry's similarity, by its side in `lang`.
pub fn measure(
    entries: &mut [Entry],
    text: &SpillFile,
    langs: LangPair,
    lang: Lang,
    sample: &[Words],
) -> anyhow::Result<()> {
    let (mut background, mut buffer, side) =
        (Background::new(sample), Vec::new(), usize::from(lang == langs.second));
    for entry in entries.iter() {
        background.add(&Words::new(entry.read(text, &mut buffer)?.0[side], lang));
    }
    let similarity = background.similarity();
    for entry in entries {
        entry.similarity = similarity.of(&Words::new(entry.read(text, &mut buffer)?.0[side], lang));
    }
    Ok(())
}
