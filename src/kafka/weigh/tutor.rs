//! Gives the lessons of one partition to their learners, and says when a version is due.
//!
//! A learner is always its newest version and the lessons of `candidates` since. The journal holds
//! the offset of the oldest lesson that no version has, and a restore learns again from there. So
//! each lesson counts once, whatever fails.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::{Learner, MATURE, Version};
use bitextd_core::score::Candidate;
use bitextd_core::weigh::{Weigher, site_of};
use rdkafka::Message as _;

use super::restore::unsaved_entry;
use crate::kafka::candidates::{self, Record};
use crate::kafka::client::{Message, Reader, Scanner};
use crate::kafka::failpoint;
use crate::kafka::group::Shift;
use crate::kafka::models::{Index, publication};
use crate::kafka::topics::Topic;
use crate::telemetry::{BatchMetrics, Event, Role};

/// A version is due when the lessons have grown by this share. Once they have stopped coming, a
/// share that is n times smaller is enough after n seconds.
const GROWTH: f64 = 0.1;
/// Fewer lessons count as this many, so that the first versions are not a pair apart.
const FEWEST_LESSONS: u64 = 500;
/// No lesson waits for a version longer, or while more pairs pass. That bounds a restore.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
const MOST_PAIRS_PASSING: u64 = 1_000_000;
/// While lessons keep coming, a version is followed by a rest this many times as long as it took to make.
const REST: u32 = 50;
/// A new version also costs each scoring thread the words that it had looked up. A young lexicon is worth that.
const SHORTEST_REST: Duration = Duration::from_secs(10);
const SHORTEST_REST_WHILE_YOUNG: Duration = Duration::from_millis(500);

struct Pupil {
    learner: Learner,
    /// Of the newest version: its number, its lessons, and the offset that it covers.
    number: u32,
    saved: u64,
    covers: i64,
    unsaved: Option<Unsaved>,
    last_lesson: Instant,
    rested: Instant,
}

/// Where and when the first lesson came that no version has.
#[derive(Clone, Copy)]
struct Unsaved {
    offset: i64,
    since: Instant,
    pairs_before: u64,
}

impl Pupil {
    fn is_due(&self, pairs: u64) -> bool {
        let growth = (self.learner.lessons() - self.saved) as f64 / self.saved.max(FEWEST_LESSONS) as f64;
        let idle = self.last_lesson.elapsed().as_secs_f64();
        self.unsaved.is_some_and(|Unsaved { since, pairs_before, .. }| {
            (growth >= GROWTH && Instant::now() >= self.rested)
                || (idle >= 1.0 && growth * idle >= GROWTH)
                || since.elapsed() >= LONGEST_WAIT
                || pairs - pairs_before >= MOST_PAIRS_PASSING
        })
    }
}

pub struct Tutor<'a> {
    shift: &'a Shift,
    /// A language pair's version is loaded at its first lesson.
    pupils: BTreeMap<LangPair, Pupil>,
    /// That have passed, with a lesson or without.
    pairs: u64,
    /// What the journal has for the oldest unsaved lesson.
    journalled: Option<i64>,
    /// The offset at which the restore ended. No version covers a lesson from there on.
    restored_to: i64,
}

