//! Weights in training: AdaGrad steps, averaged over time, and packed into a table at the end.

use crate::models::syntax::table::{Feature, Table, Weights, place};

#[derive(Clone, Copy)]
struct Row<const N: usize> {
    /// 0 while the row is free.
    feature: Feature,
    weights: [f32; N],
}

#[derive(Clone, Copy)]
struct History<const N: usize> {
    /// The sum of each change times its moment, from which the average follows.
    dated: [f32; N],
    squares: f32,
}

#[derive(Clone, Copy)]
pub struct Pace {
    pub rate: f32,
    /// Keeps the first steps of a feature in proportion to their gradients.
    pub damping: f32,
    /// The squared gradient that a feature needs to be given a row.
    pub entry: f32,
}

/// Rows come in buckets of two, which makes a look-up free of branches. A feature that finds its
/// bucket full is not learnt; those that come late are the rare ones.
pub struct Learner<const N: usize> {
    rows: Vec<Row<N>>,
    histories: Vec<History<N>>,
    pace: Pace,
    moment: u32,
}

impl<const N: usize> Learner<N> {
    pub fn new(rows: usize, pace: Pace) -> Self {
        let histories = vec![History { dated: [0.0; N], squares: 0.0 }; rows];
        Learner { rows: vec![Row { feature: 0, weights: [0.0; N] }; rows], histories, pace, moment: 0 }
    }

    fn bucket(&self, feature: Feature) -> usize {
        2 * place(feature, self.rows.len() / 2).0
    }

    /// Marks the end of one example.
    pub fn tick(&mut self) {
        self.moment += 1;
    }

    pub fn ascend(&mut self, feature: Feature, gradient: &[f32; N]) {
        let bucket = self.bucket(feature);
        let Some(n) = (bucket..bucket + 2).find(|&n| [feature, 0].contains(&self.rows[n].feature)) else {
            return;
        };
        let (row, history) = (&mut self.rows[n], &mut self.histories[n]);
        let square: f32 = gradient.iter().map(|part| part * part).sum();
        if row.feature == 0 && square < self.pace.entry {
            return;
        }
        row.feature = feature;
        history.squares += square;
        let rate = self.pace.rate / (history.squares + self.pace.damping).sqrt();
        for ((weight, dated), part) in row.weights.iter_mut().zip(&mut history.dated).zip(gradient) {
            *weight += rate * part;
            *dated += rate * part * self.moment as f32;
        }
    }

    /// Keeps the averaged weights that matter most, in at most `size` bytes.
    pub fn pack(&self, size: usize) -> Table<N> {
        let moments = self.moment.max(1) as f32;
        let mut rows: Vec<(f32, Feature, [f32; N])> = Vec::with_capacity(self.rows.len());
        for (row, history) in self.rows.iter().zip(&self.histories).filter(|(row, _)| row.feature != 0) {
            let mean: [f32; N] = std::array::from_fn(|n| row.weights[n] - history.dated[n] / moments);
            let worth = mean.iter().map(|weight| weight * weight).sum::<f32>() * history.squares.sqrt();
            rows.push((worth, row.feature, mean));
        }
        rows.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let largest =
            rows.iter().flat_map(|row| row.2).fold(f32::EPSILON, |most, weight| most.max(weight.abs()));
        let scale = largest / f32::from(i8::MAX);
        let quantised =
            rows.iter().map(|(_, feature, mean)| (*feature, mean.map(|w| (w / scale).round() as i8)));
        Table::pack(&quantised.filter(|(_, row)| *row != [0; N]).collect::<Vec<_>>(), scale, size)
    }
}

impl<const N: usize> Weights<N> for Learner<N> {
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
    scores.iter_mut().for_each(|score| *score = (*score - best).exp());
    let total: f32 = scores.iter().sum();
    scores.iter_mut().for_each(|score| *score /= total);
}
