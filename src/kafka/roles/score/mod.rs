//! The score role reads `raw`, and writes `candidates` and `dead`.

mod admission;
mod follower;
mod note;
mod outputs;
mod pool;
mod role;
mod start;
mod worker;

pub use role::ScoreRole;
