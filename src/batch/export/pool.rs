//! The pairs that an export chooses from: their text on disk, and their ids and weights in memory.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use anyhow::Context;
use bitextd_core::language::{Lang, LangPair};
use bitextd_core::record::{Pair, PairId, Verdict};
use bitextd_core::score::domain::DomainText;
use bitextd_core::text::{Kind, Words};
use bitextd_core::weigh::TestSets;
use hashbrown::HashMap;
use indicatif::HumanCount;

use super::retrieve;
use super::select::{Direction, Selection};
use crate::batch::spill::{Place, SpillFile, SpillWriter};
use crate::console::counted;

pub struct Entry {
    id: PairId,
    /// On Kafka the `rev` that the pair was published with; in a file, its number.
    position: u64,
    place: Place,
    pub score: f32,
    pub weight: f32,
    pub words: u32,
    /// To the domain, if the selection has one.
    pub similarity: f32,
    model: u32,
}

impl Entry {
    pub fn order(&self) -> (u64, PairId) {
        (self.position, self.id)
    }

    /// The two sides and their URLs, in the order of the language pair.
    pub fn read<'b>(
        &self,
        text: &SpillFile,
        buffer: &'b mut Vec<u8>,
    ) -> anyhow::Result<([&'b str; 2], [Option<&'b str>; 2])> {
        text.read(self.place, buffer)?;
        Ok(postcard::from_bytes(buffer)?)
    }
}

/// A pair as it is written. Each array is source, then target.
pub struct Row<'a> {
    pub id: PairId,
    pub text: [&'a str; 2],
    pub urls: [Option<&'a str>; 2],
    pub score: f32,
    pub weight: f32,
}

/// Each kept pair is counted under the first cause that leaves it out, or as exported.
#[derive(Default, serde::Serialize)]
pub struct Counts {
    kept: u64,
    withdrawn: u64,
    test_set: u64,
    not_selected: u64,
    /// Further copies of a pair that is on `scored` more than once.
    repeated: u64,
    exported: u64,
}

/// The last word on a pair's weight.
#[derive(Clone, Copy)]
struct Latest {
    rev: u64,
    weight: f32,
    withdrawn: bool,
}

pub struct Pool<'a> {
    selection: &'a Selection,
    test_sets: &'a TestSets,
    text: SpillWriter,
    parts: BTreeMap<LangPair, Vec<Entry>>,
    revised: HashMap<PairId, Latest>,
    models: HashMap<Arc<str>, u32>,
    /// The languages that the records had as their source.
    sources: BTreeSet<(LangPair, Lang)>,
    /// On Kafka an id is a key. A file that was cleaned without dedupe keeps its copies.
    is_keyed: bool,
    counts: Counts,
}

impl<'a> Pool<'a> {
    pub(super) fn new(
        selection: &'a Selection,
        test_sets: &'a TestSets,
        scratch: &Path,
    ) -> anyhow::Result<Self> {
        Ok(Pool {
            selection,
            test_sets,
            text: SpillWriter::new(scratch)?,
            parts: BTreeMap::new(),
            revised: HashMap::new(),
            models: HashMap::new(),
            sources: BTreeSet::new(),
            is_keyed: false,
            counts: Counts::default(),
        })
    }

    /// Takes a record of `weights`. All of them come before the first pair, in any order.
    pub fn revise(&mut self, id: PairId, rev: u64, weight: f32, withdrawn: bool) {
        let latest = self.revised.entry(id).or_insert(Latest { rev, weight, withdrawn });
        latest.withdrawn |= withdrawn;
        if rev > latest.rev {
            (latest.rev, latest.weight) = (rev, weight);
        }
    }

    /// Takes a record of `scored`, in any order.
    pub fn add_published(&mut self, mut pair: Pair) -> anyhow::Result<()> {
        self.is_keyed = true;
        let rev = pair.rev.with_context(|| format!("the published pair {} has no rev", pair.id))?;
        match self.revised.get(&pair.id) {
            Some(latest) if latest.withdrawn => {
                self.counts.kept += 1;
                self.counts.withdrawn += 1;
                return Ok(());
            }
            Some(latest) if latest.rev > rev => pair.weight = Some(latest.weight),
            _ => {}
        }
        self.add_at(pair, rev)
    }

    /// Takes the next line of a `clean` result.
    pub fn add(&mut self, pair: Pair) -> anyhow::Result<()> {
        if pair.verdict == Verdict::Keep { self.add_at(pair, self.counts.kept) } else { Ok(()) }
    }

