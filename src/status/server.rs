//! The routes. They have a thread of their own, so probes are answered whatever the pipeline does.

use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::Router;
use axum::body::Bytes;
use axum::extract::rejection::BytesRejection;
use axum::extract::{DefaultBodyLimit, RawQuery, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::{Html, IntoResponse};
use axum::routing::get;
use bitextd_core::score::filter;
use maud::Markup;

use super::audience::Audience;
use super::connections::{ConnectionLimits, accept_for_ever};
use super::form::FormWorker;
use super::page::status_page;
use super::question::{MAX_PAGES_BYTES, Refusal, too_large};
use crate::settings::Settings;
use crate::telemetry::{Event, Telemetry};

/// Serves until the process ends, and returns the address at once.
pub fn serve(settings: &Settings, telemetry: Arc<Telemetry>) -> Result<SocketAddr> {
    let listen = &settings.http.listen;
    let listener = TcpListener::bind(listen)
        .with_context(|| format!("cannot listen on {listen:?} (choose another HOST:PORT with --listen)"))?;
    let address = listener.local_addr()?;
    let audience = Audience::of(settings.http.page, address.ip());
    spawn_server(listener, routes(audience, settings, telemetry.clone())?)?;
    telemetry.emit(Event::Listening { address, page: audience != Audience::Nobody });
    Ok(address)
}

fn spawn_server(listener: TcpListener, routes: Router) -> std::io::Result<()> {
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().thread_name("http").enable_all().build()?;
    let listener = runtime.block_on(async { tokio::net::TcpListener::from_std(listener) })?;
    let serve = move || runtime.block_on(accept_for_ever(listener, routes, ConnectionLimits::default()));
    std::thread::Builder::new().name("http".into()).spawn(serve).map(drop)
}

/// What the two routes of the status page share.
struct PageState {
    audience: Audience,
    filter: filter::Settings,
    form: FormWorker,
    /// One page is drawn at a time.
    drawing: Arc<tokio::sync::Mutex<()>>,
    telemetry: Arc<Telemetry>,
}

impl PageState {
    fn admit(&self, headers: &HeaderMap) -> Result<(), Refusal> {
        if self.audience.admits(headers) {
            return Ok(());
        }
        let message = "the status page answers only as localhost, unless http.page is true\n";
        Err((StatusCode::FORBIDDEN, message.into()))
    }
}

fn routes(audience: Audience, settings: &Settings, telemetry: Arc<Telemetry>) -> Result<Router> {
    let page = if audience == Audience::Nobody {
        let off =
            "the status page is off (http.page = true turns it on); see /metrics, /healthz and /readyz\n";
        axum::routing::any((StatusCode::NOT_FOUND, off))
    } else {
        let page = PageState {
            audience,
            filter: settings.filter.clone(),
            form: FormWorker::start(settings.scoring(), settings.pages.clone(), telemetry.clone())?,
            drawing: Arc::default(),
            telemetry: telemetry.clone(),
        };
        get(show_page).post(answer_form).with_state(Arc::new(page))
    };
    let site_count = settings.http.sites_in_metrics;
    Ok(Router::new()
        .route("/metrics", get(move |state| metrics(state, site_count)))
        .route("/healthz", get("ok\n"))
        .route("/readyz", get(readiness))
        .with_state(telemetry)
        .route("/", page.layer(DefaultBodyLimit::max(MAX_PAGES_BYTES))))
}

async fn metrics(State(telemetry): State<Arc<Telemetry>>, site_count: usize) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], telemetry.exposition(site_count))
}

async fn readiness(State(telemetry): State<Arc<Telemetry>>) -> impl IntoResponse {
    match telemetry.why_not_ready() {
        None => (StatusCode::OK, "ready\n".to_owned()),
        Some(why) => (StatusCode::SERVICE_UNAVAILABLE, why + "\n"),
    }
}

fn html_response(body: Markup) -> impl IntoResponse {
    ([(header::CACHE_CONTROL, "no-store"), (header::X_FRAME_OPTIONS, "DENY")], Html(body.into_string()))
}

async fn show_page(
    State(page): State<Arc<PageState>>,
    RawQuery(query): RawQuery,
    headers: HeaderMap,
) -> Result<impl IntoResponse, Refusal> {
    page.admit(&headers)?;
    // Marking the words of a sample may first load a dictionary, which must not hold up the probes.
    let turn = page.drawing.clone().lock_owned().await;
    let drawn = tokio::task::spawn_blocking(move || {
        let _turn = turn;
        status_page(&page.telemetry, &page.filter, &query.unwrap_or_default())
    });
    drawn.await.map(html_response).map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))
}

async fn answer_form(
    State(page): State<Arc<PageState>>,
    headers: HeaderMap,
    body: Result<Bytes, BytesRejection>,
) -> Result<impl IntoResponse, Refusal> {
    page.admit(&headers)?;
    // Another site's page cannot send this type without asking first, and it is never told yes.
    if !headers.get(header::CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/json"))
    {
        return Err((StatusCode::UNSUPPORTED_MEDIA_TYPE, "the form takes application/json".into()));
    }
    let record = body.map_err(|rejection| match rejection.status() {
        StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        status => (status, rejection.body_text()),
    })?;
    page.form.answer(&record).await.map(html_response)
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use super::*;
    use crate::telemetry::Role;

    /// Serves on loopback as if on `listening`, and gives the status of each request.
    fn statuses<const N: usize>(
        page: Option<bool>,
        listening: &str,
        requests: [(&str, &str); N],
    ) -> [u16; N] {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let audience = Audience::of(page, listening.parse().unwrap());
        let settings = Settings::default();
        spawn_server(listener, routes(audience, &settings, Telemetry::new(&[Role::Score], 1)).unwrap())
            .unwrap();
        requests.map(|(request, host)| {
            let mut stream = std::net::TcpStream::connect(address).unwrap();
            write!(stream, "{request} HTTP/1.1\r\nHost: {host}\r\nConnection: close\r\n\r\n").unwrap();
            let mut response = String::new();
            stream.read_to_string(&mut response).unwrap();
            response[9..12].parse().unwrap()
        })
    }

    #[test]
    fn beyond_loopback_only_the_metrics_and_the_health_routes_answer() {
        let requests = ["GET /", "POST /", "GET /metrics", "GET /healthz", "GET /readyz"];
        for listening in ["0.0.0.0", "::", "192.0.2.1"] {
            let found = statuses(None, listening, requests.map(|request| (request, "localhost")));
            assert_eq!(found, [404, 404, 200, 200, 503], "{listening}");
        }
    }

    #[test]
    fn the_operator_can_turn_the_page_on_or_off_anywhere() {
        assert_eq!(statuses(Some(true), "0.0.0.0", [("GET /", "daemon.example")]), [200]);
        assert_eq!(statuses(Some(false), "127.0.0.1", [("GET /", "localhost")]), [404]);
    }

    #[test]
    fn on_loopback_the_page_answers_to_local_names_alone() {
        let hosts = ["localhost:9464", "127.0.0.1", "[::1]:9464", "localhost.example", "127.0.0.1.example"];
        assert_eq!(statuses(None, "::1", hosts.map(|host| ("GET /", host))), [200, 200, 200, 403, 403]);
    }
}
