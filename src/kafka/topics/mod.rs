//! The topics: how they are made and checked, and the format of what each one holds.

pub mod admin;
pub mod bans;
pub mod candidates;
pub mod change;
pub mod dead;
pub mod describe;
pub mod facts;
pub mod heads;
pub mod home;
pub mod journal;
pub mod models;
pub mod pages;
pub mod prepare;
pub mod rules;
pub mod scored;
pub mod waiting;
pub mod weights;
