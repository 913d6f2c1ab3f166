//! The CPU time of reading each input format, against that of scoring the records read.
//!
//! `cargo bench --features internals --bench formats [-- PAIRS.tsv.gz]`, on Chinese-English pairs.

use std::io::{Read, Write};

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use bitextd::internals::formats::{Scoring, read};
use quick_xml::escape::escape;
use serde_json::json;

const NEWS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data/parallel/zh-en/wmt-news.tsv.gz");
const PAIRS: usize = 5000;
const SENTENCES_A_PAGE: usize = 50;

/// The kernel counts CPU time in steps of milliseconds, and one reading takes only a few.
const READINGS: u32 = 20;

fn main() -> Result<()> {
    let path = std::env::args().skip(1).find(|argument| !argument.starts_with("--")).unwrap_or(NEWS.into());
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(&path).context(path)?).read_to_string(&mut text)?;
    let pairs: Vec<_> = text.lines().filter_map(|line| line.split_once('\t')).take(PAIRS).collect();
    let cases = cases(&pairs)?;
    let folder = tempfile::tempdir()?;
    std::env::set_current_dir(&folder)?;
    let scoring = Scoring::new()?;
    println!(
        "| {} pairs as | reading, µs a pair | scoring, µs a pair | ratio |\n| --- | --- | --- | --- |",
        pairs.len()
    );
    for (index, Case { name, flags, files }) in cases.into_iter().enumerate() {
        let mut arguments = vec!["--src-lang", "zh", "--tgt-lang", "en"];
        arguments.extend(flags.split_whitespace());
        for (file, bytes) in files {
            std::fs::write(file, bytes)?;
            arguments.push(file);
        }
        let records = read(&arguments)?;
        if index == 0 {
            // Opens the models, which is no part of scoring.
            scoring.score(&records);
        }
        let start = cpu_seconds()?;
        (0..READINGS).try_for_each(|_| read(&arguments).map(drop))?;
        let after_reading = cpu_seconds()?;
        anyhow::ensure!(scoring.score(&records) * 2 > pairs.len(), "{name}: most pairs were not scored");
        let [reading, scoring] =
            [(after_reading - start) / f64::from(READINGS), cpu_seconds()? - after_reading]
                .map(|seconds| seconds * 1e6 / pairs.len() as f64);
        println!("| {name} | {reading:.1} | {scoring:.0} | {:.0} |", scoring / reading);
    }
    Ok(())
}

/// One row of the table.
struct Case {
    name: &'static str,
    flags: &'static str,
    /// The name and the content of each file.
    files: Vec<(&'static str, Vec<u8>)>,
}

fn cases(pairs: &[(&str, &str)]) -> Result<Vec<Case>> {
    let lines = |line: &dyn Fn(&str, &str) -> String| {
        pairs.iter().map(|(zh, en)| line(zh, en) + "\n").collect::<String>()
    };
    let quoted = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    let variant =
        |lang: &str, text: &str| format!("  <tuv xml:lang=\"{lang}\"><seg>{}</seg></tuv>\n", escape(text));
    let urls = "https://example.org/zh/news\thttps://example.org/en/news";
    let tsv = lines(&|zh, en| format!("{zh}\t{en}"));
    let units = lines(&|zh, en| format!("<tu>\n{}{}</tu>", variant("zh", zh), variant("en", en)));
    let tmx = format!("<tmx version=\"1.4\"><header srclang=\"zh\"/><body>\n{units}</body></tmx>");
    let tmx_in_utf16 = format!("\u{feff}{tmx}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let sides =
        || vec![("a.zh", lines(&|zh, _| zh.into()).into()), ("a.en", lines(&|_, en| en.into()).into())];
    let pages = pairs.chunks(SENTENCES_A_PAGE).map(|page| {
        let (zh, en): (Vec<_>, Vec<_>) = page.iter().copied().unzip();
        format!(
            "{urls}\t{}\t{}\n",
            BASE64_STANDARD.encode(zh.join("\n")),
            BASE64_STANDARD.encode(en.join("\n"))
        )
    });
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(tsv.as_bytes())?;
    let one_file = |name, file, bytes| Case { name, flags: "", files: vec![(file, bytes)] };
    Ok(vec![
        one_file("JSON Lines", "a.jsonl", lines(&|zh, en| json!({"src": zh, "tgt": en}).to_string()).into()),
        one_file(
            "Hugging Face",
            "a.jsonl",
            lines(&|zh, en| json!({"translation": {"zh": zh, "en": en}}).to_string()).into(),
        ),
        one_file("TSV", "a.tsv", tsv.clone().into()),
        one_file("TSV, gzip", "a.tsv.gz", gzip.finish()?),
        one_file("TSV, zstd", "a.tsv.zst", zstd::encode_all(tsv.as_bytes(), 0)?),
        one_file("TSV, GB18030", "a.tsv", encoding_rs::GB18030.encode(&tsv).0.into()),
        one_file("CSV", "a.csv", lines(&|zh, en| format!("{},{}", quoted(zh), quoted(en))).into()),
        one_file("Bicleaner", "a.tsv", lines(&|zh, en| format!("{urls}\t{zh}\t{en}\t0.87")).into()),
        Case { name: "parallel files", flags: "", files: sides() },
        Case { name: "two documents", flags: "--format documents", files: sides() },
        one_file("Bitextor", "a.tsv", pages.collect::<String>().into()),
        one_file("TMX", "a.tmx", tmx.into()),
        one_file("TMX, UTF-16", "a.tmx", tmx_in_utf16),
    ])
}

fn cpu_seconds() -> Result<f64> {
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat")?;
    Ok(statistics.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
}
