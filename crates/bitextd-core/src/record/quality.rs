//! How a pair's `score` and `machine` make its `quality`.

/// The `machine` of a typical crawled pair. It is what a pair is taken to have if nothing is known of it.
pub const TYPICAL_MACHINE: f32 = 0.2;

/// The probability that the sides translate each other, and that a person would not take them for a
/// machine's work. Only a record of the first release has a score but no `machine`.
pub fn quality_of(score: f32, machine: Option<f32>) -> f32 {
    score * (1.0 - machine.unwrap_or(TYPICAL_MACHINE))
}
