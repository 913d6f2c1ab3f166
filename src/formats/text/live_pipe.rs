//! A pipe whose writer may be waiting for an answer before it writes any more.
//!
//! A format is told from the first few hundred lines. A command that answers line by line must make do
//! with fewer if no more are coming, and only a reader on a thread of its own can find that out.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::bytes::{ByteStream, read_chunk};

/// How long the lines after the first one are waited for, in all.
const PATIENCE: Duration = Duration::from_millis(500);

/// Clones read from the same pipe.
#[derive(Clone)]
pub struct LivePipe(Arc<Mutex<Arrived>>);

struct Arrived {
    chunks: Receiver<io::Result<Vec<u8>>>,
    /// The chunk that is being read, or the error that came in its place.
    current: io::Result<Cursor<Vec<u8>>>,
    deadline: Option<Instant>,
}

impl LivePipe {
    pub fn new(mut pipe: ByteStream) -> io::Result<Self> {
        let (sender, chunks) = sync_channel(1);
        std::thread::Builder::new().name("pipe".into()).spawn(move || {
            loop {
                let mut chunk = Vec::new();
                let outcome = read_chunk(&mut pipe, &mut chunk);
                let goes_on = matches!(outcome, Ok(true));
                if sender.send(outcome.map(|_| chunk)).is_err() || !goes_on {
                    break;
                }
            }
        })?;
        Ok(LivePipe(Arc::new(Mutex::new(Arrived { chunks, current: Ok(Cursor::default()), deadline: None }))))
    }

    /// Waits for more bytes while there is patience left, and says whether none have come.
    pub fn has_stalled(&self) -> bool {
        let mut arrived = self.lock();
        if !arrived.is_drained() {
            return false;
        }
        let deadline = *arrived.deadline.get_or_insert_with(|| Instant::now() + PATIENCE);
        match arrived.chunks.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(chunk) => {
                arrived.current = chunk.map(Cursor::new);
                false
            }
            Err(error) => error == RecvTimeoutError::Timeout,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Arrived> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Arrived {
    fn is_drained(&self) -> bool {
        self.current.as_ref().is_ok_and(|chunk| chunk.position() == chunk.get_ref().len() as u64)
    }
}

impl Read for LivePipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut arrived = self.lock();
        if arrived.is_drained() {
            let Ok(chunk) = arrived.chunks.recv() else { return Ok(0) };
            arrived.current = chunk.map(Cursor::new);
        }
        match &mut arrived.current {
            Ok(chunk) => chunk.read(buffer),
            Err(error) => Err(io::Error::new(error.kind(), error.to_string())),
        }
    }
}
