//! The stages of training, in their order: word classes, the tagger, and the parser.

use std::slice;

use fastrand::Rng;

use super::classes::Bigrams;
use super::parsing::{self, MoveSequence};
use super::tagging;
use super::training_sentence::TrainingSentence;
use super::treebank::TreebankSentence;
use crate::language::Lang;
use crate::models::syntax::shift_reduce::beam::BeamLimits;
use crate::models::syntax::shift_reduce::{ShiftReduce, clues, tagger};

const FOLDS: usize = 5;
const TAGGER_EPOCHS: usize = 8;
const FOLD_EPOCHS: usize = 4;
/// In use, the beam drops a state that scores this far behind the best. A narrow beam is chosen for its speed, and
/// has less slack.
const SLACK: f32 = 2.0;
const NARROW_SLACK: f32 = 1.0;
const WIDEST_NARROW_BEAM: usize = 3;

pub struct Options {
    pub lang: Lang,
    /// The width of the beam, from 1 to `MAX_WIDTH`.
    pub beam: usize,
    /// Whether to use twice the features, for about a point of accuracy and two thirds of the speed.
    pub rich: bool,
}

/// `bigrams` holds the bigrams of any plain text; those of the treebank are added to them.
pub fn train(options: &Options, examples: &[TreebankSentence], mut bigrams: Bigrams) -> ShiftReduce {
    let mut rng = Rng::with_seed(1);
    for example in examples {
        bigrams.add(&example.given.words());
    }
    let classes = bigrams.classes(&tagging::only_tags(examples));
    let sentence = |gold| TrainingSentence { gold, clues: clues::of_sentence(&gold.words(), &classes) };
    let sentences: Vec<_> =
        examples.iter().map(|example| [&example.given, &example.recut].map(sentence)).collect();

    let tags = tagging::train(&sentences.iter().collect::<Vec<_>>(), TAGGER_EPOCHS, &mut rng);
    let slack = if options.beam <= WIDEST_NARROW_BEAM { NARROW_SLACK } else { SLACK };
    let limits = BeamLimits { width: options.beam, slack, rich: options.rich };
    let moves = parsing::train(&parsing_sequences(&sentences, &mut rng), limits, &mut rng);
    ShiftReduce { lang: options.lang, limits, classes, tags, moves, checksum: 0 }.with_checksum()
}

/// The parser must learn from tags as faulty as those of new text, so each part of the treebank is
/// tagged by a tagger that has not seen it.
fn parsing_sequences(sentences: &[[TrainingSentence; 2]], rng: &mut Rng) -> Vec<[MoveSequence; 2]> {
    let mut parsing_sequences = Vec::with_capacity(sentences.len());
    let fold_size = sentences.len().div_ceil(FOLDS).max(1);
    for (fold, unseen) in sentences.chunks(fold_size).enumerate() {
        let others = sentences.iter().enumerate().filter(|(index, _)| index / fold_size != fold);
        let tags = tagging::train(&others.map(|(_, cuts)| cuts).collect::<Vec<_>>(), FOLD_EPOCHS, rng);
        let sequence = |sentence: &TrainingSentence| {
            MoveSequence::new(sentence, &tagger::tag_together(slice::from_ref(&sentence.clues), &tags)[0])
        };
        parsing_sequences.extend(unseen.iter().map(|cuts| cuts.each_ref().map(sequence)));
    }
    parsing_sequences
}
