//! Which language of a pair is the source, and which the target.

use std::fmt;
use std::str::FromStr;

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::spelled_as_text;

/// A language pair with a source and a target. It is spelled source first, as in `en-zh`.
#[derive(Clone, Copy, PartialEq)]
pub struct Direction {
    pub src: Lang,
    pub tgt: Lang,
}

impl Direction {
    pub fn langs(self) -> LangPair {
        LangPair::new(self.src, self.tgt)
    }

    pub fn reversed(self) -> Direction {
        Direction { src: self.tgt, tgt: self.src }
    }

    /// Turns two things from the order of the language pair into source and target, and back.
    pub fn order<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        self.langs().order(self.src, first, second).into()
    }
}

impl FromStr for Direction {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let langs: LangPair = label.parse()?;
        if langs.first == langs.second {
            return Err(format!("{label:?} is not a language pair (expected one such as zh-en)"));
        }
        let src = label.parse::<Lang>().map_err(|error| error.to_string())?;
        let (src, tgt) = langs.order(src, langs.first, langs.second);
        Ok(Direction { src, tgt })
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.src, self.tgt)
    }
}

spelled_as_text!(Direction);
