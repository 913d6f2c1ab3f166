//! Decides who may see the status page, which shows crawled text and does work for whoever asks.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, header};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Audience {
    Nobody,
    ThisMachine,
    Anybody,
}

impl Audience {
    /// The listening address decides and not the peer's, which behind a proxy is always loopback.
    pub fn of(setting: Option<bool>, listening: IpAddr) -> Self {
        match setting {
            Some(true) => Audience::Anybody,
            None if listening.to_canonical().is_loopback() => Audience::ThisMachine,
            _ => Audience::Nobody,
        }
    }

    /// A web site can point its own name at loopback, and so read local pages through a visitor's
    /// browser. The `Host` header gives that away.
    pub fn admits(self, headers: &HeaderMap) -> bool {
        let Some(host) = headers.get(header::HOST) else { return true };
        self == Audience::Anybody || Authority::try_from(host.as_bytes()).is_ok_and(|host| is_local(&host))
    }
}

fn is_local(authority: &Authority) -> bool {
    let host = authority.host().trim_matches(['[', ']']);
    host.eq_ignore_ascii_case("localhost")
        || host.parse().is_ok_and(|ip: IpAddr| ip.to_canonical().is_loopback())
}
