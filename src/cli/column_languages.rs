//! The language arguments of the commands that read two columns of text.

use bitextd_core::language::{Lang, LangPair};

use crate::usage_error::UsageError;

#[derive(Clone, clap::Args)]
pub struct ColumnLanguages {
    /// The language of the first column
    #[arg(long, value_name = "LANG")]
    pub src_lang: Lang,
    /// The language of the second column
    #[arg(long, value_name = "LANG")]
    pub tgt_lang: Lang,
}

impl ColumnLanguages {
    pub fn pair(&self) -> Result<LangPair, UsageError> {
        if self.src_lang == self.tgt_lang {
            return Err(UsageError(format!("--src-lang and --tgt-lang are both {}", self.src_lang)));
        }
        Ok(LangPair::new(self.src_lang, self.tgt_lang))
    }
}
