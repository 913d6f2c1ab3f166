//! Standard error: notes on what was detected, and a progress bar where it is a terminal.

use std::fmt::Display;
use std::io::{Read, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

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

    /// Prints the text as it is. A closed standard error is no reason to stop.
    pub fn say(&self, text: impl Display) {
        if !self.silent {
            self.bar.suspend(|| writeln!(std::io::stderr(), "{text}").ok());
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
