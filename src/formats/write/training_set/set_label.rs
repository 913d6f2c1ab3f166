//! The languages of one training set, with the scripts and regions that were asked for.

use std::fmt;
use std::str::FromStr;

use bitextd_core::language::LangTag;
use bitextd_core::spelled_as_text;

use super::direction::Direction;

/// It is spelled source first, with underscores inside a tag, as in `zh_Hant-en` or `pt_BR-pt_PT`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SetLabel {
    pub src: LangTag,
    pub tgt: LangTag,
}

impl SetLabel {
    pub fn direction(self) -> Direction {
        Direction { src: self.src.lang, tgt: self.tgt.lang }
    }

    /// What files, keys and columns call the source and the target.
    pub fn side_names(self) -> [String; 2] {
        [self.src, self.tgt].map(LangTag::with_underscores)
    }
}

impl FromStr for SetLabel {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let parse = |tag: &str| tag.parse::<LangTag>().map_err(|error| error.to_string());
        match label.split('-').collect::<Vec<_>>()[..] {
            [src, tgt] if parse(src)?.differs_from(parse(tgt)?) => {
                Ok(SetLabel { src: parse(src)?, tgt: parse(tgt)? })
            }
            _ => Err(format!("{label:?} is not a language pair (expected one such as zh-en or zh_Hant-en)")),
        }
    }
}

impl fmt::Display for SetLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.side_names().join("-"))
    }
}

spelled_as_text!(SetLabel);
