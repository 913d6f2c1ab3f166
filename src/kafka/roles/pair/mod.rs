//! The pair role reads `pages`, and writes their pairs to `raw`.
//!
//! Pages come with any key, so it has two stages, each with a consumer group of its own. `extract` holds no
//! state, and sends each page to the partition of its site. `owner` holds the pages of one such partition.

mod extract;
mod extract_start;
mod owner;
mod restore;
mod role;
mod schedule;
mod texts;
mod worker;

pub use role::{ExtractRole, PairRole};
