//! From log-odds to a probability, and back.

pub fn sigmoid(log_odds: f32) -> f32 {
    1.0 / (1.0 + (-log_odds).exp())
}

pub fn log_odds(probability: f32) -> f32 {
    (probability / (1.0 - probability)).ln()
}
