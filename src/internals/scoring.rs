//! For `benches/align.rs`.
