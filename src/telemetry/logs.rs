//! Log lines go to standard error. No kind of line can flood it.

use std::collections::HashMap;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use tracing::level_filters::LevelFilter;

use crate::settings::{LogLevel, LogSettings};

const THROTTLE_WINDOW: Duration = Duration::from_secs(30);
const MAX_LINES_IN_A_WINDOW: u32 = 5;

/// Sets up logging. Only the first call in a process has an effect.
pub fn init_logs(settings: &LogSettings) {
    let level = match settings.level {
        LogLevel::Error => LevelFilter::ERROR,
        LogLevel::Warn => LevelFilter::WARN,
        LogLevel::Info => LevelFilter::INFO,
        LogLevel::Debug => LevelFilter::DEBUG,
    };
    let logs = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(level)
        .with_target(false)
        // Otherwise a closed standard error is reported on standard error, which panics.
        .log_internal_errors(false);
    let _already_set = if settings.json {
        logs.json().flatten_event(true).try_init()
    } else {
        let colour = std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
        logs.with_ansi(colour).try_init()
    };
}

/// Lets a few lines of each kind through in each window, and counts the others.
#[derive(Default)]
pub struct LogThrottle(HashMap<&'static str, ThrottleWindow>);

struct ThrottleWindow {
    opened: Instant,
    written: u32,
    suppressed: u64,
}

impl LogThrottle {
    /// Gives `None` if the line must be left out, and else how many of its kind were left out since
    /// the last one.
    pub fn admit(&mut self, kind: &'static str, now: Instant) -> Option<u64> {
        let window = self.0.entry(kind).or_insert(ThrottleWindow { opened: now, written: 0, suppressed: 0 });
        if now - window.opened >= THROTTLE_WINDOW {
            window.opened = now;
            window.written = 0;
        }
        if window.written == MAX_LINES_IN_A_WINDOW {
            window.suppressed += 1;
            return None;
        }
        window.written += 1;
        Some(std::mem::take(&mut window.suppressed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_line_is_left_out_and_the_next_window_says_how_often() {
        let mut throttle = LogThrottle::default();
        let start = Instant::now();
        let written = (0..100).filter_map(|_| throttle.admit("a", start)).count();
        assert_eq!(written, 5);
        assert_eq!(throttle.admit("b", start), Some(0));
        assert_eq!(throttle.admit("a", start + THROTTLE_WINDOW), Some(95));
        assert_eq!(throttle.admit("a", start + THROTTLE_WINDOW), Some(0));
    }
}
