//! For `benches/weigh.rs`.
