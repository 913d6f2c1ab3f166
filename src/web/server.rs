//! The routes. They have a thread of their own, so probes are answered whatever the pipeline does.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::Router;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::get;
use serde::{Deserialize, Serialize};

use crate::score;
use crate::telemetry::{Event, Telemetry};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub listen: String,
    /// Whether the status page is served. Unset: only when `listen` is a loopback address.
    pub page: Option<bool>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { listen: "127.0.0.1:9464".into(), page: None }
    }
}

/// Serves until the process ends, and returns the address at once.
pub fn serve(
    settings: &Settings,
    _scoring: score::Settings,
    telemetry: Arc<Telemetry>,
) -> Result<SocketAddr> {
    let listener = TcpListener::bind(&settings.listen).with_context(|| {
        format!("cannot listen on {:?} (choose another HOST:PORT with --listen)", settings.listen)
    })?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let routes = Router::new()
        .route("/metrics", get(metrics))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(readiness))
        .with_state(telemetry.clone());
    std::thread::Builder::new().name("http".into()).spawn(move || {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, routes).await })
    })?;
    telemetry.emit(Event::Listening { address, page: false });
    Ok(address)
}

async fn metrics(State(telemetry): State<Arc<Telemetry>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], telemetry.exposition())
}

async fn readiness(State(telemetry): State<Arc<Telemetry>>) -> impl IntoResponse {
    match telemetry.not_ready() {
        None => (StatusCode::OK, "ready\n".to_owned()),
        Some(why) => (StatusCode::SERVICE_UNAVAILABLE, why + "\n"),
    }
}
