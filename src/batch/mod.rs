//! The commands that work through files from end to end: `clean`, `score` and `export`.

pub mod clean;
pub mod export;
pub mod ordered;
pub mod score;
pub mod spill;
