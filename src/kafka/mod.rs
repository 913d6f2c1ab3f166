//! The daemon, and the commands that talk to its topics: the only module that knows Kafka.
//!
//! Kafka holds all durable state. Each role plans a batch, writes its outputs and its input offsets
//! in one transaction, and only then changes what it holds. After any error it throws away what it
//! holds and starts again from what is committed. `docs/delivery.md` has the argument in full.
//!
//! The layers, lowest first, are `client`, `topics`, `roles` and `commands`.

mod acceptance;
mod client;
mod commands;
mod failpoint;
mod halt;
mod lock;
mod roles;
mod stop;
mod topics;

pub use acceptance::Acceptance;
pub use client::Cluster;
pub use commands::bans::wait_for_weigh_role;
pub use commands::demo::{Demo, DemoOutcome, sample_pages, sample_records};
pub use commands::lift::Lift;
pub use commands::page_fates::read_pages_without_partner;
pub use commands::resend::{ResendCounts, ResendSelection};
pub use commands::send::RecordSender;
pub use commands::snapshot::Snapshot;
pub use commands::verdicts::read_verdicts;
pub use commands::versions::LearntVersions;
pub use commands::withdraw::Withdrawal;
pub use failpoint::arm_fail_points;
pub use roles::daemon::Daemon;
pub use roles::state::{Overrides, StartPosition};
pub use stop::StopFlag;
pub use topics::bans::{read_bans, read_bans_under_prefix};
pub use topics::prepare::prepare_all_topics;
