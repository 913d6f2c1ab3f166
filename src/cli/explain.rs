//! `bitextd explain`.

use std::io::Write;

use anyhow::Result;
use bitextd_core::language::Lang;
use bitextd_core::record::{Body, Input};
use bitextd_core::score::explanation;
use bitextd_core::text::is_han;

use crate::formats::read::domains::open_scorer;
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// Show one pair's trees, links, features and verdict
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd explain '我昨天买了一本书。' 'I bought a book yesterday.'")]
pub struct Args {
    /// The source sentence
    src: String,
    /// The target sentence
    tgt: String,
    /// The source's language [default: detected]
    #[arg(long, value_name = "LANG")]
    src_lang: Option<Lang>,
    /// The target's language [default: detected]
    #[arg(long, value_name = "LANG")]
    tgt_lang: Option<Lang>,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> Result<()> {
        settings.output.explain = true;
        let scorer = open_scorer(settings.scoring())?;
        let mut best: Option<bitextd_core::record::Pair> = None;
        for (src_lang, tgt_lang) in self.guesses() {
            let body = Body::Pair { src: self.src.clone(), tgt: self.tgt.clone() };
            let input =
                Input { id: "explain".into(), src_lang, tgt_lang, body, provenance: Default::default() };
            let scored = scorer.score(&input).map_err(|invalid| anyhow::Error::msg(invalid.error))?;
            let merit =
                |pair: &bitextd_core::record::Pair| (pair.score, std::cmp::Reverse(pair.reasons.len()));
            for candidate in scored.candidates {
                if best.as_ref().is_none_or(|best| merit(&candidate.pair) > merit(best)) {
                    best = Some(candidate.pair);
                }
            }
        }
        let pair = best.ok_or_else(|| UsageError("--src-lang and --tgt-lang must differ".into()))?;
        let text = explanation::describe(&pair, &scorer.models.of(pair.langs()).judge, &settings.filter);
        let mut out = std::io::stdout().lock();
        if self.src_lang.is_none() || self.tgt_lang.is_none() {
            writeln!(
                out,
                "Read as {} to {}. --src-lang and --tgt-lang say otherwise.\n",
                pair.src_lang, pair.tgt_lang
            )?;
        }
        Ok(out.write_all(text.as_bytes())?)
    }

    /// No detector can be trusted on one short sentence, so each pairing with English is tried.
    fn guesses(&self) -> Vec<(Lang, Lang)> {
        let candidates = |given: Option<Lang>, text: &str| match given {
            Some(lang) => vec![lang],
            None if text.contains(is_han) => vec![Lang::ZH, Lang::EN],
            None => vec![Lang::DE, Lang::FR, Lang::EN, Lang::ZH],
        };
        let targets = candidates(self.tgt_lang, &self.tgt);
        let all = candidates(self.src_lang, &self.src)
            .into_iter()
            .flat_map(|src| targets.iter().map(move |tgt| (src, *tgt)));
        let both_given = self.src_lang.is_some() && self.tgt_lang.is_some();
        all.filter(|(src, tgt)| src != tgt && (both_given || [src, tgt].contains(&&Lang::EN))).collect()
    }
}
