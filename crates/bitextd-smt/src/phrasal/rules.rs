//! The rows of a phrase table as the decoder uses them: with features in place of counts.

use hashbrown::HashMap;

use crate::features::{self, COUNT, Vector};
use crate::lm::{Model, NO_CONTEXT};
use crate::table::filtered::{Filtered, Row};
use crate::table::{LONGEST, phrase_key};
use crate::vocabulary::WordId;

/// How many occurrences the whole table's orientations count for, beside a phrase pair's own.
const ORIENTATION_PRIOR: f32 = 1.5;

/// The plain probability's part in a context feature, which alone is 0 for most translations.
const CONTEXT_SMOOTHING: f32 = 0.2;

pub struct Rule {
    pub target: Vec<WordId>,
    /// Those that do not depend on the neighbours.
    pub features: Vector,
    /// The log-probability of each orientation, toward the previous phrase and toward the next.
    pub reordering: [[f32; 3]; 2],
    /// What each language model gives the target on its own.
    pub estimates: [f32; super::MODELS],
}

pub struct Rules(HashMap<u64, Vec<Rule>>);

impl Rules {
    /// Without `is_weighted`, the columns that use the pairs' weights are left out.
    pub fn new(table: Filtered, is_weighted: bool, models: &[&Model]) -> Self {
        let mut sums = [1.0f64; 6];
        for row in table.phrases.iter().flat_map(|(_, rows)| rows) {
            let share = |count: u32| f64::from(count) / row.tally.counts.plain as f64;
            sums.iter_mut().zip(row.tally.orientations).for_each(|(sum, count)| *sum += share(count));
        }
        let usual = sums.map(|sum| (sum / sums[..3].iter().sum::<f64>()) as f32);
        let rule = |source: &[WordId], row: Row| {
            let (features, tally) = (features_of(source, &row, is_weighted), row.tally);
            let probability = |n: usize| {
                (tally.orientations[n] as f32 + ORIENTATION_PRIOR * usual[n])
                    / (tally.counts.plain as f32 + ORIENTATION_PRIOR)
            };
            let reordering = [0, 3].map(|first| std::array::from_fn(|n| probability(first + n).ln()));
            Rule::new(row.target, features, reordering, models)
        };
        let phrases = table.phrases.into_iter();
        Rules(
            phrases
                .map(|(source, rows)| {
                    (phrase_key(&source), rows.into_iter().map(|row| rule(&source, row)).collect())
                })
                .collect(),
        )
    }

    /// Gives a word that has no translation of its own this one, so that every sentence has some.
    pub fn fall_back(&mut self, word: WordId, target: Option<WordId>, models: &[&Model]) {
        self.0.entry(phrase_key(&[word])).or_insert_with(|| {
            let mut features = [0.0; COUNT];
            features[features::UNKNOWN] = 1.0;
            let reordering = [[0.6f32, 0.1, 0.3].map(f32::ln); 2];
            vec![Rule::new(target.into_iter().collect(), features, reordering, models)]
        });
    }

    pub fn of(&self, source: &[WordId]) -> &[Rule] {
        self.0.get(&phrase_key(source)).map_or(&[], Vec::as_slice)
    }
}

impl Rule {
    fn new(target: Vec<WordId>, mut features: Vector, reordering: [[f32; 3]; 2], models: &[&Model]) -> Self {
        (features[features::PHRASES], features[features::WORDS]) = (1.0, target.len() as f32);
        let estimate =
            |n: usize| models.get(n).map_or(0.0, |model| model.score(&mut { NO_CONTEXT }, &target));
        Rule { estimates: std::array::from_fn(estimate), target, features, reordering }
    }
}

fn features_of(source: &[WordId], Row { columns, tally, .. }: &Row, is_weighted: bool) -> Vector {
    let [inverse, _, direct, ..] = *columns;
    let mut features = [0.0; COUNT];
    for (n, column) in columns.iter().enumerate() {
        let ratio = match n {
            0..4 => *column,
            4 | 5 if !is_weighted => 1.0,
            4 => column / inverse,
            5 => column / direct,
            _ => 1.0 + (1.0 - CONTEXT_SMOOTHING) * (column / direct - 1.0),
        };
        features[features::TABLE + n] = ratio.max(1e-30).ln();
    }
    let mut is_linked = [false; LONGEST];
    tally.links().for_each(|(i, _)| is_linked[i] = true);
    features[features::UNLINKED] = is_linked[..source.len()].iter().filter(|is| !**is).count() as f32;
    features[features::RARITY] = 1.0 / tally.counts.plain as f32;
    features
}
