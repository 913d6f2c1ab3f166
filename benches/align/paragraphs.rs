//! The gold alignments have no paragraphs, so those two weights are counted on crawled pages, which
//! are aligned with their paragraph breaks hidden.

use std::io::{BufRead, BufReader};
use std::path::Path;

use bitextd::internals::scoring::{self as align, Lang, LangPair, Settings, Unit, Words};

const CRAWLS: [&str; 4] =
    ["hf-course-zh-en", "linux-kernel-zh-en", "kubernetes-fr-en", "debian-handbook-de-en"];

#[derive(Default)]
struct Rate(f32, f32);

impl Rate {
    fn add(&mut self, event: bool) {
        *self = Rate(self.0 + f32::from(event), self.1 + 1.0);
    }

    fn log_odds(&self) -> f32 {
        ((self.0 + 0.5) / (self.1 - self.0 + 0.5)).ln()
    }
}

pub fn count(folder: &Path) {
    #[derive(serde::Deserialize)]
    struct Page {
        src_lang: Lang,
        tgt_lang: Lang,
        src_doc: String,
        tgt_doc: String,
    }
    let [mut differ, mut differ_by_chance, mut inside, mut anywhere] = <[Rate; 4]>::default();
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
                split.map(|(n, text)| (text, n == 0)).collect::<Vec<_>>()
            });
            let units = [0, 1].map(|side| {
                let unit = |&(text, _): &(_, bool)| Unit {
                    words: Words::new(text, langs[side]),
                    opens_paragraph: None,
                };
                sentences[side].iter().map(unit).collect::<Vec<_>>()
            });
            let word_models = crate::word_models(LangPair::new(langs[0], langs[1]));
            for bead in align::align(&word_models, &units[0], &units[1], &Settings::default()).beads {
                let (first, second) = (&sentences[0][bead.first], &sentences[1][bead.second.clone()]);
                if bead.confidence > 0.95 && first[0].0 != second[0].0 {
                    differ.add(first[0].1 != second[0].1);
                    sentences[1]
                        .get(bead.second.end)
                        .inspect(|next| differ_by_chance.add(first[0].1 != next.1));
                    first[1..].iter().chain(&second[1..]).for_each(|(_, opens)| inside.add(*opens));
                    anywhere.add(first[0].1);
                }
            }
        }
    }
    println!("    {:.3}, // ParagraphOpens", differ.log_odds() - differ_by_chance.log_odds());
    println!("    {:.3}, // ParagraphInside", inside.log_odds() - anywhere.log_odds());
}
