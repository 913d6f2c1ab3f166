//! What a user may not want to train on, however well it is translated: flags and block lists.

mod adult;
mod block_lists;
mod flags;
mod personal_data;
#[cfg(test)]
mod tests;

pub use block_lists::{BlockLists, ListKind};
pub use flags::{flags_of, flags_of_pair};
