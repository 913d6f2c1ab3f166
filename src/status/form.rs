//! Answers the form. One thread does the scoring, and rests as long as it has worked, so the form
//! can take at most half a core from the pipeline.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Instant;

use axum::http::StatusCode;
use bitextd_core::record::{Fault, Input, Invalid, LangDefaults};
use bitextd_core::score;
use maud::Markup;
use tokio::sync::oneshot;

use super::explanation::explanation;
use crate::formats::read::domains::open_scorer;
use crate::telemetry::Telemetry;

pub const MAX_RECORD_BYTES: usize = 64 << 10;
const MAX_SENTENCES: usize = 500;
const MAX_WAITING_JOBS: usize = 2;

/// Why a request is not served, in plain text.
pub type Refusal = (StatusCode, String);

struct FormJob {
    input: Input,
    reply: oneshot::Sender<Result<Markup, Refusal>>,
}

pub struct FormWorker {
    settings: score::Settings,
    jobs: SyncSender<FormJob>,
}

impl FormWorker {
    /// `telemetry` knows the learnt versions that the daemon scores with.
    pub fn start(mut settings: score::Settings, telemetry: Arc<Telemetry>) -> std::io::Result<Self> {
        settings.explain = true;
        settings.limits.sentences = settings.limits.sentences.min(MAX_SENTENCES);
        let (jobs, queue) = sync_channel(MAX_WAITING_JOBS);
        let for_worker = settings.clone();
        std::thread::Builder::new()
            .name("form".into())
            .spawn(move || answer_jobs(for_worker, &telemetry, queue))?;
        Ok(FormWorker { settings, jobs })
    }

    /// Scores an input record, and gives a piece of HTML that explains the result.
    pub async fn answer(&self, record: &[u8]) -> Result<Markup, Refusal> {
        let input =
            Input::parse(record, "form", LangDefaults::default(), &self.settings.limits).map_err(refusal)?;
        let (reply, answer) = oneshot::channel();
        let busy = || (StatusCode::TOO_MANY_REQUESTS, "the form is busy; try again in a moment".into());
        self.jobs.try_send(FormJob { input, reply }).map_err(|_| busy())?;
        answer.await.map_err(|_| busy())?
    }
}

fn refusal(invalid: Invalid) -> Refusal {
    match invalid.fault {
        Fault::OverLimit => {
            let advice = format!("the form takes at most {MAX_SENTENCES} sentences a side");
            (StatusCode::PAYLOAD_TOO_LARGE, format!("{} ({advice})", invalid.error))
        }
        Fault::InternalError => (StatusCode::INTERNAL_SERVER_ERROR, invalid.error),
        _ => (StatusCode::BAD_REQUEST, invalid.error),
    }
}

fn answer_jobs(settings: score::Settings, telemetry: &Telemetry, queue: Receiver<FormJob>) {
    // The scorer is built on first use, since most daemons never have their form used.
    let scorer = std::cell::LazyCell::new(|| open_scorer(settings));
    for FormJob { input, reply } in queue {
        let started = Instant::now();
        let answer = match &*scorer {
            Ok(scorer) => {
                if let Some(learnt) = telemetry.learnt_models(input.langs()) {
                    scorer.models.adopt_shared(learnt);
                }
                scorer.score(&input).map(|scored| explanation(&input, &scored)).map_err(refusal)
            }
            Err(error) => Err((StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}"))),
        };
        let _asker_left = reply.send(answer);
        std::thread::sleep(started.elapsed());
    }
}
