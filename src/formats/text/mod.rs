//! A text file as people save it, read as UTF-8 with line feeds.
//!
//! Memory is flat, and a pipe is never waited on for more than it takes to tell the encoding.

mod bytes;
mod compression;
mod encoding;
mod file_name;
mod line_ends;
mod lines;
mod not_text;
mod stream;

pub use self::file_name::{file_size, is_stdin, name_of};
pub use self::lines::{ENDLESS_RECORD_BYTES, Line, Lines, endless_record, over_limit};
pub use self::stream::{Text, TextOptions, open_text};
