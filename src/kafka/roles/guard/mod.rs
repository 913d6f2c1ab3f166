//! Stops a daemon that would lose data or give inconsistent results without anyone being told: before it
//! joins its groups, and from then on every few seconds.

mod peers;
mod replay;
mod role_settings;
mod topics;
mod watch;

pub use peers::wait_for_agreement;
pub use role_settings::RoleSettings;
pub use topics::prepare_guarded_topics;
pub use watch::watch_until_stopped;
