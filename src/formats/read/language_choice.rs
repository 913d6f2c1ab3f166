//! Chooses the source and the target among the languages that a record or a header offers.

use bitextd_core::language::Lang;

use super::options::InputOptions;

impl InputOptions {
    /// Which two of the languages that a record has are the source and the target, as indices.
    /// With no flags it must have just two, and they keep their order.
    pub(super) fn choose_langs(&self, offered: &[Lang]) -> Result<(usize, usize), LangChoiceError> {
        let find = |wanted: Option<Lang>| {
            let position =
                |lang| offered.iter().position(|other| *other == lang).ok_or(LangChoiceError::Lacks(lang));
            wanted.map(position).transpose()
        };
        let (src, tgt) = (find(self.src_lang)?, find(self.tgt_lang)?);
        let other_than = |taken: usize| {
            let mut others = (0..offered.len()).filter(|&index| offered[index] != offered[taken]);
            let first = others.next().ok_or(LangChoiceError::TooFew)?;
            if others.all(|index| offered[index] == offered[first]) {
                Ok(first)
            } else {
                Err(LangChoiceError::TooMany)
            }
        };
        match (src, tgt) {
            (Some(src), Some(tgt)) => Ok((src, tgt)),
            (None, Some(tgt)) => Ok((other_than(tgt)?, tgt)),
            (src, None) => Ok((src.unwrap_or(0), other_than(src.unwrap_or(0))?)),
        }
    }
}

/// Why no two languages could be chosen.
#[derive(Debug, PartialEq)]
pub enum LangChoiceError {
    Lacks(Lang),
    TooFew,
    TooMany,
}

impl LangChoiceError {
    /// The rest of a sentence about whatever offered the languages.
    pub fn explain(&self, offered: &[Lang]) -> String {
        let list = offered.iter().take(30).map(Lang::as_str).collect::<Vec<_>>().join(", ");
        match self {
            _ if offered.is_empty() => "has no text in a known language".into(),
            LangChoiceError::Lacks(lang) => {
                format!("has {list}, but no {lang} as --src-lang and --tgt-lang ask")
            }
            LangChoiceError::TooFew => format!("has only one language, {}", offered[0]),
            LangChoiceError::TooMany => format!("has {list}; choose two with --src-lang and --tgt-lang"),
        }
    }
}
