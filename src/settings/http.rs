//! The `[http]` section.

use std::net::ToSocketAddrs;

use serde::{Deserialize, Serialize};

use crate::usage_error::UsageError;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HttpSettings {
    pub listen: String,
    /// Whether the status page is served. If this is unset, it is served only when `listen` is a loopback address.
    pub page: Option<bool>,
    /// How many sites each metric of sites names. `/metrics` answers anybody, so by default it names none.
    pub sites_in_metrics: usize,
}

impl HttpSettings {
    /// Refuses what names no address. Whether the port is free is found out when it is used.
    pub fn check_listen(&self) -> Result<(), UsageError> {
        self.listen.to_socket_addrs().map(drop).map_err(|error| {
            let listen = &self.listen;
            UsageError(format!(
                "cannot listen on {listen:?}: {error}; http.listen and --listen take HOST:PORT"
            ))
        })
    }
}

impl Default for HttpSettings {
    fn default() -> Self {
        HttpSettings { listen: "127.0.0.1:9464".into(), page: None, sites_in_metrics: 0 }
    }
}
