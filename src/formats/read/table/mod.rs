//! Tables: TSV, CSV and sheets with any columns, among them those of Bicleaner and Bitextor.

mod columns;
mod dialect;
mod every_line;
mod header;
mod languages;
mod layout;
mod pair_columns;
mod pairs;
mod quotes;
mod rows;
mod start;
mod tool_marks;

pub use self::dialect::is_delimited;
pub use self::every_line::{TableLine, TableLines, read_lines};
pub use self::pairs::{read, records};
pub use self::quotes::MAX_COLUMNS;
pub use self::rows::TableRow;
pub use self::start::{Table, open_sheet, open_text};
