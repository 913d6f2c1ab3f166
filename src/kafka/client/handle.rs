//! Holds a librdkafka client, and bounds the waits that librdkafka does not.

use std::ops::Deref;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use super::ATTEMPT;

/// A client that has a request for a lost broker may never answer, or finish closing. The worker
/// must go on all the same: whatever the old client still sends is fenced.
pub struct Handle<T: Send + Sync + 'static>(Option<Arc<T>>);

impl<T: Send + Sync> Handle<T> {
    pub fn new(client: T) -> Self {
        Handle(Some(Arc::new(client)))
    }

    /// `None` if the call is not through in time. It then goes on, and the client is of no more use.
    pub fn within<R: Send + 'static>(
        &self,
        time: Duration,
        call: impl FnOnce(&T) -> R + Send + 'static,
    ) -> Option<R> {
        let client = self.0.clone()?;
        aside("calling", time, move || call(&client))
    }
}

impl<T: Send + Sync> Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only a drop takes the client")
    }
}

impl<T: Send + Sync> Drop for Handle<T> {
    fn drop(&mut self) {
        let client = self.0.take();
        aside("closing", ATTEMPT, move || drop(client));
    }
}

/// Runs the job on a thread of its own, which is left to finish by itself if it takes too long.
fn aside<R: Send + 'static>(
    name: &str,
    time: Duration,
    job: impl FnOnce() -> R + Send + 'static,
) -> Option<R> {
    let (answer, answered) = mpsc::channel();
    std::thread::Builder::new().name(name.into()).spawn(move || drop(answer.send(job()))).ok()?;
    answered.recv_timeout(time).ok()
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;

    /// Its drop waits for a word, and then answers.
    struct Client(Mutex<mpsc::Receiver<()>>, mpsc::Sender<()>);

    impl Drop for Client {
        fn drop(&mut self) {
            self.0.lock().unwrap().recv().unwrap();
            self.1.send(()).unwrap();
        }
    }

    #[test]
    fn a_client_that_does_not_close_is_left_to_finish_by_itself() {
        let ((release, released), (close, closed)) = (mpsc::channel(), mpsc::channel());
        drop(Handle::new(Client(Mutex::new(released), close)));
        assert!(closed.try_recv().is_err());
        release.send(()).unwrap();
        closed.recv().unwrap();
    }
}
