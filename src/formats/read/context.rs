//! What the reader of every format is given.

use bitextd_core::record::Limits;

use super::options::InputOptions;
use super::source::Source;
use crate::console::Console;
use crate::formats::text::TextOptions;

pub struct ReadContext {
    pub options: InputOptions,
    pub limits: Limits,
    pub console: Console,
}

impl ReadContext {
    pub fn text_options(&self, source: &Source) -> TextOptions {
        TextOptions {
            encoding: self.options.encoding,
            langs: source.lang.map_or_else(|| self.options.langs(), |tag| vec![tag.lang]),
            console: self.console.clone(),
            is_live: self.options.is_live,
        }
    }
}
