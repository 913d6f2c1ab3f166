//! Paired bootstrap resampling (Koehn, 2004). Every system is scored on the same draws of sentences.

use super::Bleu;

const DRAWS: usize = 2000;

/// A system's BLEU on each draw, as the mean over its tuning runs.
pub struct Draws(Vec<f64>);

impl Draws {
    /// Each run has the counts of every test sentence.
    pub fn of(runs: &[&[Bleu]]) -> Self {
        let (mut random, sentences) = (fastrand::Rng::with_seed(1), runs[0].len());
        let draw = |_| {
            let drawn: Vec<usize> = (0..sentences).map(|_| random.u32(..sentences as u32) as usize).collect();
            let scores = runs.iter().map(|run| drawn.iter().map(|n| run[*n]).sum::<Bleu>().score());
            scores.sum::<f64>() / runs.len() as f64
        };
        Draws((0..DRAWS).map(draw).collect())
    }

    pub fn minus(&self, other: &Draws) -> Draws {
        Draws(self.0.iter().zip(&other.0).map(|(own, other)| own - other).collect())
    }

    /// The range of the middle 95%.
    pub fn interval(&self) -> [f64; 2] {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        [sorted[DRAWS / 40], sorted[DRAWS - 1 - DRAWS / 40]]
    }

    /// Of a difference: the two-sided p-value for its sign.
    pub fn p_value(&self) -> f64 {
        let [below, above] =
            [-1.0, 1.0].map(|sign| self.0.iter().filter(|gain| sign * **gain >= 0.0).count());
        (2.0 * (below.min(above) + 1) as f64 / (DRAWS + 1) as f64).min(1.0)
    }
}
