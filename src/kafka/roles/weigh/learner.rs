//! The learner of one language pair, and when its next version is due.

use std::time::{Duration, Instant};

use bitextd_core::learn::{Learner, MATURE_PAIR_COUNT};

/// A version is due when the lessons have grown by this share. Once they have stopped coming, a
/// share that is n times smaller is enough after n seconds.
const DUE_GROWTH: f64 = 0.1;
/// Fewer lessons count as this many, so that the first versions are not a pair apart.
const FEWEST_LESSONS: u64 = 500;
/// No lesson waits for a version longer, or while more pairs pass. That bounds a restore.
const LONGEST_WAIT: Duration = Duration::from_secs(3600);
const MAX_PAIRS_WHILE_WAITING: u64 = 1_000_000;
/// While lessons keep coming, a version is followed by a rest this many times as long as it took to make.
const REST_FACTOR: u32 = 50;
/// A new version also costs each scoring thread the words that it had looked up. A young lexicon is
/// worth that.
const SHORTEST_REST: Duration = Duration::from_secs(10);
const SHORTEST_REST_WHILE_YOUNG: Duration = Duration::from_millis(500);

pub struct LearnerState {
    pub learner: Learner,
    /// The number of the newest version.
    pub number: u32,
    /// How many lessons the newest version holds.
    pub saved_lessons: u64,
    /// The newest version holds every lesson before this offset of `candidates`.
    pub covers: i64,
    pub unsaved: Option<FirstUnsavedLesson>,
    pub last_lesson: Instant,
    /// While lessons keep coming, their growth alone brings no version before this time.
    pub rest_until: Instant,
}

/// Where and when the first lesson came that no version has.
#[derive(Clone, Copy)]
pub struct FirstUnsavedLesson {
    pub offset: i64,
    pub since: Instant,
    pub pairs_before: u64,
}

impl LearnerState {
    /// Starts the rest that follows a version which `took` this long to make.
    pub fn start_rest(&mut self, took: Duration) {
        let rest = if self.saved_lessons < MATURE_PAIR_COUNT {
            SHORTEST_REST_WHILE_YOUNG
        } else {
            SHORTEST_REST.max(REST_FACTOR * took)
        };
        self.rest_until = Instant::now() + rest;
    }

    pub fn is_due(&self, pairs_seen: u64) -> bool {
        let growth = (self.learner.training_pair_count() - self.saved_lessons) as f64
            / self.saved_lessons.max(FEWEST_LESSONS) as f64;
        let idle = self.last_lesson.elapsed().as_secs_f64();
        self.unsaved.is_some_and(|FirstUnsavedLesson { since, pairs_before, .. }| {
            (growth >= DUE_GROWTH && Instant::now() >= self.rest_until)
                || (idle >= 1.0 && growth * idle >= DUE_GROWTH)
                || since.elapsed() >= LONGEST_WAIT
                || pairs_seen - pairs_before >= MAX_PAIRS_WHILE_WAITING
        })
    }
}
