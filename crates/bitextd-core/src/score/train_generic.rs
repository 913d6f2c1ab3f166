//! Trains the generic classifier on what it will meet: languages that the word vectors know well,
//! partly or not at all, each at every stage of learning its lexicon. That is what keeps the score
//! calibrated while a lexicon grows.

use std::collections::BTreeMap;

use anyhow::Result;
use fastrand::Rng;
use hashbrown::HashSet;

use super::lesson::training_pair_of;
use crate::language::LangPair;
use crate::learn::{Learner, TrainingPair};
use crate::models::lexicon::WordModels;
use crate::models::vectors::Vectors;
use crate::score::filter::classifier::{Classifier, Examples, Sides};
use crate::score::filter::{Judge, TextMeasures};
use crate::text::{WordKey, Words};

/// Examples are made when this many pairs have been offered as lessons.
const STAGES: [usize; 7] = [0, 200, 800, 2500, 7000, 18_000, 45_000];

/// For each language, the percentage of its word vectors that is hidden.
const VEILS: [[u64; 2]; 5] = [[0, 0], [0, 0], [60, 0], [100, 0], [100, 100]];

/// Files are cut into runs of this many pairs, and every fourth run is kept for the examples.
const RUN: usize = 40;

const LOOSENESS: f32 = 0.3;

/// `corpora` has the pairs of each file. Also returns the accuracy on examples that were kept aside.
pub fn train(
    corpora: &BTreeMap<LangPair, Vec<Vec<Sides>>>,
    vectors: &'static Vectors,
    wanted: usize,
) -> Result<(Classifier, f32)> {
    let (mut random, mut examples) = (Rng::with_seed(1), Examples::default());
    for (&langs, files) in corpora {
        let held_out: Vec<Vec<Sides>> =
            files.iter().map(|pairs| pairs.chunks(RUN).step_by(4).flatten().cloned().collect()).collect();
        let each = wanted / (corpora.len() * VEILS.len() * STAGES.len() * files.len());
        for veil in VEILS {
            let vectors = veiled(vectors, veil, langs, files);
            let judge = |learner: &Learner| Judge {
                word_models: WordModels::new(langs, learner.counts().lexicon(None), Some(vectors)),
                parsers: None,
                classifier: Classifier::untrained(),
            };
            let (mut learner, mut offered) = (Learner::new(langs), 0);
            let (mut stream, mut current) = (stream(files, &mut random), judge(&learner));
            for stage in STAGES {
                for pair in stream.by_ref().take(stage - offered) {
                    lesson(&current, pair).inspect(|lesson| _ = learner.learn(lesson, ""));
                }
                (offered, current) = (stage, judge(&learner));
                held_out
                    .iter()
                    .for_each(|pairs| examples.make(&current, pairs, each, LOOSENESS, &mut random));
            }
        }
    }
    let mut classifier = Classifier::untrained();
    let accuracy = examples.fit(&mut classifier, &[], &mut random)?;
    Ok((classifier, accuracy))
}

/// The runs that are not kept for examples, shuffled, with the files in about equal shares while
/// they last. Some files are left out, so that text from another field is met too.
fn stream<'a>(files: &'a [Vec<Sides>], random: &mut Rng) -> impl Iterator<Item = &'a Sides> + use<'a> {
    let (always, mut runs) = (random.usize(..files.len()), Vec::new());
    for (n, pairs) in files.iter().enumerate() {
        if n == always || random.f32() < 0.7 {
            let own = pairs.chunks(RUN).enumerate().filter(|(place, _)| place % 4 > 0);
            runs.extend(own.map(|(_, run)| (random.usize(..pairs.len()), run)));
        }
    }
    runs.sort_by_key(|(place, _)| *place);
    runs.into_iter().flat_map(|(_, run)| run)
}

fn veiled(
    vectors: &'static Vectors,
    veil: [u64; 2],
    langs: LangPair,
    files: &[Vec<Sides>],
) -> &'static Vectors {
    if veil == [0, 0] {
        return vectors;
    }
    let mut second = HashSet::<WordKey>::new();
    for pair in files.iter().flatten() {
        second.extend(Words::new(&pair[1], langs.second).tokens().iter().map(|token| token.key));
    }
    Box::leak(Box::new(vectors.only(|key| key.0 % 100 >= veil[usize::from(second.contains(&key))])))
}

fn lesson(judge: &Judge, pair: &Sides) -> Option<TrainingPair> {
    let langs = judge.word_models.langs;
    let words = [Words::new(&pair[0], langs.first), Words::new(&pair[1], langs.second)];
    let sides = Some(words.each_ref()).filter(|sides| sides.iter().all(|side| side.len() <= 100))?;
    training_pair_of(
        &TextMeasures::of(&judge.word_models, sides),
        &judge.analyse(sides, judge.look_up(sides)),
    )
}
