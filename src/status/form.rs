//! Answers the form. One thread does the scoring, and rests as long as it has worked, so the form
//! can take at most half a core from the pipeline.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::Instant;

use axum::http::StatusCode;
use bitextd_core::record::{Input, Limits};
use bitextd_core::score::Scorer;
use bitextd_core::{pages, score};
use maud::Markup;
use tokio::sync::oneshot;

use super::explanation::{Answer, explanation};
use super::question::{MAX_SENTENCES, Question, Refusal, refusal};
use super::two_pages::explained_pages;
use crate::formats::read::open_scorer;
use crate::telemetry::Telemetry;

const MAX_WAITING_JOBS: usize = 2;

struct FormJob {
    question: Question,
    reply: oneshot::Sender<Result<Markup, Refusal>>,
}

pub struct FormWorker {
    limits: Limits,
    jobs: SyncSender<FormJob>,
}

impl FormWorker {
    /// `telemetry` knows the learnt versions that the daemon scores with.
    pub fn start(
        mut scoring: score::Settings,
        pages: pages::Settings,
        telemetry: Arc<Telemetry>,
    ) -> std::io::Result<Self> {
        scoring.explain = true;
        scoring.limits.sentences = scoring.limits.sentences.min(MAX_SENTENCES);
        let limits = scoring.limits.clone();
        let (jobs, queue) = sync_channel(MAX_WAITING_JOBS);
        std::thread::Builder::new()
            .name("form".into())
            .spawn(move || answer_jobs(scoring, &pages, &telemetry, queue))?;
        Ok(FormWorker { limits, jobs })
    }

    /// Gives a piece of HTML that explains what becomes of a record, or of two pages.
    pub async fn answer(&self, body: &[u8]) -> Result<Markup, Refusal> {
        let question = Question::parse(body, &self.limits)?;
        let (reply, answer) = oneshot::channel();
        let busy = || (StatusCode::TOO_MANY_REQUESTS, "the form is busy; try again in a moment".into());
        self.jobs.try_send(FormJob { question, reply }).map_err(|_| busy())?;
        answer.await.map_err(|_| busy())?
    }
}

fn answer_jobs(
    scoring: score::Settings,
    pages: &pages::Settings,
    telemetry: &Telemetry,
    queue: Receiver<FormJob>,
) {
    // The scorer is built on first use, since most daemons never have their form used.
    let scorer = std::cell::LazyCell::new(|| open_scorer(scoring));
    for FormJob { question, reply } in queue.iter().filter(|job| !job.reply.is_closed()) {
        let started = Instant::now();
        let answer = refuse_on_panic(|| match (&*scorer, question) {
            (Ok(scorer), Question::Record(input)) => explain(scorer, telemetry, &input),
            (Ok(scorer), Question::Pages(html)) => {
                explained_pages(html, pages, |input| explain(scorer, telemetry, input))
            }
            (Err(error), _) => Err((StatusCode::INTERNAL_SERVER_ERROR, format!("{error:#}"))),
        });
        let _asker_left = reply.send(answer.map(Answer::into_markup));
        std::thread::sleep(started.elapsed());
    }
}

/// The form has one thread, which must outlive a text that the extractor or a drawing cannot take.
fn refuse_on_panic(answer: impl FnOnce() -> Result<Answer, Refusal>) -> Result<Answer, Refusal> {
    let message = "bitextd panicked on this text; please report it";
    catch_unwind(AssertUnwindSafe(answer))
        .unwrap_or_else(|_| Err((StatusCode::INTERNAL_SERVER_ERROR, message.into())))
}

fn explain(scorer: &Scorer, telemetry: &Telemetry, input: &Input) -> Result<Answer, Refusal> {
    if let Some(learnt) = telemetry.learnt_models(input.langs()) {
        scorer.models.adopt_shared(learnt);
    }
    let scored = scorer.score(input).map_err(refusal)?;
    Ok(explanation(input, &scored, &scorer.models))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_costs_one_answer_and_not_the_thread() {
        let refusal = refuse_on_panic(|| panic!("a fault in the extractor")).err();
        assert_eq!(refusal.map(|(status, _)| status), Some(StatusCode::INTERNAL_SERVER_ERROR));
    }
}
