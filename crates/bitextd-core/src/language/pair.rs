//! A pair of languages, whichever of them is the source.

use std::fmt;
use std::str::FromStr;

use super::code::Lang;
use crate::spelled_as_text;

/// Two languages in their canonical order: English last, else alphabetical. Both directions of a
/// translation have the same `LangPair`. For two variants of one language, such as `pt-BR` and `pt-PT`, both
/// are that language, and a record's own direction is the order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LangPair {
    pub first: Lang,
    pub second: Lang,
}

impl LangPair {
    pub fn new(a: Lang, b: Lang) -> Self {
        let in_order = b.is_english() || (!a.is_english() && a < b);
        if in_order { LangPair { first: a, second: b } } else { LangPair { first: b, second: a } }
    }

    /// Puts the two sides of a record whose source is `src_lang` in canonical order. Applied to
    /// sides in canonical order, it gives the record's order back.
    pub fn order<T>(self, src_lang: Lang, src: T, tgt: T) -> (T, T) {
        if src_lang == self.first { (src, tgt) } else { (tgt, src) }
    }
}

impl FromStr for LangPair {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        let parse = |code: &str| code.parse::<Lang>().map_err(|error| error.to_string());
        match label.split('-').collect::<Vec<_>>()[..] {
            [a, b] => Ok(LangPair::new(parse(a)?, parse(b)?)),
            _ => Err(format!("{label:?} is not a language pair (expected one such as zh-en)")),
        }
    }
}

impl fmt::Display for LangPair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{}-{}", self.first, self.second))
    }
}

spelled_as_text!(LangPair);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn english_comes_last_and_other_languages_in_alphabetical_order() {
        assert_eq!(LangPair::new(Lang::EN, Lang::ZH).to_string(), "zh-en");
        assert_eq!(LangPair::new(Lang::DE, Lang::EN).to_string(), "de-en");
        assert_eq!(LangPair::new(Lang::FR, Lang::DE).to_string(), "de-fr");
        assert_eq!("en-zh".parse(), Ok(LangPair::new(Lang::ZH, Lang::EN)));
        assert!("zh-Hant-en".parse::<LangPair>().is_err());
    }
}
