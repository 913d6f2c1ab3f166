//! The pairs that an export chooses from: their text on disk, and their ids and weights in memory.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, bail};
use bitextd_core::language::{Lang, LangPair, LangTag};
use bitextd_core::record::{Pair, PairId, TYPICAL_MACHINE, Verdict, quality_of};
use bitextd_core::score::domain::DomainText;
use bitextd_core::score::filter::screening::BlockLists;
use bitextd_core::text::{TokenKind, Words};
use bitextd_core::weigh::{SiteEvidence, SitePair, TestSets, dedupe};
use hashbrown::{HashMap, HashSet};

use super::chosen::ChosenPairs;
use super::counts::ExportCounts;
use super::domain_similarity::DomainSample;
use super::judges::Judges;
use super::pooled_pair::{PooledPair, PooledText};
use super::repeats;
use super::selection::Selection;
use super::solved_weights::SolvedWeights;
use crate::batch::spill::SpillWriter;
use crate::console::counted;
use crate::formats::write::training_set::SetLabel;
use crate::usage_error::UsageError;

/// The last word on a pair's weight.
#[derive(Clone, Copy)]
struct LatestRevision {
    rev: u64,
    weight: f32,
}

pub struct PairPool<'a> {
    selection: &'a Selection,
    test_sets: &'a TestSets,
    block_lists: &'a BlockLists,
    dedupe: &'a dedupe::Settings,
    texts: SpillWriter,
    by_label: BTreeMap<SetLabel, Vec<PooledPair>>,
    revisions: HashMap<PairId, LatestRevision>,
    /// The `rev` of each pair's last withdrawal. A copy with a higher one came after its ban was lifted.
    withdrawals: HashMap<PairId, u64>,
    judges: Judges,
    /// Every kept pair counts in this, whether it is selected or not.
    sites: SiteEvidence,
    /// The pairs of files that count in it. Files may overlap, and a repeat is no evidence.
    counted_in_sites: HashSet<PairId>,
    /// The pairs that the thresholds ask for, but that stricter ones have dropped.
    wanted_but_dropped: HashSet<PairId>,
    /// The position of the first pair of each file.
    file_starts: Vec<u64>,
    /// The languages that the records of each language pair had as their source.
    source_langs: BTreeSet<(LangPair, Lang)>,
    /// The languages of which some pair names a script or a region.
    tagged_langs: BTreeSet<Lang>,
    is_from_kafka: bool,
    counts: ExportCounts,
}

impl<'a> PairPool<'a> {
    pub(super) fn new(
        selection: &'a Selection,
        test_sets: &'a TestSets,
        block_lists: &'a BlockLists,
        dedupe: &'a dedupe::Settings,
        scratch_folder: &Path,
    ) -> anyhow::Result<Self> {
        Ok(PairPool {
            selection,
            test_sets,
            block_lists,
            dedupe,
            texts: SpillWriter::new(scratch_folder)?,
            by_label: BTreeMap::new(),
            revisions: HashMap::new(),
            counted_in_sites: HashSet::new(),
            withdrawals: HashMap::new(),
            judges: Judges::default(),
            sites: SiteEvidence::default(),
            wanted_but_dropped: HashSet::new(),
            file_starts: Vec::new(),
            source_langs: BTreeSet::new(),
            tagged_langs: BTreeSet::new(),
            is_from_kafka: false,
            counts: ExportCounts::default(),
        })
    }

    /// Takes a record of the topic `weights`. All of them come before the first pair, in any order.
    pub fn add_revision(&mut self, id: PairId, rev: u64, weight: f32, withdrawn: bool) {
        if withdrawn {
            let last_withdrawal = self.withdrawals.entry(id).or_default();
            *last_withdrawal = rev.max(*last_withdrawal);
        } else if self.revisions.get(&id).is_none_or(|latest| rev > latest.rev) {
            self.revisions.insert(id, LatestRevision { rev, weight });
        }
    }

    /// Takes a tombstone of the topic `weights`. The pair has its first weight again, but stays withdrawn
    /// if it was.
    pub fn erase_revisions(&mut self, id: PairId) {
        self.revisions.remove(&id);
    }

    /// Leaves out the pairs that have a tombstone on `scored`, and counts them as withdrawn. This comes
    /// after the last pair.
    pub fn erase_pairs(&mut self, is_erased: impl Fn(PairId) -> bool) {
        for pairs in self.by_label.values_mut() {
            let pooled = pairs.len();
            pairs.retain(|pair| !is_erased(pair.id));
            self.counts.withdrawn += (pooled - pairs.len()) as u64;
        }
        self.by_label.retain(|_, pairs| !pairs.is_empty());
    }

