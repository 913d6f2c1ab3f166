//! Gives the lessons of one partition to their learners, and says when a version is due. A *lesson* is the
//! `training_pair` of a candidate.
//!
//! A learner is always its newest version and the lessons of `candidates` since. The journal holds
//! the offset of the oldest lesson that no version has, and a restore learns again from there. So
//! each lesson counts once, whatever fails.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::{ControlFlow, Range};
use std::time::Instant;

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::{Learner, LexiconVersion};
use bitextd_core::score::Candidate;
use bitextd_core::weigh::{Weigher, registered_domain_of};
use rdkafka::Message as _;

use super::learner::{FirstUnsavedLesson, LearnerState};
use crate::kafka::client::{OutgoingMessage, TopicReader, TopicScanner};
use crate::kafka::failpoint;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::topics::candidates::{CandidatesRecord, decode_record};
use crate::kafka::topics::journal::unsaved_lessons_entry;
use crate::kafka::topics::models::{VersionIndex, version_messages};
use crate::settings::Topic;
use crate::telemetry::{BatchMetrics, Event, Role};

pub struct LexiconPublisher<'a> {
    assignment: &'a Assignment,
    /// A language pair's version is loaded at its first lesson.
    learners: BTreeMap<LangPair, LearnerState>,
    /// How many pairs have passed, with a lesson or without.
    pairs_seen: u64,
    /// What the journal has for the oldest unsaved lesson.
    journalled: Option<i64>,
    /// The offset at which the restore ended. No version covers a lesson from there on.
    restored_to: i64,
}

impl<'a> LexiconPublisher<'a> {
    /// Learns again from the offsets `unsaved`, which run from the journal's oldest unsaved lesson to
    /// its head.
    pub fn restore(
        assignment: &'a Assignment,
        weigher: &Weigher,
        unsaved: Option<Range<i64>>,
    ) -> Result<Self> {
        let journalled = unsaved.as_ref().map(|offsets| offsets.start);
        let restored_to = unsaved.as_ref().map_or(0, |offsets| offsets.end);
        let mut publisher = LexiconPublisher {
            assignment,
            learners: BTreeMap::new(),
            pairs_seen: 0,
            journalled,
            restored_to,
        };
        if let Some(offsets) = unsaved {
            let scanner = TopicScanner::new(&assignment.cluster, Role::Weigh)?;
            scanner.scan(Topic::Candidates, assignment.partitions[0], offsets, |message| {
                if let Ok(CandidatesRecord::Pairs { candidates, .. }) =
                    decode_record(message.payload().unwrap_or_default())
                {
                    publisher.learn_from(
                        &candidates,
                        message.offset(),
                        weigher,
                        &mut BatchMetrics::default(),
                    )?;
                }
                failpoint::reach(Role::Weigh, "relearning");
                Ok(ControlFlow::Continue(()))
            })?;
        }
        Ok(publisher)
    }

    /// Learns from candidates that start at `offset`. If their transaction fails, the publisher must be
    /// dropped.
    pub fn learn_from(
        &mut self,
        candidates: &[Candidate],
        offset: i64,
        weigher: &Weigher,
        metrics: &mut BatchMetrics,
    ) -> Result<()> {
        let now = Instant::now();
        let pairs_before = self.pairs_seen;
        let restored_to = self.restored_to;
        self.pairs_seen += candidates.len() as u64;
        for Candidate { pair, training_pair: lesson, .. } in candidates {
            let Some(lesson) = lesson.as_ref().filter(|_| !weigher.is_barred(pair)) else { continue };
            let state = self.learner_of(pair.langs())?;
            if offset >= state.covers.min(restored_to) {
                state.unsaved.get_or_insert(FirstUnsavedLesson { offset, since: now, pairs_before });
                if state.learner.learn(lesson, &registered_domain_of(pair)) {
                    state.last_lesson = now;
                    metrics.count_learnt(pair.langs());
                }
            }
        }
        Ok(())
    }

    /// Loads the language pair's newest version, unless that has been done.
    fn learner_of(&mut self, langs: LangPair) -> Result<&mut LearnerState> {
        Ok(match self.learners.entry(langs) {
            Entry::Occupied(state) => state.into_mut(),
            Entry::Vacant(place) => {
                let scanner = TopicScanner::new(&self.assignment.cluster, Role::Weigh)?;
                let index = VersionIndex::read(&scanner)?;
                let version = index.newest(langs);
                let now = Instant::now();
                let learner = Learner::from(index.load(&scanner, version)?);
                place.insert(LearnerState {
                    number: version.number,
                    saved_lessons: learner.training_pair_count(),
                    covers: index.manifests.get(&version).map_or(0, |manifest| manifest.covers),
                    learner,
                    unsaved: None,
                    last_lesson: now,
                    rest_until: now,
                })
            }
        })
    }

    /// Returns a language pair whose next version is due, if there is one.
    pub fn next_due(&self) -> Option<LangPair> {
        self.learners.iter().find(|(_, state)| state.is_due(self.pairs_seen)).map(|(langs, _)| *langs)
    }

    /// Forgets all that was learnt after `version`. Returns false if there is no such version any more.
    pub fn roll_back(&mut self, version: LexiconVersion) -> Result<bool> {
        let scanner = TopicScanner::new(&self.assignment.cluster, Role::Weigh)?;
        let index = VersionIndex::read(&scanner)?;
        if index.has(version) {
            self.learner_of(version.langs)?.learner = index.load(&scanner, version)?.into();
        }
        Ok(index.has(version))
    }

    /// Makes the next version of `langs`, which covers `candidates` up to `covers`. Returns the event
    /// to emit once it is committed, and its messages.
    pub fn next_version(
        &mut self,
        reader: &TopicReader,
        langs: LangPair,
        covers: i64,
        back_to: Option<u32>,
    ) -> Result<(Event<'static>, Vec<OutgoingMessage>)> {
        let layout = &self.assignment.layout;
        let state = self.learner_of(langs)?;
        let started = Instant::now();
        state.number += 1;
        state.saved_lessons = state.learner.training_pair_count();
        state.covers = covers;
        state.unsaved = None;
        let messages =
            version_messages(reader, layout, &state.learner.counts(), state.number, covers, back_to)?;
        let took = started.elapsed();
        state.start_rest(took);
        let version = LexiconVersion { langs, number: state.number };
        Ok((Event::Published { version, lessons: state.saved_lessons, took }, messages))
    }

    /// Returns an entry for the next transaction, if the oldest unsaved lesson has changed.
    pub fn journal_entry(&mut self) -> Option<OutgoingMessage> {
        let oldest = self.learners.values().filter_map(|state| Some(state.unsaved?.offset)).min();
        (std::mem::replace(&mut self.journalled, oldest) != oldest)
            .then(|| unsaved_lessons_entry(self.assignment.partitions[0], oldest))
    }
}
