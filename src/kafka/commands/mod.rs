//! What the commands other than `run` do with the topics.

pub mod bans;
pub mod demo;
pub mod lift;
pub mod send;
pub mod snapshot;
pub mod versions;
pub mod withdraw;
