//! `bitextd explain` scores one pair from the command line, and shows how the verdict came about.

use std::cmp::Reverse;
use std::io::Write;

use anyhow::Result;
use bitextd_core::language::Lang;
use bitextd_core::record::{Body, Input, Pair};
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
        let mut best: Option<Pair> = None;
        for (src_lang, tgt_lang) in self.directions_to_try() {
            let body = Body::Pair { src: self.src.clone(), tgt: self.tgt.clone() };
            let input =
                Input::new("explain".into(), [src_lang.into(), tgt_lang.into()], body, Default::default());
            let scored = scorer.score(&input).map_err(|invalid| anyhow::Error::msg(invalid.error))?;
            for candidate in scored.candidates {
                if best.as_ref().is_none_or(|best| merit(&candidate.pair) > merit(best)) {
                    best = Some(candidate.pair);
                }
            }
        }
        let pair = best.ok_or_else(|| UsageError("--src-lang and --tgt-lang must differ".into()))?;
        let text =
            explanation::describe(&pair, &scorer.models.for_langs(pair.langs()).judge, &settings.filter);
        let mut out = std::io::stdout().lock();
        if !self.has_both_langs() {
            writeln!(
                out,
                "Read as {} to {}. --src-lang and --tgt-lang say otherwise.\n",
                pair.src_lang, pair.tgt_lang
            )?;
        }
        Ok(out.write_all(text.as_bytes())?)
    }

    fn has_both_langs(&self) -> bool {
        self.src_lang.is_some() && self.tgt_lang.is_some()
    }

    /// No detector can be trusted on one short sentence, so each pairing with English is tried.
    fn directions_to_try(&self) -> Vec<(Lang, Lang)> {
        let mut directions = Vec::new();
        for src in langs_to_try(self.src_lang, &self.src) {
            for tgt in langs_to_try(self.tgt_lang, &self.tgt) {
                if src != tgt && (self.has_both_langs() || src.is_english() || tgt.is_english()) {
                    directions.push((src, tgt));
                }
            }
        }
        directions
    }
}

/// The language that was given, or else those with built-in models that `text` may be in. Of two that score
/// alike, the earlier is shown.
fn langs_to_try(given: Option<Lang>, text: &str) -> Vec<Lang> {
    match given {
        Some(lang) => vec![lang],
        None if text.contains(is_han) => vec![Lang::ZH, Lang::EN],
        None => vec![Lang::DE, Lang::FR, Lang::EN, Lang::ZH],
    }
}

/// The better reading of a pair has the higher score, or else the fewer reasons to be dropped.
fn merit(pair: &Pair) -> (f32, Reverse<usize>) {
    (pair.score, Reverse(pair.reasons.len()))
}
