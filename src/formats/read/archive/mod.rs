//! Zip and tar archives. One is checked from end to end when it is opened, and its members are then read
//! where they lie, so nothing is unpacked to disk.

mod choice;
mod contents;
mod limit;
mod member;
mod tar;
mod zip;

pub use self::choice::{choose_members, is_paperwork};
pub use self::contents::Archive;
pub use self::limit::UnpackLimit;
