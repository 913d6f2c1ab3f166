//! The daemon, and the commands that talk to its topics: the only module that knows Kafka.
//!
//! Kafka holds all durable state. Each role plans a batch, writes its outputs and its input offsets
//! in one transaction, and only then changes what it holds. After any error it throws away what it
//! holds and starts again from what is committed. `docs/delivery.md` has the argument in full.
//!
//! The layers, lowest first, are `client`, `topics`, `roles` and `commands`.

mod client;
mod commands;
mod failpoint;
mod halt;
mod lock;
mod roles;
mod stop;
mod topics;

pub use client::Cluster;
pub use commands::bans::bans_under_prefix;
pub use commands::demo::{Demo, DemoOutcome, sample_records};
pub use commands::send::RecordSender;
pub use commands::snapshot::Snapshot;
pub use commands::versions::LearntVersions;
pub use commands::withdraw::Withdrawals;
pub use failpoint::arm_fail_points;
pub use roles::daemon::Daemon;
pub use roles::state::StartPosition;
pub use topics::candidates::Ban;
pub use topics::prepare::prepare_all_topics;
