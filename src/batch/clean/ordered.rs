//! Work spread over threads, with its results taken in order.
//!
//! No thread has a fixed job: each reads a batch, works on it, and then hands over whatever results
//! are due. So N threads use N cores, and none waits while there is a batch to take.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How far each thread may get ahead of a slow batch, in bytes of input.
const LEAD: usize = 2 << 20;

/// `batches` gives each batch with its size in bytes. The first error ends the run.
pub fn map_in_order<T, U: Send>(
    threads: usize,
    batches: impl Iterator<Item = anyhow::Result<(T, usize)>> + Send,
    work: impl Fn(T) -> U + Sync,
    take: impl FnMut(U) -> anyhow::Result<()> + Send,
) -> anyhow::Result<()> {
    let batches = Mutex::new(batches.fuse().enumerate());
    let take = Mutex::new(take);
    let queue = Queue { state: Mutex::new(State::default()), has_room: Condvar::new() };
    let run = || -> anyhow::Result<()> {
        let _stop_others = StopOnExit(&queue);
        while queue.wait_for_room(threads * LEAD) {
            let Some((number, batch)) = lock(&batches).next() else { break };
            let (batch, size) = batch?;
            lock(&queue.state).bytes += size;
            let mut due = queue.hand_in(number, work(batch), size);
            while let Some((result, size)) = due {
                lock(&take)(result)?;
                due = queue.next_due(size);
            }
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let others: Vec<_> =
            (1..threads).map(|_| std::thread::Builder::new().spawn_scoped(scope, run)).collect();
        let own = run();
        others.into_iter().fold(own, |first, other| {
            first.and(other?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    })
}

struct Queue<U> {
    state: Mutex<State<U>>,
    has_room: Condvar,
}

struct State<U> {
    waiting: BTreeMap<usize, (U, usize)>,
    /// The number of the result to take next. While one is being taken, it is not in `waiting`.
    due: usize,
    /// Of the batches that have been read and not yet taken.
    bytes: usize,
    /// The input has ended, or a thread has failed.
    is_over: bool,
}

impl<U> Default for State<U> {
    fn default() -> Self {
        State { waiting: BTreeMap::new(), due: 0, bytes: 0, is_over: false }
    }
}

impl<U> Queue<U> {
    fn wait_for_room(&self, room: usize) -> bool {
        let waited =
            self.has_room.wait_while(lock(&self.state), |state| state.bytes >= room && !state.is_over);
        !waited.unwrap_or_else(PoisonError::into_inner).is_over
    }

    /// Gives the result back if it is due, and else leaves it for the thread that takes the one before.
    fn hand_in(&self, number: usize, result: U, size: usize) -> Option<(U, usize)> {
        let mut state = lock(&self.state);
        if number == state.due {
            return Some((result, size));
        }
        state.waiting.insert(number, (result, size));
        None
    }

    fn next_due(&self, taken_bytes: usize) -> Option<(U, usize)> {
        let state = &mut *lock(&self.state);
        state.bytes -= taken_bytes;
        state.due += 1;
        self.has_room.notify_all();
        state.waiting.remove(&state.due)
    }
}

/// However a thread ends, by a panic too, the others must not wait for it.
struct StopOnExit<'a, U>(&'a Queue<U>);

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
        let (read, mut taken) = (AtomicUsize::new(0), Vec::new());
        let batches = (0..500).map(|_| Ok((read.fetch_add(1, SeqCst), LEAD / 2)));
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
        let error = map_in_order(3, (0..).map(|n| Ok((n, 1000))), |n: u64| n, take).unwrap_err();
        assert_eq!(error.to_string(), "disk full");
    }
}
