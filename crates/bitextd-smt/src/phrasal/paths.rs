//! The best paths through a lattice. Read from its end, every path but the best is a better one with
//! one more turn: to a rival of one of its hypotheses, and along the best way from there.

use std::collections::BinaryHeap;

use hashbrown::HashSet;

use super::coverage::orientation;
use super::options::Options;
use super::search::{Hypothesis, Lattice, Ranked};
use crate::features::{COUNT, DISTORTION, LANGUAGE, REORDERING, Vector};
use crate::kbest::Translation;
use crate::table::phrase_key;

/// Many paths spell the same words. At most this many are looked at for each translation wanted.
const PATHS_A_TRANSLATION: usize = 10;

/// The first `kept` hypotheses of the path number `parent`, and then the way back from `turn`.
#[derive(Clone, Copy)]
struct Turn {
    parent: usize,
    kept: usize,
    turn: u32,
}

pub fn best(lattice: &Lattice, options: &Options, count: usize) -> Vec<Translation> {
    let hypothesis = |number: u32| &lattice.hypotheses[number as usize];
    let mut queue = BinaryHeap::from([Ranked(
        hypothesis(lattice.best).score,
        Turn { parent: 0, kept: 0, turn: lattice.best },
    )]);
    let (mut paths, mut seen, mut translations) =
        (vec![Vec::<&Hypothesis>::new()], HashSet::new(), Vec::new());
    while let Some(Ranked(score, Turn { parent, kept, turn })) = queue.pop() {
        let way_back = std::iter::successors(Some(hypothesis(turn)), |step| Some(hypothesis(step.previous)));
        let mut path = paths[parent][..kept].to_vec();
        path.extend(way_back.take_while(|step| step.choice.is_some()));

        let choices = path.iter().rev().flat_map(|step| step.choice);
        let words: Vec<_> =
            choices.flat_map(|choice| &options.choices[choice as usize].rule.target).copied().collect();
        if seen.insert(phrase_key(&words)) {
            translations.push(Translation { words, features: features_of(&path, options), score });
        }
        if translations.len() == count || paths.len() >= count.saturating_mul(PATHS_A_TRANSLATION) {
            break;
        }
        for (kept, step) in path.iter().enumerate().skip(kept) {
            if let Some(turn) = step.rival {
                let loss = step.score - hypothesis(turn).score;
                queue.push(Ranked(score - loss, Turn { parent: paths.len(), kept, turn }));
            }
        }
        paths.push(path);
    }
    translations
}

/// The search keeps only scores, so the features are added up afterwards.
fn features_of(path: &[&Hypothesis], options: &Options) -> Vector {
    let mut features = [0.0; COUNT];
    let (mut last, mut ahead) = (0..0usize, [0.0; 3]);
    for (step, choice) in
        path.iter().rev().filter_map(|step| Some((step, &options.choices[step.choice? as usize])))
    {
        features.iter_mut().zip(choice.rule.features).for_each(|(sum, value)| *sum += value);
        features[LANGUAGE..].iter_mut().zip(step.language).for_each(|(sum, value)| *sum += value);
        features[DISTORTION] += last.end.abs_diff(choice.span.start) as f32;
        let turn = orientation(&last, &choice.span);
        features[REORDERING + turn] += choice.rule.reordering[0][turn];
        features[REORDERING + 3 + turn] += ahead[turn];
        (last, ahead) = (choice.span.clone(), choice.rule.reordering[1]);
    }
    let turn = orientation(&last, &(options.words()..options.words() + 1));
    features[REORDERING + 3 + turn] += ahead[turn];
    features
}
