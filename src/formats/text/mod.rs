//! A text file as people save it, read as UTF-8 with line feeds.
//!
//! Memory is flat, and a pipe is never waited on for more than it takes to tell the encoding.

mod bytes;
mod compression;
mod container;
mod encoding;
mod file_name;
mod line_ends;
mod lines;
mod live_pipe;
mod not_text;
mod stream;

pub use self::bytes::{ByteStream, put_back};
pub use self::container::{Container, Uncompressed};
pub use self::file_name::{file_size, is_stdin, name_of};
pub use self::lines::{ENDLESS_RECORD_BYTES, Line, Lines, endless_record, over_limit};
pub use self::live_pipe::LivePipe;
pub use self::stream::{Text, TextOptions, open_text};
