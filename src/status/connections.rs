//! Accepts connections, and bounds what they may cost in time, memory and open files.
//!
//! A server that stopped accepting at its cap would leave `/healthz` waiting behind idle clients. This
//! one closes its oldest connection instead. Each connection carries one request, so the oldest is a slow one.

use std::collections::VecDeque;
use std::time::Duration;

use axum::Router;
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinHandle;

/// The most that a request's line and headers may have together.
const MAX_HEAD_BYTES: usize = 32 << 10;
/// Accepting fails when the process has no file left, and would fail again at once.
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);

#[derive(Clone, Copy)]
pub struct ConnectionLimits {
    pub connections: usize,
    pub header_timeout: Duration,
    /// This covers the request's body and the reading of the response too.
    pub lifetime: Duration,
}

impl Default for ConnectionLimits {
    fn default() -> Self {
        ConnectionLimits {
            connections: 128,
            header_timeout: Duration::from_secs(5),
            lifetime: Duration::from_secs(60),
        }
    }
}

pub async fn accept_for_ever(listener: TcpListener, routes: Router, limits: ConnectionLimits) -> ! {
    let mut oldest_first = VecDeque::<JoinHandle<()>>::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            tokio::time::sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
            continue;
        };
        oldest_first.retain(|connection| !connection.is_finished());
        if oldest_first.len() >= limits.connections
            && let Some(oldest) = oldest_first.pop_front()
        {
            oldest.abort();
        }
        oldest_first.push_back(tokio::spawn(answer(stream, routes.clone(), limits)));
        // A burst of new connections must not push out one whose request has not yet had its turn.
        tokio::task::yield_now().await;
    }
}

async fn answer(stream: TcpStream, routes: Router, limits: ConnectionLimits) {
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(limits.header_timeout)
        .max_buf_size(MAX_HEAD_BYTES)
        .keep_alive(false)
        .serve_connection(TokioIo::new(stream), TowerToHyperService::new(routes));
    let _concerns_the_client_alone = tokio::time::timeout(limits.lifetime, connection).await;
}

#[cfg(test)]
mod tests {
    use std::io::{ErrorKind, Read, Write};
    use std::net::{SocketAddr, TcpStream};

    use axum::routing::get;

    use super::*;

    const NEVER: Duration = Duration::from_secs(3600);
    const SOON: Duration = Duration::from_millis(50);
    const PATIENT: ConnectionLimits =
        ConnectionLimits { connections: 4, header_timeout: NEVER, lifetime: NEVER };

    fn serve(limits: ConnectionLimits) -> SocketAddr {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let listener = runtime.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let address = listener.local_addr().unwrap();
        let routes = Router::new().route("/", get("ok").post(async |body: String| body));
        std::thread::spawn(move || runtime.block_on(accept_for_ever(listener, routes, limits)));
        address
    }

    fn connect(address: SocketAddr, request: &str) -> TcpStream {
        let mut stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream
    }

    /// Fails if the server leaves the connection open.
    fn read_until_closed(mut stream: TcpStream) -> String {
        let mut response = Vec::new();
        if let Err(error) = stream.read_to_end(&mut response) {
            assert_eq!(error.kind(), ErrorKind::ConnectionReset);
        }
        String::from_utf8(response).unwrap()
    }

    #[test]
    fn past_the_cap_the_oldest_connections_make_room_for_a_request() {
        let address = serve(PATIENT);
        let idle: Vec<_> = (0..20).map(|_| connect(address, "")).collect();
        assert!(read_until_closed(connect(address, "GET / HTTP/1.1\r\n\r\n")).ends_with("ok"));
        for stream in idle.into_iter().take(17) {
            assert_eq!(read_until_closed(stream), "");
        }
    }

    #[test]
    fn a_request_whose_headers_or_body_never_end_is_closed() {
        let address = serve(ConnectionLimits { header_timeout: SOON, ..PATIENT });
        for unfinished in ["", "GET / HTTP/1.1\r\nHost: a"] {
            assert!(!read_until_closed(connect(address, unfinished)).contains("200 OK"));
        }
        let address = serve(ConnectionLimits { lifetime: SOON, ..PATIENT });
        assert_eq!(read_until_closed(connect(address, "POST / HTTP/1.1\r\nContent-Length: 9\r\n\r\na")), "");
    }

    #[test]
    fn headers_that_are_too_large_are_refused() {
        let request = format!("GET / HTTP/1.1\r\nCookie: {}", "a".repeat(MAX_HEAD_BYTES));
        assert!(read_until_closed(connect(serve(PATIENT), &request)).starts_with("HTTP/1.1 431"));
    }
}
