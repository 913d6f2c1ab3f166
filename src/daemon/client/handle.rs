//! Holds a librdkafka client, and bounds the wait for its end.

use std::ops::Deref;
use std::sync::mpsc;

use super::ATTEMPT;

/// librdkafka may never finish closing a client that has a request for a lost broker. The worker
/// must go on all the same: whatever the old client still sends is fenced.
pub struct Handle<T: Send + 'static>(Option<T>);

impl<T: Send> Handle<T> {
    pub fn new(client: T) -> Self {
        Handle(Some(client))
    }
}

impl<T: Send> Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0.as_ref().expect("only a drop takes the client")
    }
}

impl<T: Send> Drop for Handle<T> {
    fn drop(&mut self) {
        let (client, (closing, closed)) = (self.0.take(), mpsc::channel::<()>());
        let _closed_here_if_it_fails =
            std::thread::Builder::new().name("closing".into()).spawn(move || drop((client, closing)));
        let _through_or_given_up = closed.recv_timeout(ATTEMPT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Its drop waits for a word, and then answers.
    struct Client(mpsc::Receiver<()>, mpsc::Sender<()>);

    impl Drop for Client {
        fn drop(&mut self) {
            self.0.recv().unwrap();
            self.1.send(()).unwrap();
        }
    }

    #[test]
    fn a_client_that_does_not_close_is_left_to_finish_by_itself() {
        let ((release, released), (close, closed)) = (mpsc::channel(), mpsc::channel());
        drop(Handle::new(Client(released, close)));
        assert!(closed.try_recv().is_err());
        release.send(()).unwrap();
        closed.recv().unwrap();
    }
}