    /// A pair that `weights` does not know keeps its own. This comes after the last pair.
    pub(super) fn replace_weights(&mut self, weights: &SolvedWeights) {
        for pair in self.by_label.values_mut().flatten() {
            pair.weight = weights.of(pair.id).unwrap_or(pair.weight);
        }
    }

    /// Takes a record of the topic `scored`, in any order.
    pub fn add_published(&mut self, mut pair: Pair) -> anyhow::Result<()> {
        self.is_from_kafka = true;
        let rev = pair.rev.with_context(|| format!("the published pair {} has no rev", pair.id))?;
        if self.withdrawals.get(&pair.id).is_some_and(|withdrawal| *withdrawal >= rev) {
            self.counts.kept += 1;
            self.counts.withdrawn += 1;
            return Ok(());
        }
        if let Some(latest) = self.revisions.get(&pair.id).filter(|latest| latest.rev > rev) {
            pair.weight = Some(latest.weight);
        }
        self.add_kept(pair, rev)
    }

    /// The lines that follow are those of another run of `clean`.
    pub fn start_file(&mut self) {
        self.file_starts.push(self.counts.kept);
    }

    /// Takes the next line of a `clean` result.
    pub fn add_cleaned(&mut self, pair: Pair) -> anyhow::Result<()> {
        self.note_if_dropped(&pair);
        if pair.verdict == Verdict::Keep { self.add_kept(pair, self.counts.kept) } else { Ok(()) }
    }

    /// Whether the pairs so far were judged by thresholds that may have dropped some that are asked for.
    pub fn may_lack_dropped_pairs(&self) -> bool {
        self.selection.thresholds.may_be_laxer_than(&self.judges)
    }

    /// A dropped pair is never exported, but it can show that a threshold cannot be honoured.
    pub fn note_if_dropped(&mut self, pair: &Pair) {
        if self.selection.thresholds.would_have_kept(pair)
            && self.selection.placement(pair.tags()).is_some()
            && !self.test_sets.contains_either(&pair.src, &pair.tgt)
            && !self.block_lists.block(pair)
            && !self.selection.has_unwanted_flag(pair)
        {
            self.wanted_but_dropped.insert(pair.id);
        }
    }

    fn add_kept(&mut self, pair: Pair, position: u64) -> anyhow::Result<()> {
        let weight = pair.weight.with_context(|| format!("the kept pair {} has no weight", pair.id))?;
        let langs = pair.langs();
        let judge = self.judges.number_of(&pair)?;
        self.counts.kept += 1;
        let site_pair = SitePair::of(&pair);
        if let Some(site_pair) = &site_pair
            && (self.is_from_kafka || !self.dedupe.enabled || self.counted_in_sites.insert(pair.id))
        {
            self.sites.add_kept(site_pair);
        }
        if self.test_sets.contains_either(&pair.src, &pair.tgt) {
            self.counts.test_set += 1;
            return Ok(());
        }
        if self.block_lists.block(&pair) {
            self.counts.blocked += 1;
            return Ok(());
        }
        if self.selection.has_unwanted_flag(&pair) {
            self.counts.flagged += 1;
            return Ok(());
        }
        self.tagged_langs.extend(pair.src_tag.into_iter().chain(pair.tgt_tag).map(|tag| tag.lang));
        let placement = self.selection.placement(pair.tags());
        let Some(placement) = placement.filter(|_| self.selection.thresholds.admit(&pair)) else {
            self.counts.not_selected += 1;
            return Ok(());
        };
        let [first, second] = placement.in_pooled_order([&*pair.src, &*pair.tgt]).map(on_one_line);
        let words = count_words(&second, langs.second);
        let urls = placement.in_pooled_order([pair.src_url.as_deref(), pair.tgt_url.as_deref()]);
        let tags = placement.in_pooled_order(pair.tags());
        let text = PooledText { tags, sides: [&first, &second], urls };
        let text_location = self.texts.push(&[&postcard::to_stdvec(&text)?])?;
        self.source_langs.insert((langs, pair.src_lang));
        self.by_label.entry(placement.label).or_default().push(PooledPair {
            id: pair.id,
            position,
            text_location,
            score: pair.score,
            // A pair of the first release has none, and a column should hold one type.
            machine: pair.machine.unwrap_or(TYPICAL_MACHINE),
            quality: pair.quality(),
            site_pair,
            weight,
            words,
            domain_similarity: 0.0,
            judge,
            is_variant_assumed: placement.is_assumed,
        });
        Ok(())
    }

