//! Takes one pair through the checks. The first stage that fails ends them, and gives the reasons.

use super::models::PairModels;
use super::{Candidate, Settings, Stage};
use crate::domain::Domains;
use crate::filter::features::{self, Features};
use crate::filter::{Analysis, Reading, Step};
use crate::learn::{self, Lesson};
use crate::phrase::{self, Fingerprint};
use crate::record::{Input, Pair, Reason};
use crate::text::Words;

/// Text with more bytes than this for each allowed token is too long, and is not even tokenised.
const MOST_BYTES_A_TOKEN: usize = 24;

/// All that it takes to judge the pairs of one record.
pub struct Bench<'a> {
    pub settings: &'a Settings,
    pub domains: &'a Domains,
    pub models: &'a PairModels,
    pub input: &'a Input,
    pub finished: &'a mut dyn FnMut(Stage),
}

impl Bench<'_> {
    pub fn pair(&self, src: String, tgt: String) -> Pair {
        let input = self.input;
        Pair {
            model: self.models.name.clone(),
            provisional: self.models.provisional,
            src_url: input.provenance.src_url.clone(),
            tgt_url: input.provenance.tgt_url.clone(),
            meta: input.provenance.meta.clone(),
            ..Pair::new(input.id.clone(), input.src_lang, input.tgt_lang, src, tgt)
        }
    }

    /// `tokenised` has the sides in the order of the language pair, if that work is already done.
    pub fn judge(
        &mut self,
        mut pair: Pair,
        tokenised: Option<[&Words; 2]>,
        bead_confidence: Option<f32>,
    ) -> Candidate {
        // The tokens borrow the text while the rest of the pair is filled in.
        let (src, tgt) = (std::mem::take(&mut pair.src), std::mem::take(&mut pair.tgt));
        let texts = pair.langs().order(pair.src_lang, src.as_str(), tgt.as_str()).into();
        let mut lesson = None;
        let outcome = self.check(&mut pair, &mut lesson, texts, tokenised, bead_confidence);
        (pair.src, pair.tgt) = (src, tgt);
        let fingerprint =
            outcome.map_err(|reasons| reasons.into_iter().for_each(|reason| pair.reject(reason))).ok();
        Candidate { pair, fingerprint, lesson }
    }

    fn check(
        &mut self,
        pair: &mut Pair,
        lesson: &mut Option<Lesson>,
        texts: [&str; 2],
        tokenised: Option<[&Words; 2]>,
        bead_confidence: Option<f32>,
    ) -> Result<Fingerprint, Vec<Reason>> {
        let (settings, judge, langs) = (&self.settings.filter, &self.models.judge, pair.langs());
        let limit = settings.token_limit();
        let huge = texts.iter().any(|text| text.len() > MOST_BYTES_A_TOKEN * limit);
        let fresh;
        let sides = match tokenised {
            Some(sides) => sides,
            None => {
                let texts = texts.map(|text| if huge { "" } else { text });
                fresh = [Words::new(texts[0], langs.first), Words::new(texts[1], langs.second)];
                fresh.each_ref()
            }
        };
        (self.finished)(Stage::Text);
        let empty = texts.iter().any(|text| text.is_empty()).then_some(Reason::Empty);
        let too_long = (huge || sides.iter().any(|side| side.len() > limit)).then_some(Reason::TooLong);
        passed(empty.into_iter().chain(too_long).collect())?;
        pair.domains = self.domains.similarities(langs, sides);

        let reading = Reading::of(&judge.knowledge, sides);
        (self.finished)(Stage::Rules);
        passed(reading.failures(settings))?;

        let analysis = judge.analyse(sides, judge.look_up(sides), &mut |step| {
            (self.finished)(match step {
                Step::Linked => Stage::Link,
                Step::Parsed => Stage::Parse,
            });
        });
        let features = judge.features(sides, &reading, &analysis);
        pair.score = judge.classifier.score(&features, bead_confidence);
        pair.match_degree = analysis.match_degree;
        if self.settings.explain {
            self.explain(pair, sides, &analysis, &features, bead_confidence);
        }
        if self.models.learns && learn::is_confident(pair.score, pair.provisional, &analysis.sentences) {
            *lesson = Lesson::of(&reading, &analysis);
        }
        (self.finished)(Stage::Classify);
        passed(settings.shortfalls(pair.score, pair.match_degree, sides[0].len() - 1))?;

        let fingerprint = Fingerprint::of(sides[0], sides[1], &analysis.linking.links, &self.settings.graph);
        (self.finished)(Stage::Phrases);
        Ok(fingerprint)
    }

    /// Adds the values behind Γ, the score and the weight, turned to the direction of the record.
    fn explain(
        &self,
        pair: &mut Pair,
        sides: [&Words; 2],
        analysis: &Analysis,
        features: &Features,
        bead_confidence: Option<f32>,
    ) {
        let (langs, src_lang) = (pair.langs(), pair.src_lang);
        let named = features::NAMES.iter().cloned().zip(*features);
        pair.features = Some(
            named.chain(bead_confidence.map(|confidence| ("bead_confidence".into(), confidence))).collect(),
        );
        let [first, second] = sides.map(|side| Some(side.surfaces().map(String::from).collect()));
        (pair.src_tokens, pair.tgt_tokens) = langs.order(src_lang, first, second);
        if let Some([first, second]) = &analysis.trees {
            (pair.src_heads, pair.tgt_heads) =
                langs.order(src_lang, Some(first.heads.clone()), Some(second.heads.clone()));
        }
        let mut links: Vec<_> =
            analysis.linking.links.iter().map(|(i, j)| langs.order(src_lang, *i, *j)).collect();
        links.sort_unstable();
        pair.links = Some(links);
        let phrases = phrase::spelled(sides[0], sides[1], &analysis.linking.links, &self.settings.graph);
        pair.phrases =
            Some(phrases.into_iter().map(|(first, second)| langs.order(src_lang, first, second)).collect());
    }
}

fn passed(failures: Vec<Reason>) -> Result<(), Vec<Reason>> {
    if failures.is_empty() { Ok(()) } else { Err(failures) }
}
