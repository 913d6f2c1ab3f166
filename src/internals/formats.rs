//! For `benches/formats.rs`.
