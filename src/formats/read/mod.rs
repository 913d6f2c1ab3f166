//! Input files of any format, as one stream of records.
//!
//! `source` opens a file or a member of an archive, and finds text, a workbook or Parquet in it. A new
//! format of text needs a variant of [`Format`], a rule in `detect`, and a module that gives its
//! records to `records` and its bare texts to `passages`.

mod archive;
pub mod block_lists;
mod columns;
pub mod conllu;
mod context;
mod detect;
pub mod domains;
mod file_name;
mod json;
pub mod labelled;
mod language_choice;
mod options;
mod pages;
mod parquet;
mod passages;
mod plain;
mod po;
mod record;
mod records;
mod results;
mod scorer;
mod source;
mod spark_output;
mod stored;
mod subtitles;
pub mod system_outputs;
mod table;
pub mod test_sets;
#[cfg(test)]
mod tests;
mod tmx;
mod translations;
pub mod two_columns;
mod wmt;
mod workbook;
mod xliff;
mod xml;

pub use self::options::{Column, Format, InputOptions, Quotes};
pub use self::pages::{Entry, FoundPage, PageSummary, PassedOver};
pub use self::record::{Record, Unreadable, record_bytes};
pub use self::records::Records;
pub use self::results::{ResultReader, StoredResult};
pub use self::scorer::open_scorer;
pub use self::source::is_container;
pub use self::spark_output::read_spark_weights;
pub use self::table::TableLine;
