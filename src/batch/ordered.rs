//! Work spread over threads, with its results taken in order.
//!
//! No thread has a fixed job: each reads a batch, works on it, and then hands over whatever results
//! are due. So N threads use N cores, and none waits while there is a batch to take.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// This is small enough that the threads end together, and large enough that they seldom meet at a lock.
pub const BATCH_BYTES: usize = 32 << 10;

/// How far each thread may get ahead of a slow batch, in bytes of input.
const MAX_LEAD_BYTES: usize = 2 << 20;

/// A batch or its result, with the size that the batch had as input.
pub struct WithSize<T> {
    pub value: T,
    pub input_bytes: usize,
}

/// Calls `work` on each batch, on any thread, and `consume` on each result, in the order of the
/// batches. The first error ends the run.
pub fn map_in_order<T, U: Send>(
    threads: usize,
    batches: impl Iterator<Item = anyhow::Result<WithSize<T>>> + Send,
    work: impl Fn(T) -> U + Sync,
    consume: impl FnMut(U) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    let batches = Mutex::new(batches.fuse().enumerate());
    let consume = Mutex::new(consume);
    let queue = ReorderQueue { state: Mutex::new(QueueState::default()), has_room: Condvar::new() };
    let run_thread = || -> anyhow::Result<()> {
        let _stop_others = StopOnExit(&queue);
        while queue.wait_for_room(threads * MAX_LEAD_BYTES) {
            let Some((number, batch)) = lock(&batches).next() else { break };
            let WithSize { value: batch, input_bytes } = batch?;
            lock(&queue.state).pending_bytes += input_bytes;
            let mut due = queue.submit(number, WithSize { value: work(batch), input_bytes });
            while let Some(result) = due {
                lock(&consume)(result.value)?;
                due = queue.advance(result.input_bytes);
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).map(|_| std::thread::Builder::new().spawn_scoped(scope, run_thread)).collect();
        let mut outcome = run_thread();
        for other in others {
            let other_outcome = other?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            outcome = outcome.and(other_outcome);
        }
        outcome
    })
}

struct ReorderQueue<U> {
    state: Mutex<QueueState<U>>,
    has_room: Condvar,
}

struct QueueState<U> {
    waiting: BTreeMap<usize, WithSize<U>>,
    /// The number of the result to take next. While one is being taken, it is not in `waiting`.
    next_number: usize,
    /// The size of the batches that have been read and not yet taken.
    pending_bytes: usize,
    /// The input has ended, or a thread has failed.
    is_over: bool,
}

impl<U> Default for QueueState<U> {
    fn default() -> Self {
        QueueState { waiting: BTreeMap::new(), next_number: 0, pending_bytes: 0, is_over: false }
    }
}

impl<U> ReorderQueue<U> {
    /// Waits until fewer than `max_bytes` are pending. Gives `false` if the run is over instead.
    fn wait_for_room(&self, max_bytes: usize) -> bool {
        let waited = self
            .has_room
            .wait_while(lock(&self.state), |state| state.pending_bytes >= max_bytes && !state.is_over);
        !waited.unwrap_or_else(PoisonError::into_inner).is_over
    }

    /// Gives the result back if it is due, and else leaves it for the thread that takes the one before.
    fn submit(&self, number: usize, result: WithSize<U>) -> Option<WithSize<U>> {
        let mut state = lock(&self.state);
        if number == state.next_number {
            return Some(result);
        }
        state.waiting.insert(number, result);
        None
    }

    /// Notes that the due result has been taken, and gives the next one if it is waiting.
    fn advance(&self, taken_bytes: usize) -> Option<WithSize<U>> {
        let state = &mut *lock(&self.state);
        state.pending_bytes -= taken_bytes;
        state.next_number += 1;
        self.has_room.notify_all();
        state.waiting.remove(&state.next_number)
    }
}

/// However a thread ends, by a panic too, the others must not wait for it.
struct StopOnExit<'a, U>(&'a ReorderQueue<U>);

impl<U> Drop for StopOnExit<'_, U> {
    fn drop(&mut self) {
        lock(&self.0.state).is_over = true;
        self.0.has_room.notify_all();
    }
}

/// A panic is passed on when the threads are joined, so poison need not be.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::Duration;

    use super::*;

    #[test]
    fn results_come_in_order_and_threads_stay_within_their_lead_of_a_slow_batch() {
        let read = AtomicUsize::new(0);
        let mut taken = Vec::new();
        let batches = (0..500)
            .map(|_| Ok(WithSize { value: read.fetch_add(1, SeqCst), input_bytes: MAX_LEAD_BYTES / 2 }));
        let work = |n: usize| {
            std::thread::sleep(Duration::from_millis(if n.is_multiple_of(100) { 20 } else { 0 }));
            n
        };
        map_in_order(4, batches, work, |n| {
            assert!(read.load(SeqCst) <= n + 4 * 2 + 4);
            taken.push(n);
            Ok(())
        })
        .unwrap();
        assert_eq!(taken, Vec::from_iter(0..500));
    }

    #[test]
    fn an_error_in_taking_a_result_stops_an_endless_input() {
        let take = |n| if n < 50 { Ok(()) } else { Err(anyhow::anyhow!("disk full")) };
        let endless = (0..).map(|value| Ok(WithSize { value, input_bytes: 1000 }));
        let error = map_in_order(3, endless, |n: u64| n, take).unwrap_err();
        assert_eq!(error.to_string(), "disk full");
    }
}
