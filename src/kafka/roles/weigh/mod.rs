//! The weigh role reads `candidates`, and writes `scored`, `rejected`, `weights`, `models` and the journal.

mod batch;
mod execute;
mod learner;
mod lexicons;
mod owner;
mod recorded_settings;
mod restore;
mod role;
mod solver;
mod start;
mod worker;

pub use role::WeighRole;
