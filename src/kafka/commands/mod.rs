//! What the commands other than `run` do with the topics.

pub mod bans;
pub mod demo;
pub mod lift;
pub mod page_fates;
pub mod resend;
pub mod send;
pub mod snapshot;
pub mod verdicts;
pub mod versions;
pub mod withdraw;
