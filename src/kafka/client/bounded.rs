//! Holds a librdkafka client, and bounds the waits that librdkafka does not.

use std::ops::Deref;
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::Duration;

use super::timeouts::ATTEMPT_TIMEOUT;

/// A client that has a request for a lost broker may never answer, or finish closing. The worker
/// must go on all the same: whatever the old client still sends is fenced.
pub struct BoundedClient<T: Send + Sync + 'static>(Option<Arc<T>>);

impl<T: Send + Sync> BoundedClient<T> {
    pub fn new(client: T) -> Self {
        BoundedClient(Some(Arc::new(client)))
    }

    /// Returns `None` if the call is not through in time. It then goes on, and the client is of no more use.
    pub fn call_with_timeout<R: Send + 'static>(
        &self,
        timeout: Duration,
        call: impl FnOnce(&T) -> R + Send + 'static,
    ) -> Option<R> {
        let client = self.0.clone()?;
        run_with_timeout("calling", timeout, move || call(&client))
    }
}

impl<T: Send + Sync> Deref for BoundedClient<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only a drop takes the client")
    }
}

impl<T: Send + Sync> Drop for BoundedClient<T> {
    fn drop(&mut self) {
        let client = self.0.take();
        run_with_timeout("closing", ATTEMPT_TIMEOUT, move || drop(client));
    }
}

/// Runs the job on a thread of its own, which is left to finish by itself if it takes too long.
fn run_with_timeout<R: Send + 'static>(
    name: &str,
    timeout: Duration,
    job: impl FnOnce() -> R + Send + 'static,
) -> Option<R> {
    let (answer, answered) = mpsc::channel();
    thread::Builder::new().name(name.into()).spawn(move || drop(answer.send(job()))).ok()?;
    answered.recv_timeout(timeout).ok()
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    /// Its drop waits for a word, and then answers.
    struct SlowClient(Mutex<mpsc::Receiver<()>>, mpsc::Sender<()>);

    impl Drop for SlowClient {
        fn drop(&mut self) {
            self.0.lock().unwrap().recv().unwrap();
            self.1.send(()).unwrap();
        }
    }

    #[test]
    fn a_client_that_does_not_close_is_left_to_finish_by_itself() {
        let (release, released) = mpsc::channel();
        let (close, closed) = mpsc::channel();
        drop(BoundedClient::new(SlowClient(Mutex::new(released), close)));
        assert!(closed.try_recv().is_err());
        release.send(()).unwrap();
        closed.recv().unwrap();
    }
}
