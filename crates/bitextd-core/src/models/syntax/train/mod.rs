//! Trains a [`ShiftReduce`] parser on a treebank. The same input gives the same model, byte for byte.

pub mod accuracy;
mod classes;
mod learner;
mod oracle;
mod parsing;
mod tagging;
pub mod treebank;

use fastrand::Rng;

pub use self::classes::Bigrams;
use self::parsing::Exercise;
use self::treebank::{Example, Gold};
use super::beam::Limits;
pub use super::beam::MAX_WIDTH;
use super::clues::{self, Clues};
use super::shift_reduce::ShiftReduce;
use super::tagger;
use crate::language::Lang;

const FOLDS: usize = 5;
const TAGGER_EPOCHS: usize = 8;
const FOLD_EPOCHS: usize = 4;
/// How often a sentence is shown in our tokens, and not in the treebank's words.
const RECUT_SHARE: f32 = 0.3;
const SLACK: f32 = 2.0;

pub struct Options {
    pub lang: Lang,
    /// From 1 to [`MAX_WIDTH`].
    pub beam: usize,
    /// Twice the features, for about a point of accuracy and two thirds of the speed.
    pub rich: bool,
}

/// One cut of a sentence, ready to learn from.
struct Lesson<'a> {
    gold: &'a Gold,
    clues: Vec<Clues>,
}

/// `text` holds the bigrams of any plain text; those of the treebank are added to them.
pub fn train(options: &Options, examples: &[Example], mut text: Bigrams) -> ShiftReduce {
    let mut rng = Rng::with_seed(1);
    examples.iter().for_each(|example| text.add(&example.given.words()));
    let classes = text.classes(&tagging::only_tags(examples));
    let lesson = |gold| Lesson { gold, clues: clues::of_sentence(&gold.words(), &classes) };
    let lessons: Vec<_> =
        examples.iter().map(|example| [&example.given, &example.recut].map(lesson)).collect();

    let tags = tagging::train(&lessons.iter().collect::<Vec<_>>(), TAGGER_EPOCHS, &mut rng);
    let limits = Limits { width: options.beam, slack: SLACK, rich: options.rich };
    let moves = parsing::train(&exercises(&lessons, &mut rng), limits, &mut rng);
    ShiftReduce { lang: options.lang, limits, classes, tags, moves, checksum: 0 }.sealed()
}

/// The parser must learn from tags as faulty as those of new text, so each part of the treebank is
/// tagged by a tagger that has not seen it.
fn exercises(lessons: &[[Lesson; 2]], rng: &mut Rng) -> Vec<[Exercise; 2]> {
    let mut exercises = Vec::with_capacity(lessons.len());
    let part_size = lessons.len().div_ceil(FOLDS).max(1);
    for (part, unseen) in lessons.chunks(part_size).enumerate() {
        let others = lessons.iter().enumerate().filter(|(n, _)| n / part_size != part);
        let tags = tagging::train(&others.map(|(_, cuts)| cuts).collect::<Vec<_>>(), FOLD_EPOCHS, rng);
        let exercise = |lesson: &Lesson| Exercise::new(lesson, &tagger::tag(&lesson.clues, &tags));
        exercises.extend(unseen.iter().map(|cuts| cuts.each_ref().map(exercise)));
    }
    exercises
}

/// The sentences in a random order, each in one of its two cuts.
fn epoch(sentences: usize, rng: &mut Rng) -> Vec<(usize, usize)> {
    let mut order: Vec<_> = (0..sentences).map(|n| (n, usize::from(rng.f32() < RECUT_SHARE))).collect();
    rng.shuffle(&mut order);
    order
}
