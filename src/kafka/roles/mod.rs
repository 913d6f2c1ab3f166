//! The daemon. `role` says what a role must provide, `group`, `member` and `retry` run any role, and
//! `pair`, `score` and `weigh` are the roles.

pub mod assignment;
pub mod daemon;
pub mod group;
mod guard;
pub mod member;
pub mod open_files;
pub mod pair;
mod raw;
mod retry;
pub mod role;
pub mod score;
mod start_offset;
pub mod state;
pub mod weigh;
