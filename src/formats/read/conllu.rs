//! Opens the CoNLL-U files of `parse` and `train parser`. The core knows their syntax.

use std::io::BufRead;
use std::path::Path;

use anyhow::Result;
use bitextd_core::language::Lang;
use bitextd_core::models::syntax::conllu::ConlluReader;
use bitextd_core::models::syntax::train::treebank::{self, TreebankSentence};

use crate::formats::text::open_text;

pub fn open_conllu(path: &Path) -> Result<ConlluReader<impl BufRead>> {
    let file = open_text(path)?;
    let name = file.name().to_owned();
    Ok(ConlluReader::new(file, name))
}

pub fn read_treebank(path: &Path, lang: Lang) -> Result<Vec<TreebankSentence>> {
    treebank::read(open_conllu(path)?, lang)
}
