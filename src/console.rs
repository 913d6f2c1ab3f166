//! What a command says: notes and a progress bar on standard error, and its answer on standard output.
//!
//! Neither stream may cut a command's work short. The standard printing macros panic when a stream is
//! full or closed, so [`say!`] and [`stdout`] take their place.

use std::fmt::Display;
use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

/// Prints a line on standard error, as `eprintln!` does. A line that cannot be written is lost.
macro_rules! say {
    ($($format:tt)*) => {
        $crate::console::Console::default().say(format_args!($($format)*))
    };
}
pub(crate) use say;

/// Standard output for a command that has more to do than to print. Once the reader has left, as `head`
/// does, what is written is discarded and the work goes on. A full disk is still an error.
pub fn stdout() -> impl Write {
    DiscardingStdout(io::stdout())
}

struct DiscardingStdout(io::Stdout);

impl Write for DiscardingStdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self.0.write(bytes) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(bytes.len()),
            outcome => outcome,
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.0.flush() {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome,
        }
    }
}

/// Takes it for no failure that the reader of the output has left. `printing` must have had no other job.
pub fn until_reader_leaves(printing: anyhow::Result<()>) -> anyhow::Result<()> {
    printing.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })
}

pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let io_kind = cause.downcast_ref::<io::Error>().map(io::Error::kind);
        let json_kind = || cause.downcast_ref::<serde_json::Error>()?.io_error_kind();
        io_kind.or_else(json_kind) == Some(ErrorKind::BrokenPipe)
    })
}

/// Clones share one progress bar, which makes way for whatever any of them says.
#[derive(Clone)]
pub struct Console {
    bar: ProgressBar,
    silent: bool,
}

impl Default for Console {
    fn default() -> Self {
        Console { bar: ProgressBar::hidden(), silent: false }
    }
}

impl Console {
    /// A console that prints no lines.
    pub fn silent() -> Self {
        Console { silent: true, ..Console::default() }
    }

    /// Shows how many of `total` bytes have been read; a pipe has no total.
    pub fn show_progress(&self, total: Option<u64>) {
        let template = match total {
            Some(total) => {
                self.bar.set_length(total);
                "{wide_bar} {bytes}/{total_bytes}, {eta} left {msg}"
            }
            None => "{spinner} {bytes} read {msg}",
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        self.bar.set_draw_target(ProgressDrawTarget::stderr_with_hz(5));
        if !self.bar.is_hidden() {
            self.bar.enable_steady_tick(Duration::from_millis(200));
        }
    }

    /// Moves the bar as `file` is read.
    pub fn track_progress<R: Read + Send>(&self, file: R) -> impl Read + Send + use<R> {
        self.bar.wrap_read(file)
    }

    /// Moves the bar by hand, for input that is not a file.
    pub fn advance_progress(&self, bytes: usize) {
        self.bar.inc(bytes as u64);
    }

    /// Sets the text beside the bar.
    pub fn set_status(&self, status: impl Display) {
        if !self.bar.is_hidden() {
            self.bar.set_message(format!("· {status}"));
        }
    }

    pub fn end_progress(&self) {
        self.bar.finish_and_clear();
    }

    /// Prints a remark, which may safely quote the input.
    pub fn note(&self, note: impl Display) {
        self.say(format_args!("note: {}", printable(&note.to_string())));
    }

    /// Prints the text as it is. A full or closed standard error is no reason to stop.
    pub fn say(&self, text: impl Display) {
        if !self.silent {
            self.bar.suspend(|| writeln!(io::stderr(), "{text}").ok());
        }
    }
}

/// The text with every character that could steer a terminal spelled out.
pub fn printable(text: &str) -> String {
    let steers_terminal =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut shown = String::new();
    for c in text.chars() {
        if steers_terminal(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// `count` with its digits in groups of three, and `noun` in the right number.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", indicatif::HumanCount(count), if count == 1 { "" } else { "s" })
}
