//! The CPU time of reading each input format, against that of scoring the records read; and the memory
//! of reading Parquet, against that of a file with a tenth of the rows.
//!
//! `cargo bench --features internals --bench formats [-- PAIRS.tsv.gz]`, on Chinese-English pairs.
//! With `--memory[=ROWS]` it measures the memory.

use std::io::{Cursor, Read, Write};
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result};
use base64::prelude::{BASE64_STANDARD, Engine};
use bitextd::internals::formats::{Scoring, count, read};
use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use quick_xml::escape::escape;
use serde_json::json;

const NEWS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/data/parallel/zh-en/wmt-news.tsv.gz");
const PAIRS: usize = 5000;
const SENTENCES_A_PAGE: usize = 50;

/// The kernel counts CPU time in steps of milliseconds, and one reading takes only a few.
const READINGS: u32 = 20;

const ROWS_FOR_MEMORY: usize = 100_000;
const LANGUAGES: [&str; 4] = ["--src-lang", "zh", "--tgt-lang", "en"];

fn main() -> Result<()> {
    let flag =
        |name: &str| std::env::args().find_map(|argument| Some(argument.strip_prefix(name)?.to_owned()));
    if let Some(file) = flag("--peak-of=") {
        return print_peak_memory(&file);
    }
    let path = std::env::args().skip(1).find(|argument| !argument.starts_with("--")).unwrap_or(NEWS.into());
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(&path).context(path)?).read_to_string(&mut text)?;
    let pairs: Vec<_> = text.lines().filter_map(|line| line.split_once('\t')).take(PAIRS).collect();
    let folder = tempfile::tempdir()?;
    std::env::set_current_dir(&folder)?;
    match flag("--memory") {
        Some(rows) => compare_memory(&pairs, rows.strip_prefix('=').map_or(Ok(ROWS_FOR_MEMORY), str::parse)?),
        None => compare_times(&pairs),
    }
}

fn compare_times(pairs: &[(&str, &str)]) -> Result<()> {
    let cases = cases(pairs)?;
    let scoring = Scoring::new()?;
    println!(
        "| {} pairs as | reading, µs a pair | scoring, µs a pair | ratio |\n| --- | --- | --- | --- |",
        pairs.len()
    );
    for (index, Case { name, flags, files }) in cases.into_iter().enumerate() {
        let mut arguments = LANGUAGES.to_vec();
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

/// Each file is read by a process of its own. Its rows all differ, so that no dictionary can hold them.
fn compare_memory(pairs: &[(&str, &str)], rows: usize) -> Result<()> {
    println!("| peak MiB for | {rows} rows | {} rows | ratio |\n| --- | --- | --- | --- |", 10 * rows);
    for (name, rows_a_group) in
        [("Parquet, one row group", usize::MAX), ("Parquet, row groups of 10,000", 10_000)]
    {
        let mut peaks = Vec::new();
        for row_count in [rows, 10 * rows] {
            let numbered = pairs.iter().cycle().zip(0..row_count);
            let numbered: Vec<_> =
                numbered.map(|((zh, en), row)| [zh, en].map(|text| format!("{row} {text}"))).collect();
            std::fs::write("a.parquet", hugging_face_parquet(&numbered, rows_a_group)?)?;
            let report = Command::new(std::env::current_exe()?).arg("--peak-of=a.parquet").output()?;
            let report = String::from_utf8(report.stdout)?;
            let (rows_read, kibibytes) = report.trim().split_once(' ').context("the reading failed")?;
            anyhow::ensure!(rows_read.parse() == Ok(row_count), "{rows_read} of {row_count} rows were read");
            peaks.push(kibibytes.parse::<f64>()? / 1024.0);
        }
        println!("| {name} | {:.1} | {:.1} | {:.2} |", peaks[0], peaks[1], peaks[1] / peaks[0]);
    }
    Ok(())
}

fn print_peak_memory(file: &str) -> Result<()> {
    let records = count(&[&LANGUAGES[..], &[file]].concat())?;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("the peak is unknown")?;
    println!("{records} {}", peak.trim_end_matches("kB").trim());
    Ok(())
}

fn hugging_face_parquet(pairs: &[[String; 2]], rows_a_group: usize) -> Result<Vec<u8>> {
    let schema = "message m { required group translation { required binary zh (STRING); required binary en (STRING); } }";
    let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
    let mut file =
        SerializedFileWriter::new(Vec::new(), Arc::new(parse_message_type(schema)?), Arc::new(properties))?;
    for rows in pairs.chunks(rows_a_group) {
        let mut group = file.next_row_group()?;
        for side in 0..2 {
            let values: Vec<ByteArray> = rows.iter().map(|pair| pair[side].as_str().into()).collect();
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            column.typed::<ByteArrayType>().write_batch(&values, None, None)?;
            column.close()?;
        }
        group.close()?;
    }
    Ok(file.into_inner()?)
}

fn zip_of(files: Vec<(&str, Vec<u8>)>) -> Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default())?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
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
    let owned_pairs: Vec<_> = pairs.iter().map(|&(zh, en)| [zh, en].map(String::from)).collect();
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
        one_file("parallel files in zip", "a.zip", zip_of(sides())?),
        one_file("Parquet", "a.parquet", hugging_face_parquet(&owned_pairs, usize::MAX)?),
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
