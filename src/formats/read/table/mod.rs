//! Tables: TSV and CSV with any columns, among them those of Bicleaner and Bitextor.

mod column_names;
mod columns;
mod dialect;
mod header;
mod layout;
mod pairs;
mod quotes;
mod rows;
mod start;

pub use self::dialect::is_delimited;
pub use self::pairs::read;
pub use self::start::Table;
