//! Takes pairs through the checks. The first stage that a pair fails ends them, and gives the reasons.
//!
//! Each stage does many pairs before the next begins. All the models together are far larger than a
//! core's cache, and what one stage needs of them is not.

use super::lesson::training_pair_of;
use super::models::PairModels;
use super::{Candidate, Settings, Stage};
use crate::learn;
use crate::record::{Input, Pair, Reason, Verdict};
use crate::score::domain::Domains;
use crate::score::filter::features::{self, Features};
use crate::score::filter::{Analysis, TextMeasures};
use crate::score::phrase::{self, Fingerprint};
use crate::text::Words;

/// Text with more bytes than this for each allowed token is too long, and is not even tokenised.
const MOST_BYTES_A_TOKEN: usize = 24;

/// How many pairs go through the stages together.
const TOGETHER: usize = 256;

/// All that it takes to judge the pairs of one language pair.
pub struct Bench<'a> {
    pub settings: &'a Settings,
    pub domains: &'a Domains,
    pub models: &'a PairModels,
    pub finished: &'a mut dyn FnMut(Stage),
}

/// A pair that is to be judged. One that is dropped already stays as it is.
pub struct Case<'a> {
    pub pair: Pair,
    /// The sides in the order of the language pair, if that work is already done.
    pub tokenised: Option<[&'a Words<'a>; 2]>,
    pub bead_confidence: Option<f32>,
}

/// A pair that has failed no stage so far.
struct Open<'a> {
    candidate: &'a mut Candidate,
    sides: [&'a Words<'a>; 2],
    reading: TextMeasures,
    bead_confidence: Option<f32>,
}

impl Bench<'_> {
    pub fn case<'a>(&self, input: &Input, src: String, tgt: String) -> Case<'a> {
        let pair = Pair {
            model: self.models.name.clone(),
            provisional: self.models.provisional,
            src_url: input.provenance.src_url.clone(),
            tgt_url: input.provenance.tgt_url.clone(),
            meta: input.provenance.meta.clone(),
            ..Pair::new(input.id.clone(), input.src_lang, input.tgt_lang, src, tgt)
        };
        Case { pair, tokenised: None, bead_confidence: None }
    }

    pub fn judge(&mut self, cases: Vec<Case>) -> Vec<Candidate> {
        let (mut candidates, known): (Vec<_>, Vec<_>) = (cases.into_iter())
            .map(|case| (Candidate::new(case.pair, None), (case.tokenised, case.bead_confidence)))
            .unzip();
        for (candidates, known) in candidates.chunks_mut(TOGETHER).zip(known.chunks(TOGETHER)) {
            // The tokens borrow the text while the rest of the pair is filled in.
            let take =
                |Candidate { pair, .. }: &mut Candidate| [&mut pair.src, &mut pair.tgt].map(std::mem::take);
            let texts: Vec<_> = candidates.iter_mut().map(take).collect();
            self.check(candidates, &texts, known);
            for (Candidate { pair, .. }, texts) in candidates.iter_mut().zip(texts) {
                [pair.src, pair.tgt] = texts;
            }
        }
        candidates
    }

    fn check(
        &mut self,
        candidates: &mut [Candidate],
        texts: &[[String; 2]],
        known: &[(Option<[&Words; 2]>, Option<f32>)],
    ) {
        let (settings, judge) = (&self.settings.filter, &self.models.judge);
        let (langs, limit) = (judge.word_models.langs, settings.token_limit());
        let is_huge = |texts: &[String; 2]| texts.iter().any(|text| text.len() > MOST_BYTES_A_TOKEN * limit);
        let tokenise = |n: usize| {
            let (pair, [src, tgt]) = (&candidates[n].pair, &texts[n]);
            let (first, second) = langs.order(pair.src_lang, src, tgt);
            (pair.verdict == Verdict::Keep && known[n].0.is_none() && !is_huge(&texts[n]))
                .then(|| [Words::new(first, langs.first), Words::new(second, langs.second)])
        };
        let fresh: Vec<_> = (0..texts.len()).map(tokenise).collect();
        (self.finished)(Stage::Text);

        let mut open = Vec::with_capacity(texts.len());
        for (n, candidate) in
            candidates.iter_mut().enumerate().filter(|(_, one)| one.pair.verdict == Verdict::Keep)
        {
            let (pair, (tokenised, bead_confidence)) = (&mut candidate.pair, known[n]);
            let sides = tokenised.or(fresh[n].as_ref().map(<[_; 2]>::each_ref));
            let sides =
                sides.filter(|sides| !is_huge(&texts[n]) && sides.iter().all(|side| side.len() <= limit));
            let empty = texts[n].iter().any(String::is_empty).then_some(Reason::Empty);
            let too_long = sides.is_none().then_some(Reason::TooLong);
            if passes(pair, empty.into_iter().chain(too_long))
                && let Some(sides) = sides
            {
                pair.domains = self.domains.similarities(langs, sides);
                let reading = TextMeasures::of(&judge.word_models, sides);
                if passes(pair, reading.failures(settings)) {
                    open.push(Open { candidate, sides, reading, bead_confidence });
                }
            }
        }
        (self.finished)(Stage::Rules);

        let trees = judge.parse(&Vec::from_iter(open.iter().map(|one| one.sides)));
        (self.finished)(Stage::Parse);
        for (one, trees) in open.into_iter().zip(trees) {
            let analysis = judge.link(judge.look_up(one.sides), trees);
            (self.finished)(Stage::Link);
            self.conclude(one, &analysis);
        }
    }

    fn conclude(&mut self, Open { candidate, sides, reading, bead_confidence }: Open, analysis: &Analysis) {
        let (settings, judge, pair) = (self.settings, &self.models.judge, &mut candidate.pair);
        let features = judge.features(sides, &reading, analysis);
        pair.score = judge.classifier.score(&features, bead_confidence);
        pair.match_degree = analysis.match_degree;
        if settings.explain {
            self.explain(pair, sides, analysis, &features, bead_confidence);
        }
        if self.models.learns && learn::is_confident(pair.score, pair.provisional, &analysis.sentences) {
            candidate.lesson = training_pair_of(&reading, analysis);
        }
        (self.finished)(Stage::Classify);
        if passes(pair, settings.filter.shortfalls(pair.score, pair.match_degree, sides[0].len() - 1)) {
            candidate.fingerprint =
                Some(Fingerprint::of(sides[0], sides[1], &analysis.linking.links, settings.phrase_length));
            (self.finished)(Stage::Phrases);
        }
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
        let phrases =
            phrase::spelled(sides[0], sides[1], &analysis.linking.links, self.settings.phrase_length);
        pair.phrases =
            Some(phrases.into_iter().map(|(first, second)| langs.order(src_lang, first, second)).collect());
    }
}

fn passes(pair: &mut Pair, failures: impl IntoIterator<Item = Reason>) -> bool {
    failures.into_iter().for_each(|reason| pair.reject(reason));
    pair.verdict == Verdict::Keep
}
