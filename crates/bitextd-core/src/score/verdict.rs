//! Takes pairs through the checks. The first stage that a pair fails ends them, and gives the reasons.
//!
//! Each stage does many pairs before the next begins. All the models together are far larger than a
//! core's cache, and what one stage needs of them is not.

use super::candidate::Candidate;
use super::cap_keys::CapKeys;
use super::domain::Domains;
use super::explain_fields;
use super::filter::features::Features;
use super::filter::screening;
use super::filter::terms::SideTerms;
use super::filter::{Analysis, TextMeasures, mismatch};
use super::models::PairModels;
use super::phrase::Fingerprint;
use super::settings::Settings;
use super::stage::Stage;
use super::training_pair::training_pair_of;
use crate::learn;
use crate::models::lexicon::LookedUpSentence;
use crate::models::syntax::Tree;
use crate::record::{Input, Pair, Reason, Verdict};
use crate::text::Words;

/// Text with more bytes than this for each allowed token is too long, and is not even tokenised.
const MAX_BYTES_PER_TOKEN: usize = 24;

/// How many pairs go through the stages together.
const BATCH_SIZE: usize = 256;
/// How many go together through the stages after parsing. Their words are looked up, and then take much room.
const LOOKED_UP_BATCH_SIZE: usize = 32;

/// What the pairs are scored for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Output,
    /// Only the score and the training pair are wanted, so all else is left out.
    Learning,
}

/// All that it takes to judge the pairs of one language pair.
pub struct ScoringContext<'a> {
    pub settings: &'a Settings,
    pub domains: &'a Domains,
    pub models: &'a PairModels,
    pub purpose: Purpose,
    pub on_stage_end: &'a mut dyn FnMut(Stage),
}

/// A pair that is to be judged. One that is dropped already stays as it is.
pub struct PendingPair<'a> {
    pub pair: Pair,
    pub from_aligner: AlignerFindings<'a>,
}

/// What aligning its documents has already shown of a pair. It is empty for a pair that came alone.
#[derive(Clone, Copy, Default)]
pub struct AlignerFindings<'a> {
    /// The sides in the order of the language pair, if each is one sentence.
    pub tokenised: Option<[&'a Words<'a>; 2]>,
    pub bead_confidence: Option<f32>,
}

/// A pair that has passed the rules, and goes on to the models.
struct PassingPair<'a> {
    candidate: &'a mut Candidate,
    sides: [&'a Words<'a>; 2],
    measures: TextMeasures,
    bead_confidence: Option<f32>,
    trees: Option<[Tree; 2]>,
}

/// A pair that has its score, with what the later stages need of its analysis.
struct ClassifiedPair<'a> {
    candidate: &'a mut Candidate,
    sides: [&'a Words<'a>; 2],
    sentences: [LookedUpSentence; 2],
    links: Vec<(u16, u16)>,
    features: Features,
}

