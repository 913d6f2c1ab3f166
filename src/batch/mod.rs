//! The commands that work through files from end to end: `clean` and `export`.

pub mod clean;
pub mod export;
pub mod spill;
