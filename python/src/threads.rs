//! The threads that score, and what lets them work on both sides of a `fork`.
//!
//! They outlive a call, since each has caches that take thousands of pairs to fill. A child process has none of
//! its parent's threads, so it starts its own. It does inherit their locks, so a fork waits until no call is at work.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pyo3::Python;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// This rises only under the GIL, which a thread that forks holds.
static CALLS_AT_WORK: AtomicUsize = AtomicUsize::new(0);

/// One pool for each size, shared by all scorers. It is locked only under the GIL.
static POOLS: Mutex<Vec<&'static ThreadPool>> = Mutex::new(Vec::new());

pub fn prepare_for_forks() -> io::Result<()> {
    extern "C" fn wait_for_calls() {
        while CALLS_AT_WORK.load(Ordering::Acquire) > 0 {
            std::thread::sleep(Duration::from_millis(1));
        }
    }
    extern "C" fn forget_pools() {
        // Only C code can fork without the GIL, and its child runs no Python.
        if let Ok(mut pools) = POOLS.try_lock() {
            pools.clear();
        }
    }
    // SAFETY: both handlers are plain functions that cannot unwind, and Python never unloads a module.
    match unsafe { libc::pthread_atfork(Some(wait_for_calls), None, Some(forget_pools)) } {
        0 => Ok(()),
        code => Err(io::Error::from_raw_os_error(code)),
    }
}

pub fn pool_of_size(_gil: Python<'_>, threads: usize) -> Result<&'static ThreadPool, ThreadPoolBuildError> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.iter().find(|pool| pool.current_num_threads() == threads) {
        return Ok(pool);
    }
    let builder = ThreadPoolBuilder::new().num_threads(threads).thread_name(|n| format!("bitextd-{n}"));
    let pool = Box::leak(Box::new(builder.build()?));
    pools.push(pool);
    Ok(pool)
}

/// Lets other Python threads run during `work`, and holds back their forks. An error is a panic of `work`.
pub fn without_gil<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> std::thread::Result<T> {
    CALLS_AT_WORK.fetch_add(1, Ordering::AcqRel);
    py.detach(|| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        CALLS_AT_WORK.fetch_sub(1, Ordering::AcqRel);
        outcome
    })
}
