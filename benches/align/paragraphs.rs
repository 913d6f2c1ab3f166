//! The gold alignments have no paragraphs, so those two weights are counted on crawled pages, which
//! are aligned with their paragraph breaks hidden.

use std::io::{BufRead, BufReader};
use std::path::Path;

use bitextd::internals::scoring::{self as align, InputSentence, Lang, LangPair, Settings, Words};

const CRAWLS: [&str; 4] =
    ["hf-course-zh-en", "linux-kernel-zh-en", "kubernetes-fr-en", "debian-handbook-de-en"];

#[derive(Default)]
struct EventRate {
    events: f32,
    trials: f32,
}

impl EventRate {
    fn add(&mut self, event: bool) {
        self.events += f32::from(event);
        self.trials += 1.0;
    }

    fn log_odds(&self) -> f32 {
        ((self.events + 0.5) / (self.trials - self.events + 0.5)).ln()
    }
}

struct PageSentence<'a> {
    text: &'a str,
    opens_paragraph: bool,
}

/// Prints both weights, as lines for the table of fitted weights.
pub fn count(folder: &Path) {
    #[derive(serde::Deserialize)]
    struct Page {
        src_lang: Lang,
        tgt_lang: Lang,
        src_doc: String,
        tgt_doc: String,
    }
    let [mut starts_differ, mut starts_differ_by_chance, mut opens_inside_bead, mut opens_anywhere] =
        <[EventRate; 4]>::default();
    for crawl in CRAWLS {
        let file = std::fs::File::open(folder.join(format!("{crawl}.jsonl.gz"))).expect("the crawl");
        for line in BufReader::new(flate2::read::GzDecoder::new(file)).lines() {
            let page: Page = serde_json::from_str(&line.expect("a line")).expect("a page");
            let langs = [page.src_lang, page.tgt_lang];
            let paragraphs =
                [&page.src_doc, &page.tgt_doc].map(|text| text.lines().map(align::clean).collect::<Vec<_>>());
            let sentences = [0, 1].map(|side| {
                let split = paragraphs[side]
                    .iter()
                    .flat_map(|paragraph| align::sentences(paragraph, langs[side]).into_iter().enumerate());
                split.map(|(n, text)| PageSentence { text, opens_paragraph: n == 0 }).collect::<Vec<_>>()
            });
            let input_sentences = [0, 1].map(|side| {
                let input_sentence = |&PageSentence { text, .. }| InputSentence {
                    words: Words::new(text, langs[side]),
                    opens_paragraph: None,
                };
                sentences[side].iter().map(input_sentence).collect::<Vec<_>>()
            });
            let word_models = crate::word_models(LangPair::new(langs[0], langs[1]));
            for bead in
                align::align(&word_models, &input_sentences[0], &input_sentences[1], &Settings::default())
                    .beads
            {
                let first = &sentences[0][bead.first];
                let second = &sentences[1][bead.second.clone()];
                if bead.confidence > 0.95 && first[0].text != second[0].text {
                    starts_differ.add(first[0].opens_paragraph != second[0].opens_paragraph);
                    sentences[1].get(bead.second.end).inspect(|next| {
                        starts_differ_by_chance.add(first[0].opens_paragraph != next.opens_paragraph)
                    });
                    first[1..]
                        .iter()
                        .chain(&second[1..])
                        .for_each(|sentence| opens_inside_bead.add(sentence.opens_paragraph));
                    opens_anywhere.add(first[0].opens_paragraph);
                }
            }
        }
    }
    println!("    {:.3}, // ParagraphOpens", starts_differ.log_odds() - starts_differ_by_chance.log_odds());
    println!("    {:.3}, // ParagraphInside", opens_inside_bead.log_odds() - opens_anywhere.log_odds());
}