    /// A pair that was dropped once and kept another time is not missing.
    fn refuse_thresholds_that_lack_pairs(&mut self) -> anyhow::Result<()> {
        for pair in self.by_label.values().flatten() {
            self.wanted_but_dropped.remove(&pair.id);
        }
        if self.wanted_but_dropped.is_empty() {
            return Ok(());
        }
        let settings = self.selection.thresholds.as_arguments();
        let remedy = if self.is_from_kafka {
            format!("run the daemon with {settings}, and `bitextd resend` them")
        } else {
            format!("run `bitextd clean` again with {settings}")
        };
        bail!(UsageError(format!(
            "the threshold asks for {} that a stricter one has dropped, and a dropped pair has no weight: \
             {remedy}; or export with a higher threshold, or none",
            counted(self.wanted_but_dropped.len() as u64, "pair")
        )))
    }

    /// Published pairs knew their sites only so far, and each file knew only its own part of them.
    fn judge_by_whole_sites(&mut self) {
        for pair in self.by_label.values_mut().flatten() {
            if let Some(site_pair) = &pair.site_pair {
                pair.machine = self.sites.machine_of(site_pair, true);
                pair.quality = quality_of(pair.score, Some(pair.machine));
            }
        }
    }

    /// A language pair that the domain's text does not fit is left out. That is an error only if
    /// nothing else remains.
    pub(super) fn choose(mut self, domain: Option<&DomainText>) -> anyhow::Result<ChosenPairs> {
        self.refuse_thresholds_that_lack_pairs()?;
        if self.is_from_kafka || self.file_starts.len() > 1 {
            self.judge_by_whole_sites();
        }
        let PairPool { mut by_label, mut counts, .. } = self;
        let texts = self.texts.finish()?;
        let mut first_domain_error = None;
        for (label, pairs) in &mut by_label {
            let direction = label.direction();
            let langs = direction.langs();
            let pooled = pairs.len();
            // Results that name no variant at all are taken to be in the one that is asked for.
            let specific_tags = [label.src, label.tgt].map(LangTag::if_specific);
            if specific_tags.iter().flatten().any(|tag| self.tagged_langs.contains(&tag.lang)) {
                pairs.retain(|pair| !pair.is_variant_assumed);
            }
            let with_repeats = pairs.len();
            if self.is_from_kafka {
                repeats::keep_last_copies(pairs);
            } else if self.dedupe.enabled {
                repeats::keep_first_copies(pairs);
                if self.dedupe.near_duplicates {
                    repeats::drop_variants_of_earlier_files(pairs, &self.file_starts, &texts)?;
                }
            }
            let repeated = with_repeats - pairs.len();
            if let Some(domain) = domain {
                // If records came the other way round, the text may be in their source language.
                let came_reversed = self.source_langs.contains(&(langs, direction.tgt));
                match DomainSample::new(domain, direction.src, came_reversed.then_some(direction.tgt)) {
                    Ok(sample) => sample.set_similarities(pairs, &texts, langs)?,
                    Err(error) => {
                        first_domain_error.get_or_insert(error);
                        pairs.clear();
                    }
                }
            }
            self.selection.keep_best(pairs, *label, &texts)?;
            counts.repeated += repeated as u64;
            counts.not_selected += (pooled - repeated - pairs.len()) as u64;
            counts.exported += pairs.len() as u64;
        }
        by_label.retain(|_, pairs| !pairs.is_empty());
        if let Some(error) = first_domain_error
            && by_label.is_empty()
        {
            return Err(error);
        }
        Ok(ChosenPairs {
            training: by_label,
            validation: BTreeMap::new(),
            counts,
            texts,
            judges: self.judges,
        })
    }
}

/// Replaces line breaks and control characters by spaces. Cleaned text has none, but a result may
/// have been edited since, and one of them would put the files of a set out of step.
fn on_one_line(text: &str) -> Cow<'_, str> {
    let breaks_line = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    if text.contains(breaks_line) { text.replace(breaks_line, " ").into() } else { text.into() }
}

fn count_words(text: &str, lang: Lang) -> u32 {
    if lang.is_spaced() {
        return text.split_whitespace().count() as u32;
    }
    Words::new(text, lang).tokens().iter().filter(|token| token.kind != TokenKind::Mark).count() as u32
}
