//! What each threshold keeps of pairs whose labels are known.

/// The quantile of the normal distribution for an interval of 95%.
const Z: f64 = 1.96;

/// The scores of the good and of the bad pairs. A pair that a rule drops has none.
#[derive(Default)]
pub struct LabelledScores {
    good: Vec<Option<f32>>,
    bad: Vec<Option<f32>>,
}

#[derive(Clone, Copy)]
pub struct Share {
    pub count: usize,
    pub total: usize,
}

impl LabelledScores {
    pub fn add(&mut self, is_good: bool, score: Option<f32>) {
        if is_good { self.good.push(score) } else { self.bad.push(score) }
    }

    /// The thresholds that are tried, in ascending order. A few hundred labels cannot tell finer ones apart.
    pub fn thresholds() -> impl Iterator<Item = f32> {
        (0..20).map(|step| step as f32 / 20.0).chain([0.98, 0.99])
    }

    /// The shares of the good and of the bad pairs that are kept.
    pub fn kept_at(&self, threshold: f32) -> [Share; 2] {
        [&self.good, &self.bad].map(|scores| Share {
            count: scores.iter().flatten().filter(|score| **score >= threshold).count(),
            total: scores.len(),
        })
    }

    /// The threshold at which the two shares lie furthest apart (Youden's index), which does not depend on how
    /// many bad pairs were labelled. Of several that tie, it is the middle one.
    pub fn advised_threshold(&self) -> Option<f32> {
        let lead_at = |threshold: f32| {
            let [good, bad] = self.kept_at(threshold);
            (good.count * bad.total).saturating_sub(bad.count * good.total)
        };
        let best_lead = Self::thresholds().map(lead_at).max().filter(|lead| *lead > 0)?;
        let best = Vec::from_iter(Self::thresholds().filter(|threshold| lead_at(*threshold) == best_lead));
        Some(best[best.len() / 2])
    }
}

impl Share {
    pub fn value(self) -> f64 {
        self.count as f64 / self.total as f64
    }

    /// Wilson's interval, which holds for shares near 0 and 1 too.
    pub fn interval(self) -> [f64; 2] {
        let total = self.total as f64;
        let centre = self.count as f64 + Z * Z / 2.0;
        let spread = Z * (total * self.value() * (1.0 - self.value()) + Z * Z / 4.0).sqrt();
        [centre - spread, centre + spread].map(|bound| (bound / (total + Z * Z)).clamp(0.0, 1.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn advice(good: &[f32], bad: &[f32]) -> Option<f32> {
        let scores = |side: &[f32]| side.iter().copied().map(Some).chain([None]).collect();
        LabelledScores { good: scores(good), bad: scores(bad) }.advised_threshold()
    }

    #[test]
    fn the_advice_lies_in_the_middle_of_the_gap_and_there_is_none_for_reversed_labels() {
        assert_eq!(advice(&[0.72, 0.9], &[0.1, 0.47]), Some(0.6));
        assert_eq!(advice(&[0.1, 0.47], &[0.72, 0.9]), None);
    }

    #[test]
    fn the_interval_of_half_of_a_hundred_is_from_40_to_60_percent() {
        let bounds = Share { count: 50, total: 100 }.interval().map(|bound| (1000.0 * bound).round());
        assert_eq!(bounds, [404.0, 596.0]);
    }
}
