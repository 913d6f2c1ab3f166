//! Groups the input into batches without ever waiting to fill one.
//!
//! A thread reads ahead by one batch at most. Whoever asks gets what has arrived: a full batch from a file,
//! and a single record from a program that waits for its answer.

use std::io;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::anyhow;

use crate::batch::ordered::{BATCH_BYTES, WithSize};

pub struct Arrivals<T>(Arc<Shared<T>>);

struct Shared<T> {
    state: Mutex<State<T>>,
    has_changed: Condvar,
}

struct State<T> {
    batch: Vec<T>,
    batch_bytes: usize,
    /// What ended the input, to be given out after the last batch.
    error: Option<anyhow::Error>,
    /// The input has ended, or nobody wants any more of it.
    is_over: bool,
}

impl<T: Send + 'static> Arrivals<T> {
    /// The thread is never joined, since a read from a pipe may wait for ever.
    pub fn read_ahead(
        items: impl Iterator<Item = anyhow::Result<T>> + Send + 'static,
        bytes_of: fn(&T) -> usize,
    ) -> io::Result<Self> {
        let state = State { batch: Vec::new(), batch_bytes: 0, error: None, is_over: false };
        let shared = Arc::new(Shared { state: Mutex::new(state), has_changed: Condvar::new() });
        let reader_side = Arrivals(shared.clone());
        std::thread::Builder::new().name("reader".into()).spawn(move || {
            for item in items {
                let mut state = reader_side.wait_while(|state| state.batch_bytes >= BATCH_BYTES);
                match item {
                    Ok(item) if !state.is_over => {
                        state.batch_bytes += bytes_of(&item);
                        state.batch.push(item);
                    }
                    last => {
                        state.error = last.err();
                        break;
                    }
                }
                reader_side.0.has_changed.notify_all();
            }
        })?;
        Ok(Arrivals(shared))
    }
}

impl<T> Arrivals<T> {
    fn wait_while(&self, must_wait: impl Fn(&State<T>) -> bool) -> MutexGuard<'_, State<T>> {
        let state = self.0.state.lock().unwrap_or_else(PoisonError::into_inner);
        let waited = self.0.has_changed.wait_while(state, |state| must_wait(state) && !state.is_over);
        waited.unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Iterator for Arrivals<T> {
    type Item = anyhow::Result<WithSize<Vec<T>>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut state = self.wait_while(|state| state.batch.is_empty());
        if state.batch.is_empty() {
            return state.error.take().map(Err);
        }
        self.0.has_changed.notify_all();
        Some(Ok(WithSize {
            value: std::mem::take(&mut state.batch),
            input_bytes: std::mem::take(&mut state.batch_bytes),
        }))
    }
}

/// Whichever side leaves, by a panic too, the other must not wait for it.
impl<T> Drop for Arrivals<T> {
    fn drop(&mut self) {
        let mut state = self.wait_while(|_| false);
        if std::thread::panicking() {
            state.error = Some(anyhow!("the reader panicked, which is a bug"));
        }
        state.is_over = true;
        self.0.has_changed.notify_all();
    }
}
