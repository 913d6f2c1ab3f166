//! Answers the form. One thread does the scoring, and rests as long as it has worked, so the form
//! can take at most half a core from the pipeline.

use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Instant;

use axum::http::StatusCode;
use bitextd_core::record::{Body, Fault, Input, Invalid, LangDefaults};
use bitextd_core::score::{self, Scored};
use tokio::sync::oneshot;

use super::{beads, trees};
use crate::formats::read::domains::open_scorer;
use crate::html::markup::{Text, put};
use crate::html::overview;
use crate::telemetry::SamplePair;

pub const MOST_BYTES: usize = 64 << 10;
const MOST_SENTENCES: usize = 500;
const MOST_WAITING: usize = 2;

/// A piece of HTML, or a refusal in plain text.
pub type Answer = Result<String, (StatusCode, String)>;
type Job = (Input, oneshot::Sender<Answer>);

pub struct Form {
    settings: score::Settings,
    jobs: SyncSender<Job>,
}

impl Form {
    pub fn start(mut settings: score::Settings) -> std::io::Result<Self> {
        settings.explain = true;
        settings.limits.sentences = settings.limits.sentences.min(MOST_SENTENCES);
        let (jobs, queue) = sync_channel(MOST_WAITING);
        let for_worker = settings.clone();
        std::thread::Builder::new().name("form".into()).spawn(move || work(for_worker, queue))?;
        Ok(Form { settings, jobs })
    }

    /// `record` is an input record.
    pub async fn answer(&self, record: &[u8]) -> Answer {
        let input = Input::parse(record, "form", LangDefaults::default(), &self.settings.limits);
        let (reply, answer) = oneshot::channel();
        let busy = || (StatusCode::TOO_MANY_REQUESTS, "the form is busy; try again in a moment".into());
        self.jobs.try_send((input.map_err(refusal)?, reply)).map_err(|_| busy())?;
        answer.await.map_err(|_| busy())?
    }
}

fn refusal(invalid: Invalid) -> (StatusCode, String) {
    match invalid.fault {
        Fault::OverLimit => {
            let advice = format!("the form takes at most {MOST_SENTENCES} sentences a side");
            (StatusCode::PAYLOAD_TOO_LARGE, format!("{} ({advice})", invalid.error))
        }
        Fault::InternalError => (StatusCode::INTERNAL_SERVER_ERROR, invalid.error),
        _ => (StatusCode::BAD_REQUEST, invalid.error),
    }
}

fn work(settings: score::Settings, queue: Receiver<Job>) {
    // Built on first use: most daemons never have their form used.
    let scorer = std::cell::LazyCell::new(|| open_scorer(settings));
    for (input, reply) in queue {
        let started = Instant::now();
        let answer = match &*scorer {
            Ok(scorer) => scorer.score(&input).map(|scored| draw(&input, &scored)).map_err(refusal),
            Err(error) => Err((StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}"))),
        };
        let _asker_left = reply.send(answer);
        std::thread::sleep(started.elapsed());
    }
}

fn draw(input: &Input, scored: &Scored) -> String {
    let mut html = String::new();
    let out = &mut html;
    match (&input.body, &scored.candidates[..]) {
        (Body::Pair { .. }, [candidate]) => {
            let pair = &candidate.pair;
            out.push_str("<div class=sample>");
            overview::sample(out, &SamplePair::of(pair));
            out.push_str("</div>");
            if trees::can_draw(pair) {
                trees::draw(out, pair);
                trees::features(out, pair);
                put!(out, "<p class=quiet>Arrows lead from a head to its dependents. Words in italics have ");
                put!(out, "no link. Model: {}</p>", Text(&pair.model));
            } else {
                out.push_str("<p class=quiet>A rule dropped this pair, so its words were not linked.</p>");
            }
        }
        _ => beads::draw(out, scored),
    }
    html
}
