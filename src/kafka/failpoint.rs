//! Named places at which the fault suite kills or freezes the daemon. A release build has none.
//!
//! `BITEXTD_FAILPOINTS=score.flushed:3:KILL` sends the process that signal when the score role
//! reaches the point `flushed` for the third time. Several points are separated by commas.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicI64, Ordering};

use crate::telemetry::Role;

struct Point {
    name: String,
    passes_left: AtomicI64,
    signal: Option<String>,
}

static POINTS: LazyLock<Vec<Point>> = LazyLock::new(|| {
    let point = |text: &str| {
        let mut parts = text.split(':');
        let (name, passes) = (parts.next()?.to_owned(), parts.next()?.parse().ok()?);
        Some(Point { name, passes_left: AtomicI64::new(passes), signal: parts.next().map(str::to_owned) })
    };
    std::env::var("BITEXTD_FAILPOINTS").unwrap_or_default().split(',').filter_map(point).collect()
});

/// Whether the point has fired. Some callers then break something on purpose.
pub fn reach(role: Role, step: &str) -> bool {
    if !cfg!(debug_assertions) {
        return false;
    }
    let named = |point: &&Point| point.name.split_once('.') == Some((role.code(), step));
    let Some(point) = POINTS.iter().find(named) else { return false };
    if point.passes_left.fetch_sub(1, Ordering::Relaxed) != 1 {
        return false;
    }
    eprintln!("fail point {}", point.name);
    if let Some(signal) = &point.signal {
        let process = std::process::id().to_string();
        let kill =
            std::process::Command::new("sh").args(["-c", r#"kill -s "$0" "$1""#, signal, &process]).status();
        kill.expect("the fault suite has a shell");
    }
    true
}
