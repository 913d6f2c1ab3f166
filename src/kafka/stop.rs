//! A flag that tells threads to finish, and wakes those that sleep on it.

use std::sync::{Arc, Condvar, Mutex};
use std::thread;
use std::time::Duration;

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::SignalStream;

use super::lock::lock;

/// Its clones are the same flag. Once raised, it stays raised.
#[derive(Clone, Default)]
pub struct StopFlag(Arc<SharedFlag>);

#[derive(Default)]
struct SharedFlag {
    raised: Mutex<bool>,
    sleepers: Condvar,
}

impl StopFlag {
    pub fn raise(&self) {
        *lock(&self.0.raised) = true;
        self.0.sleepers.notify_all();
    }

    pub fn is_raised(&self) -> bool {
        *lock(&self.0.raised)
    }

    /// Sleeps for `time`, or until the flag is raised.
    pub fn sleep(&self, time: Duration) {
        drop(self.0.sleepers.wait_timeout_while(lock(&self.0.raised), time, |raised| !*raised));
    }

    /// The first SIGTERM or SIGINT raises the flag. A second one ends the process at once.
    pub fn raise_on_signal(&self) -> Result<()> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
        let mut signals = {
            let _context = runtime.enter();
            let stream = |kind| signal(kind).map(SignalStream::new);
            stream(SignalKind::terminate())?.merge(stream(SignalKind::interrupt())?)
        };
        let stop = self.clone();
        thread::Builder::new().name("signals".into()).spawn(move || {
            runtime.block_on(signals.next());
            stop.raise();
            runtime.block_on(signals.next());
            std::process::exit(1);
        })?;
        Ok(())
    }
}