impl<'a> Tutor<'a> {
    /// `unsaved` are the offsets from the journal's oldest unsaved lesson to its head.
    pub fn restore(shift: &'a Shift, weigher: &Weigher, unsaved: Option<Range<i64>>) -> Result<Self> {
        let journalled = unsaved.as_ref().map(|offsets| offsets.start);
        let restored_to = unsaved.as_ref().map_or(0, |offsets| offsets.end);
        let mut tutor = Tutor { shift, pupils: BTreeMap::new(), pairs: 0, journalled, restored_to };
        if let Some(offsets) = unsaved {
            let scanner = Scanner::new(&shift.cluster, Role::Weigh)?;
            scanner.scan(Topic::Candidates, shift.partitions[0], offsets, |message| {
                if let Ok(Record::Pairs { candidates, .. }) =
                    candidates::decode(message.payload().unwrap_or_default())
                {
                    tutor.teach(&candidates, message.offset(), weigher, &mut BatchMetrics::default())?;
                }
                failpoint::reach(Role::Weigh, "relearning");
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(tutor)
    }

    /// The candidates start at `offset`. If their transaction fails, the tutor must be dropped.
    pub fn teach(
        &mut self,
        candidates: &[Candidate],
        offset: i64,
        weigher: &Weigher,
        tally: &mut BatchMetrics,
    ) -> Result<()> {
        let (now, pairs_before, restored_to) = (Instant::now(), self.pairs, self.restored_to);
        self.pairs += candidates.len() as u64;
        for Candidate { pair, lesson, .. } in candidates {
            let Some(lesson) = lesson.as_ref().filter(|_| !weigher.bars(pair)) else { continue };
            let pupil = self.pupil(pair.langs())?;
            if offset >= pupil.covers.min(restored_to) {
                pupil.unsaved.get_or_insert(Unsaved { offset, since: now, pairs_before });
                if pupil.learner.learn(lesson, &site_of(pair)) {
                    pupil.last_lesson = now;
                    tally.learnt(pair.langs());
                }
            }
        }
        Ok(())
    }

    fn pupil(&mut self, langs: LangPair) -> Result<&mut Pupil> {
        Ok(match self.pupils.entry(langs) {
            Entry::Occupied(pupil) => pupil.into_mut(),
            Entry::Vacant(place) => {
                let scanner = Scanner::new(&self.shift.cluster, Role::Weigh)?;
                let index = Index::read(&scanner)?;
                let (version, now) = (index.newest(langs), Instant::now());
                let learner = Learner::from(index.load(&scanner, version)?);
                place.insert(Pupil {
                    number: version.number,
                    saved: learner.lessons(),
                    covers: index.manifests.get(&version).map_or(0, |manifest| manifest.covers),
                    learner,
                    unsaved: None,
                    last_lesson: now,
                    rested: now,
                })
            }
        })
    }

    pub fn due(&self) -> Option<LangPair> {
        self.pupils.iter().find(|(_, pupil)| pupil.is_due(self.pairs)).map(|(langs, _)| *langs)
    }

    /// Forgets all that was learnt after `version`. False if there is no such version any more.
    pub fn roll_back(&mut self, version: Version) -> Result<bool> {
        let scanner = Scanner::new(&self.shift.cluster, Role::Weigh)?;
        let index = Index::read(&scanner)?;
        if index.has(version) {
            self.pupil(version.langs)?.learner = index.load(&scanner, version)?.into();
        }
        Ok(index.has(version))
    }

    /// The next version of `langs`, which covers `candidates` up to `covers`: its event, and its messages.
    pub fn publish(
        &mut self,
        reader: &Reader,
        langs: LangPair,
        covers: i64,
        back_to: Option<u32>,
    ) -> Result<(Event<'static>, Vec<Message>)> {
        let layout = &self.shift.layout;
        let (pupil, started) = (self.pupil(langs)?, Instant::now());
        (pupil.number, pupil.saved, pupil.covers, pupil.unsaved) =
            (pupil.number + 1, pupil.learner.lessons(), covers, None);
        let messages = publication(reader, layout, &pupil.learner.counts(), pupil.number, covers, back_to)?;
        let took = started.elapsed();
        let rest =
            if pupil.saved < MATURE { SHORTEST_REST_WHILE_YOUNG } else { SHORTEST_REST.max(REST * took) };
        pupil.rested = Instant::now() + rest;
        let version = Version { langs, number: pupil.number };
        Ok((Event::Published { version, lessons: pupil.saved, took }, messages))
    }

    /// For the next transaction, if the oldest unsaved lesson has changed.
    pub fn journal_entry(&mut self) -> Option<Message> {
        let oldest = self.pupils.values().filter_map(|pupil| Some(pupil.unsaved?.offset)).min();
        (std::mem::replace(&mut self.journalled, oldest) != oldest)
            .then(|| unsaved_entry(self.shift.partitions[0], oldest))
    }
}