impl ScoringContext<'_> {
    /// Makes a pair of two cleaned texts, with the provenance of `input` and the name of the models.
    pub fn pending_pair<'a>(&self, input: &Input, src: String, tgt: String) -> PendingPair<'a> {
        let pair = Pair {
            model: self.models.name.clone(),
            provisional: self.models.provisional,
            src_tag: input.src_tag,
            tgt_tag: input.tgt_tag,
            src_url: input.provenance.src_url.clone(),
            tgt_url: input.provenance.tgt_url.clone(),
            meta: input.provenance.meta.clone(),
            ..Pair::new(input.id.clone(), input.src_lang, input.tgt_lang, src, tgt)
        };
        PendingPair { pair, from_aligner: AlignerFindings::default() }
    }

    /// Returns a candidate for each pair, in the same order.
    pub fn judge(&mut self, pending_pairs: Vec<PendingPair>) -> Vec<Candidate> {
        let (mut candidates, findings): (Vec<_>, Vec<_>) = pending_pairs
            .into_iter()
            .map(|pending| (Candidate::new(pending.pair, None), pending.from_aligner))
            .unzip();
        for (batch, findings) in candidates.chunks_mut(BATCH_SIZE).zip(findings.chunks(BATCH_SIZE)) {
            // The text is taken out, so that tokens can borrow it while the rest of the pair is filled in.
            let take_texts =
                |Candidate { pair, .. }: &mut Candidate| [&mut pair.src, &mut pair.tgt].map(std::mem::take);
            let texts: Vec<_> = batch.iter_mut().map(take_texts).collect();
            self.judge_batch(batch, &texts, findings);
            for (Candidate { pair, .. }, texts) in batch.iter_mut().zip(texts) {
                [pair.src, pair.tgt] = texts;
            }
        }
        candidates
    }

    /// `texts` has the source and the target text of each candidate.
    fn judge_batch(
        &mut self,
        candidates: &mut [Candidate],
        texts: &[[String; 2]],
        findings: &[AlignerFindings],
    ) {
        let mut newly_tokenised = Vec::with_capacity(candidates.len());
        for (n, Candidate { pair, .. }) in candidates.iter().enumerate() {
            let needs_tokens = pair.verdict == Verdict::Keep
                && findings[n].tokenised.is_none()
                && !self.has_too_many_bytes(&texts[n]);
            newly_tokenised.push(needs_tokens.then(|| self.tokenise(pair, &texts[n])));
        }
        (self.on_stage_end)(Stage::Text);

        let mut passing_pairs = Vec::with_capacity(candidates.len());
        for (n, candidate) in candidates.iter_mut().enumerate() {
            if candidate.pair.verdict != Verdict::Keep {
                continue;
            }
            let AlignerFindings { tokenised, bead_confidence } = findings[n];
            let sides = tokenised.or(newly_tokenised[n].as_ref().map(<[_; 2]>::each_ref));
            if let Some(sides) = self.check_sizes(&mut candidate.pair, &texts[n], sides)
                && let Some(measures) = self.apply_rules(&mut candidate.pair, sides)
            {
                passing_pairs.push(PassingPair { candidate, sides, measures, bead_confidence, trees: None });
            }
        }
        (self.on_stage_end)(Stage::Rules);

        let judge = &self.models.judge;
        if self.purpose == Purpose::Output || judge.classifier.reads_trees() {
            let all_trees = judge.parse(&sides_of(&passing_pairs));
            for (passing, trees) in passing_pairs.iter_mut().zip(all_trees) {
                passing.trees = trees;
            }
        }
        (self.on_stage_end)(Stage::Parse);

        let mut passing_pairs = passing_pairs.into_iter();
        while passing_pairs.len() > 0 {
            let batch = Vec::from_iter(passing_pairs.by_ref().take(LOOKED_UP_BATCH_SIZE));
            let looked_up = judge.look_up_all(&sides_of(&batch));
            let classify = |(passing, sentences)| self.classify(passing, sentences);
            let classified = Vec::from_iter(batch.into_iter().zip(looked_up).map(classify));
            if self.purpose == Purpose::Output {
                self.finish(classified);
            }
        }
    }

    fn has_too_many_bytes(&self, texts: &[String; 2]) -> bool {
        let max_bytes = MAX_BYTES_PER_TOKEN * self.settings.filter.token_limit();
        texts.iter().any(|text| text.len() > max_bytes)
    }

    /// Returns the sides in the order of the language pair.
    fn tokenise<'t>(&self, pair: &Pair, [src, tgt]: &'t [String; 2]) -> [Words<'t>; 2] {
        let langs = self.models.judge.word_models.langs;
        let (first, second) = langs.order(pair.src_lang, src, tgt);
        [Words::new(first, langs.first), Words::new(second, langs.second)]
    }

    /// Drops a pair with a side that is empty or too long, and returns the sides of any other.
    fn check_sizes<'t>(
        &self,
        pair: &mut Pair,
        texts: &[String; 2],
        sides: Option<[&'t Words<'t>; 2]>,
    ) -> Option<[&'t Words<'t>; 2]> {
        let max_tokens = self.settings.filter.token_limit();
        let sides = sides.filter(|sides| {
            !self.has_too_many_bytes(texts) && sides.iter().all(|side| side.len() <= max_tokens)
        });
        if texts.iter().any(String::is_empty) {
            pair.reject(Reason::Empty);
        }
        if sides.is_none() {
            pair.reject(Reason::TooLong);
        }
        sides.filter(|_| pair.verdict == Verdict::Keep)
    }

    /// Drops a pair that fails a rule, and returns what the rules measured of any other.
    fn apply_rules(&self, pair: &mut Pair, sides: [&Words; 2]) -> Option<TextMeasures> {
        let word_models = &self.models.judge.word_models;
        pair.domains = self.domains.similarities(word_models.langs, sides);
        let [src_tag, tgt_tag] = pair.tags();
        let tags: [_; 2] = word_models.langs.order(pair.src_lang, src_tag, tgt_tag).into();
        let measures = TextMeasures::of_tagged(word_models, sides, tags);
        for reason in measures.broken_rules(&self.settings.filter) {
            pair.reject(reason);
        }
        let terms = [0, 1].map(|side| SideTerms::of(sides[side], tags[side]));
        // Single words are compared only where the sides may be translations at all.
        if pair.verdict == Verdict::Keep
            && self.settings.filter.is_on(Reason::Mismatch)
            && !mismatch::find(&terms, word_models).is_empty()
        {
            pair.reject(Reason::Mismatch);
        }
        self.screen(pair, &terms);
        (pair.verdict == Verdict::Keep).then_some(measures)
    }

    /// Gives a pair its flags, and drops it for what the user does not want.
    fn screen(&self, pair: &mut Pair, sides: &[SideTerms; 2]) {
        pair.flags = screening::flags_of(sides);
        if pair.flags.iter().any(|flag| self.settings.filter.drops_flag(*flag)) {
            pair.reject(Reason::Flagged);
        }
        let lists = &self.settings.block_lists;
        if lists.has_site_of(pair) || sides.iter().any(|side| lists.has_phrase_of(&side.spaced)) {
            pair.reject(Reason::Blocked);
        }
    }

    /// Links a pair's words, and gives it its score and its verdict.
    fn classify<'p>(
        &mut self,
        passing: PassingPair<'p>,
        sentences: [LookedUpSentence; 2],
    ) -> ClassifiedPair<'p> {
        let PassingPair { candidate, sides, measures, bead_confidence, trees } = passing;
        let settings = self.settings;
        let judge = &self.models.judge;
        let analysis = judge.link(sentences, trees);
        (self.on_stage_end)(Stage::Link);

        let pair = &mut candidate.pair;
        let features = judge.features(sides, &measures, &analysis);
        pair.score = judge.classifier.score(&features, bead_confidence);
        pair.match_degree = analysis.match_degree;
        if settings.explain {
            explain_fields::add_features(pair, &features, bead_confidence);
            explain_fields::add_analysis(pair, sides, &analysis, settings.phrase_length);
        }
        if self.models.learns && learn::is_confident(pair.score, pair.provisional, &analysis.sentences) {
            candidate.training_pair = training_pair_of(&measures, &analysis);
        }
        let tree_edges = sides[0].len() - 1;
        for reason in settings.filter.failed_thresholds(pair, tree_edges) {
            pair.reject(reason);
        }
        (self.on_stage_end)(Stage::Classify);
        let Analysis { sentences, linking, .. } = analysis;
        ClassifiedPair { candidate, sides, sentences, links: linking.links, features }
    }

    /// Gives each pair its own `machine`, and those that are kept what the weigh role needs of them.
    fn finish(&mut self, mut pairs: Vec<ClassifiedPair>) {
        for ClassifiedPair { candidate, sides, links, features, .. } in &mut pairs {
            let pair = &mut candidate.pair;
            pair.set_machine_alone(self.models.machine.probability(pair.langs(), *sides, links, features));
        }
        (self.on_stage_end)(Stage::Machine);

        pairs.retain(|classified| classified.candidate.pair.verdict == Verdict::Keep);
        for ClassifiedPair { candidate, sides: [first, second], links, .. } in &mut pairs {
            candidate.fingerprint = Some(Fingerprint::of(first, second, links, self.settings.phrase_length));
        }
        (self.on_stage_end)(Stage::Phrases);

        for ClassifiedPair { candidate, sides, sentences, .. } in &mut pairs {
            candidate.cap_keys = Some(CapKeys::of(*sides, sentences));
        }
        (self.on_stage_end)(Stage::CapKeys);
    }
}

fn sides_of<'a>(pairs: &[PassingPair<'a>]) -> Vec<[&'a Words<'a>; 2]> {
    pairs.iter().map(|passing| passing.sides).collect()
}
