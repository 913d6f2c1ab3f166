//! Input files of any format, as one stream of records.
//!
//! A new format needs a variant of [`Format`], a rule in `detect`, and a module that gives its
//! records to `records` and its bare texts to `passages`.

mod context;
mod detect;
pub mod domains;
mod file_name;
mod json;
mod language_choice;
mod options;
mod passages;
mod plain;
mod record;
mod records;
mod results;
mod segments;
mod table;
pub mod test_sets;
#[cfg(test)]
mod tests;
mod tmx;

pub use self::options::{Column, Format, InputOptions, Quotes};
pub use self::record::{Record, Unreadable};
pub use self::records::Records;
pub use self::results::{ResultReader, StoredResult};
