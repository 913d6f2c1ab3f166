//! Weights in training: AdaGrad steps, averaged over time, and packed into a table at the end.

use crate::models::syntax::shift_reduce::features::Feature;
use crate::models::syntax::shift_reduce::linear_model::LinearModel;
use crate::models::syntax::shift_reduce::table::{WeightTable, bucket_and_check};

#[derive(Clone, Copy)]
struct FeatureWeights<const N: usize> {
    /// This is 0 while the row is free.
    feature: Feature,
    weights: [f32; N],
}

#[derive(Clone, Copy)]
struct UpdateHistory<const N: usize> {
    /// The sum of each change times the number of examples before it. The average follows from this.
    timed_changes: [f32; N],
    /// The sum of the squared gradients, by which AdaGrad shortens the steps.
    squared_gradients: f32,
}

#[derive(Clone, Copy)]
pub struct StepSettings {
    pub rate: f32,
    /// This keeps the first steps of a feature in proportion to their gradients.
    pub damping: f32,
    /// The squared gradient that a feature needs to be given a row.
    pub least_squared_gradient: f32,
}

/// Rows come in buckets of two, which makes a look-up free of branches. A feature that finds its
/// bucket full is not learnt; those that come late are the rare ones.
pub struct AdaGrad<const N: usize> {
    rows: Vec<FeatureWeights<N>>,
    histories: Vec<UpdateHistory<N>>,
    settings: StepSettings,
    examples_seen: u32,
}

impl<const N: usize> AdaGrad<N> {
    pub fn new(rows: usize, settings: StepSettings) -> Self {
        let histories = vec![UpdateHistory { timed_changes: [0.0; N], squared_gradients: 0.0 }; rows];
        AdaGrad {
            rows: vec![FeatureWeights { feature: 0, weights: [0.0; N] }; rows],
            histories,
            settings,
            examples_seen: 0,
        }
    }

    fn bucket(&self, feature: Feature) -> usize {
        2 * bucket_and_check(feature, self.rows.len() / 2).0
    }

    /// Marks the end of one example.
    pub fn finish_example(&mut self) {
        self.examples_seen += 1;
    }

    /// Takes one step up the gradient, for one feature.
    pub fn ascend(&mut self, feature: Feature, gradient: &[f32; N]) {
        let bucket = self.bucket(feature);
        let Some(index) =
            (bucket..bucket + 2).find(|&index| [feature, 0].contains(&self.rows[index].feature))
        else {
            return;
        };
        let row = &mut self.rows[index];
        let history = &mut self.histories[index];
        let square: f32 = gradient.iter().map(|part| part * part).sum();
        if row.feature == 0 && square < self.settings.least_squared_gradient {
            return;
        }
        row.feature = feature;
        history.squared_gradients += square;
        let rate = self.settings.rate / (history.squared_gradients + self.settings.damping).sqrt();
        for ((weight, timed_changes), part) in
            row.weights.iter_mut().zip(&mut history.timed_changes).zip(gradient)
        {
            *weight += rate * part;
            *timed_changes += rate * part * self.examples_seen as f32;
        }
    }

    /// Keeps the averaged weights that matter most, in at most `max_bytes` bytes.
    pub fn pack(&self, max_bytes: usize) -> WeightTable<N> {
        let examples_seen = self.examples_seen.max(1) as f32;
        let mut rows: Vec<(f32, Feature, [f32; N])> = Vec::with_capacity(self.rows.len());
        for (row, history) in self.rows.iter().zip(&self.histories).filter(|(row, _)| row.feature != 0) {
            let mean: [f32; N] = std::array::from_fn(|index| {
                row.weights[index] - history.timed_changes[index] / examples_seen
            });
            let importance =
                mean.iter().map(|weight| weight * weight).sum::<f32>() * history.squared_gradients.sqrt();
            rows.push((importance, row.feature, mean));
        }
        rows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let largest =
            rows.iter().flat_map(|row| row.2).fold(f32::EPSILON, |most, weight| most.max(weight.abs()));
        let scale = largest / f32::from(i8::MAX);
        let mut quantised = Vec::new();
        for (_, feature, mean) in rows {
            let weights = mean.map(|weight| (weight / scale).round() as i8);
            if weights != [0; N] {
                quantised.push((feature, weights));
            }
        }
        WeightTable::pack(&quantised, scale, max_bytes)
    }
}

impl<const N: usize> LinearModel<N> for AdaGrad<N> {
    fn scores(&self, features: &[Feature]) -> [f32; N] {
        let mut scores = [0.0; N];
        for &feature in features {
            let bucket = self.bucket(feature);
            let row = &self.rows[bucket + usize::from(self.rows[bucket].feature != feature)];
            let mask = u32::from(row.feature == feature).wrapping_neg();
            for (score, weight) in scores.iter_mut().zip(&row.weights) {
                *score += f32::from_bits(weight.to_bits() & mask);
            }
        }
        scores
    }
}

/// Turns scores into probabilities.
pub fn softmax(scores: &mut [f32]) {
    let best = scores.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    for score in scores.iter_mut() {
        *score = (*score - best).exp();
    }
    let total: f32 = scores.iter().sum();
    for score in scores {
        *score /= total;
    }
}
