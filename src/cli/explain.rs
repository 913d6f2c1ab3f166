//! `bitextd explain` scores one pair from the command line, and shows how the verdict came about.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::io::Write;

use anyhow::Result;
use bitextd_core::language::{Guess, Lang, LangTag};
use bitextd_core::record::{Body, Input, Pair};
use bitextd_core::score::explanation;
use bitextd_core::score::filter::language;
use bitextd_core::text::Words;

use crate::console::say;
use crate::formats::read::open_scorer;
use crate::kafka::{Cluster, LearntVersions};
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// Each reading opens the models of its languages.
const MAX_DIRECTIONS: usize = 40;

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
    src_lang: Option<LangTag>,
    /// The target's language [default: detected]
    #[arg(long, value_name = "LANG")]
    tgt_lang: Option<LangTag>,
    /// Score with the learnt version that the daemon on this Kafka cluster uses
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> Result<()> {
        settings.output.explain = true;
        let scorer = open_scorer(settings.scoring())?;
        let versions = self.learnt_versions(&settings)?;
        let mut best: Option<Pair> = None;
        for tags in self.directions_to_try(&scorer.models.inventory().langs_with_lexicons()) {
            let body = Body::Pair { src: self.src.clone(), tgt: self.tgt.clone() };
            let input = Input::new("explain".into(), tags, body, Default::default());
            if let Some(versions) = &versions {
                versions.adopt_version_in_use(&scorer.models, input.langs())?;
            }
            let scored = scorer.score(&input).map_err(|invalid| anyhow::Error::msg(invalid.error))?;
            for candidate in scored.candidates {
                if best.as_ref().is_none_or(|best| merit(&candidate.pair) > merit(best)) {
                    best = Some(candidate.pair);
                }
            }
        }
        let pair = best.ok_or_else(|| {
            let advice =
                if self.has_both_langs() { "must differ" } else { "are needed, to name two languages" };
            UsageError(format!("--src-lang and --tgt-lang {advice}"))
        })?;
        let text =
            explanation::describe(&pair, &scorer.models.for_langs(pair.langs()).judge, &settings.filter);
        for lang in BTreeSet::from([pair.src_lang, pair.tgt_lang]) {
            if let Some(note) = scorer.models.inventory().parts_of(lang).note() {
                say!("note: {note}");
            }
        }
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

    fn learnt_versions(&self, settings: &Settings) -> Result<Option<LearntVersions>> {
        let Some(brokers) = &self.brokers else { return Ok(None) };
        let cluster = Cluster::new(settings, Some(brokers))?;
        LearntVersions::read(cluster, settings).map(Some)
    }

    fn has_both_langs(&self) -> bool {
        self.src_lang.is_some() && self.tgt_lang.is_some()
    }

    /// No detector can be trusted on one short sentence, so each language with a lexicon that a side may be in
    /// is tried, with English on the other side if that is possible.
    fn directions_to_try(&self, with_lexicons: &BTreeSet<Lang>) -> Vec<[LangTag; 2]> {
        let sides = [(self.src_lang, &self.src), (self.tgt_lang, &self.tgt)];
        let likely = sides
            .map(|(given, text)| given.map_or_else(|| likely_langs(text, with_lexicons), |tag| vec![tag]));
        let mut directions = pairings(&likely);
        if directions.is_empty() {
            // Both sides are plainly in one language, and any reading will show why the pair is dropped.
            let all = || with_lexicons.iter().copied().map(LangTag::from).collect();
            directions = pairings(&sides.map(|(given, _)| given.map_or_else(all, |tag| vec![tag])));
        }
        let has_english = |tags: &[LangTag; 2]| tags.iter().any(|tag| tag.lang.is_english());
        if directions.iter().any(has_english) {
            directions.retain(has_english);
        }
        directions.truncate(MAX_DIRECTIONS);
        directions
    }
}

fn pairings([sources, targets]: &[Vec<LangTag>; 2]) -> Vec<[LangTag; 2]> {
    let all = sources.iter().flat_map(|src| targets.iter().map(|tgt| [*src, *tgt]));
    all.filter(|[src, tgt]| src.differs_from(*tgt)).collect()
}

/// The languages with a lexicon whose check `text` passes, or else the detector's guess. The guess comes first,
/// since of two that score alike the earlier is shown.
fn likely_langs(text: &str, with_lexicons: &BTreeSet<Lang>) -> Vec<LangTag> {
    let words = Words::new(text, Lang::EN);
    let guess = Guess::of(text).map(|guess| guess.lang);
    let passes = |lang: &Lang| !language::check(&words, *lang, |_| false).is_wrong;
    let mut langs: Vec<Lang> = with_lexicons.iter().copied().filter(passes).collect();
    langs.sort_by_key(|lang| Some(*lang) != guess);
    if langs.is_empty() {
        langs.extend(guess);
    }
    langs.into_iter().map(LangTag::from).collect()
}

/// The better reading of a pair has the higher score, or else the fewer reasons to be dropped.
fn merit(pair: &Pair) -> (f32, Reverse<usize>) {
    (pair.score, Reverse(pair.reasons.len()))
}
