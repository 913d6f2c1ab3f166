//! What the reader of every format is given.

use std::path::Path;

use bitextd_core::record::Limits;

use super::file_name::lang_in_name;
use super::options::InputOptions;
use crate::console::Console;
use crate::formats::text::{Text, TextOptions};

pub struct ReadContext {
    pub options: InputOptions,
    pub limits: Limits,
    pub console: Console,
}

impl ReadContext {
    pub fn text_options(&self, path: &Path) -> TextOptions {
        let langs = lang_in_name(path).map_or_else(|| self.options.langs(), |tag| vec![tag.lang]);
        TextOptions { encoding: self.options.encoding, langs, console: self.console.clone() }
    }

    pub fn open(&self, path: &Path) -> anyhow::Result<Text> {
        Text::open(path, self.text_options(path))
    }
}
