//! Trains the tagger, as a logistic regression that sees its own earlier guesses.

use fastrand::Rng;
use hashbrown::HashMap;

use super::learner::{Learner, Pace, softmax};
use super::treebank::Example;
use super::{Lesson, epoch};
use crate::models::syntax::clues::{self, PADDING};
use crate::models::syntax::table::{Atom, Table, Weights};
use crate::models::syntax::tag::{TAGS, Tag};
use crate::models::syntax::tagger::{self, Guess};

const PACE: Pace = Pace { rate: 0.3, damping: 0.5, entry: 0.04 };
/// Leaving features out at random trains those that must stand in for an unknown word.
const KEPT_SHARE: f32 = 0.65;
/// A word whose tag is this probable has nothing left to teach.
const LEARNT: f32 = 0.98;

pub fn train(lessons: &[&[Lesson; 2]], epochs: usize, rng: &mut Rng) -> Table<TAGS> {
    let words: usize = lessons.iter().map(|[given, _]| given.gold.tags.len()).sum();
    let mut learner = Learner::new((16 * words).clamp(1 << 12, 1 << 19), PACE);
    for _ in 0..epochs {
        for (n, cut) in epoch(lessons.len(), rng) {
            learn(&lessons[n][cut], &mut learner, rng);
            learner.tick();
        }
    }
    learner.pack((30 * words).clamp(8_000, 630_000))
}

fn learn(lesson: &Lesson, learner: &mut Learner<TAGS>, rng: &mut Rng) {
    let (mut guesses, mut kept) = (Vec::new(), Vec::new());
    for (word, &tag) in lesson.clues[PADDING..].iter().zip(&lesson.gold.tags) {
        if let Some(tag) = word.only_tag {
            guesses.push(Guess::certain(tag));
            continue;
        }
        let features = tagger::next_features(&lesson.clues, &guesses);
        kept.clear();
        kept.extend(features.into_iter().filter(|_| rng.f32() < KEPT_SHARE));
        let mut scores = learner.scores(&kept).map(|score| score / KEPT_SHARE);
        guesses.push(Guess::from_scores(&scores));
        softmax(&mut scores);
        if scores[tag as usize] < LEARNT {
            let mut gradient = scores.map(|probability| -probability);
            gradient[tag as usize] += 1.0;
            kept.iter().for_each(|&feature| learner.ascend(feature, &gradient));
        }
    }
}

/// The common words that all but never have a second tag, in either cut. The tagger skips them.
pub fn only_tags(examples: &[Example]) -> HashMap<Atom, Tag> {
    let mut counts: HashMap<Atom, [u32; TAGS]> = HashMap::new();
    for gold in examples.iter().flat_map(|example| [&example.given, &example.recut]) {
        let words = gold.words();
        for (n, &tag) in gold.tags.iter().enumerate() {
            counts.entry(clues::identity(&words, n)).or_default()[tag as usize] += 1;
        }
    }
    let only_tag = |counts: [u32; TAGS]| {
        let total: u32 = counts.iter().sum();
        Tag::ALL.into_iter().find(|&tag| total >= 100 && counts[tag as usize] >= total - total / 200)
    };
    counts.into_iter().filter_map(|(word, counts)| Some((word, only_tag(counts)?))).collect()
}