    fn add_at(&mut self, pair: Pair, position: u64) -> anyhow::Result<()> {
        let weight = pair.weight.with_context(|| format!("the kept pair {} has no weight", pair.id))?;
        let (langs, (first, second)) = (pair.langs(), pair.sides());
        self.counts.kept += 1;
        if self.test_sets.contains(first) || self.test_sets.contains(second) {
            self.counts.test_set += 1;
        } else if self.selection.direction(langs).is_none() || !self.selection.admits(pair.score) {
            self.counts.not_selected += 1;
        } else {
            let (first, second) = (on_one_line(first), on_one_line(second));
            let words = if langs.second.is_spaced() {
                second.split_whitespace().count()
            } else {
                Words::new(&second, langs.second)
                    .tokens()
                    .iter()
                    .filter(|token| token.kind != Kind::Mark)
                    .count()
            } as u32;
            let urls: [_; 2] = langs.order(pair.src_lang, &pair.src_url, &pair.tgt_url).into();
            let place = self.text.push(&[&postcard::to_stdvec(&([first, second], urls))?])?;
            let unseen = self.models.len() as u32;
            let model = *self.models.entry(pair.model).or_insert(unseen);
            let entry = Entry {
                id: pair.id,
                position,
                place,
                score: pair.score,
                weight,
                words,
                similarity: 0.0,
                model,
            };
            self.sources.insert((langs, pair.src_lang));
            self.parts.entry(langs).or_default().push(entry);
        }
        Ok(())
    }

    pub(super) fn choose(self, domain: Option<&DomainText>) -> anyhow::Result<Chosen> {
        let Pool { mut parts, mut counts, .. } = self;
        let (text, mut misfit) = (self.text.finish()?, None);
        for (langs, entries) in &mut parts {
            let pooled = entries.len();
            if self.is_keyed {
                // The copy that was published last has the current weight.
                entries.sort_unstable_by_key(|entry| (entry.id, std::cmp::Reverse(entry.position)));
                entries.dedup_by_key(|entry| entry.id);
            }
            let distinct = entries.len();
            if let (Some(sample), Some(direction)) = (domain, self.selection.direction(*langs)) {
                let is_reversible = self.sources.contains(&(*langs, direction.tgt));
                match retrieve::source_text(sample, direction, is_reversible) {
                    Ok((lang, sentences)) => retrieve::measure(entries, &text, *langs, lang, &sentences)?,
                    Err(error) => {
                        misfit.get_or_insert(error);
                        entries.clear();
                    }
                }
            }
            self.selection.keep_best(entries);
            entries.sort_unstable_by_key(Entry::order);
            counts.repeated += (pooled - distinct) as u64;
            counts.not_selected += (distinct - entries.len()) as u64;
            counts.exported += entries.len() as u64;
        }
        parts.retain(|_, entries| !entries.is_empty());
        if let Some(error) = misfit.filter(|_| parts.is_empty()) {
            return Err(error);
        }
        let models = self.models.into_iter().map(|(name, number)| (number, name)).collect();
        Ok(Chosen { parts, counts, text, models })
    }
}

/// Cleaned text has none of these characters, but a result may have been edited since. One of them
/// would put the files of a set out of step.
fn on_one_line(text: &str) -> Cow<'_, str> {
    let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    if text.contains(breaks) { text.replace(breaks, " ").into() } else { text.into() }
}

pub struct Chosen {
    /// Each in the order in which its pairs were kept.
    pub parts: BTreeMap<LangPair, Vec<Entry>>,
    pub counts: Counts,
    text: SpillFile,
    models: BTreeMap<u32, Arc<str>>,
}

impl Chosen {
    pub fn row<'b>(
        &self,
        entry: &Entry,
        direction: Direction,
        buffer: &'b mut Vec<u8>,
    ) -> anyhow::Result<Row<'b>> {
        let (text, urls) = entry.read(&self.text, buffer)?;
        let Entry { id, score, weight, .. } = *entry;
        Ok(Row { id, text: direction.order(text), urls: direction.order(urls), score, weight })
    }

    pub fn model(&self, entry: &Entry) -> &str {
        &self.models[&entry.model]
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", HumanCount(self.exported), counted(self.kept, "kept pair"))?;
        let causes = [
            (self.withdrawn, "withdrawn"),
            (self.test_set, "in a test set"),
            (self.not_selected, "not selected"),
            (self.repeated, "repeated"),
        ];
        let mut causes = causes.into_iter().filter(|(count, _)| *count > 0);
        causes.try_for_each(|(count, cause)| write!(f, ", {} {cause}", HumanCount(count)))
    }
}
