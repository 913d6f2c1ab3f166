//! Paired bootstrap resampling (Koehn, 2004). Every system is scored on the same samples of sentences.

use super::bleu::BleuStats;

const SAMPLES: usize = 2000;

/// So many samples lie beyond each end of a 95% interval.
const SAMPLES_IN_A_TAIL: usize = SAMPLES / 40;

/// A system's BLEU on each sample, or the difference between two systems on each.
pub struct BootstrapScores(Vec<f64>);

impl BootstrapScores {
    /// Each tuning run has the counts of every test sentence. A sample's score is the mean over the runs.
    pub fn resample(runs: &[&[BleuStats]]) -> Self {
        // The fixed seed is what gives every system the same samples.
        let mut random = fastrand::Rng::with_seed(1);
        let sentence_count = runs[0].len();
        let mut scores = Vec::with_capacity(SAMPLES);
        for _ in 0..SAMPLES {
            let sample: Vec<usize> =
                (0..sentence_count).map(|_| random.u32(..sentence_count as u32) as usize).collect();
            let bleu_of_run =
                |run: &&[BleuStats]| sample.iter().map(|sentence| run[*sentence]).sum::<BleuStats>().score();
            scores.push(runs.iter().map(bleu_of_run).sum::<f64>() / runs.len() as f64);
        }
        BootstrapScores(scores)
    }

    pub fn gains_over(&self, baseline: &BootstrapScores) -> BootstrapScores {
        BootstrapScores(self.0.iter().zip(&baseline.0).map(|(own, baseline)| own - baseline).collect())
    }

    /// The range of the middle 95% of the samples.
    pub fn interval(&self) -> [f64; 2] {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        [sorted[SAMPLES_IN_A_TAIL], sorted[SAMPLES - 1 - SAMPLES_IN_A_TAIL]]
    }

    /// The two-sided p-value for the sign of a difference from [`BootstrapScores::gains_over`].
    pub fn p_value(&self) -> f64 {
        let losses = self.0.iter().filter(|gain| **gain <= 0.0).count();
        let wins = self.0.iter().filter(|gain| **gain >= 0.0).count();
        (2.0 * (losses.min(wins) + 1) as f64 / (SAMPLES + 1) as f64).min(1.0)
    }
}
