//! Reads the files of `filter.test_sets`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bitextd_core::weigh::TestSets;
use serde_json::Value;

use super::whole_file::read_whole;

/// A first row of these alone is a header.
const COLUMN_NAMES: [&str; 16] = [
    "id",
    "src",
    "tgt",
    "trg",
    "ref",
    "source",
    "target",
    "reference",
    "translation",
    "text",
    "sentence",
    "domain",
    "english",
    "chinese",
    "german",
    "french",
];

/// Every line, cell, string or segment is a sentence.
pub fn load(paths: &[PathBuf]) -> anyhow::Result<TestSets> {
    let mut sentences = Vec::new();
    for path in paths {
        let context = || format!("filter.test_sets: cannot use {}", path.display());
        sentences.extend(sentences_of(path).with_context(context)?);
    }
    Ok(sentences.into_iter().collect())
}

fn sentences_of(path: &Path) -> anyhow::Result<Vec<String>> {
    let content = read_whole(path)?;
    let name = path.to_string_lossy().to_lowercase();
    let is_csv = name.trim_end_matches(".gz").trim_end_matches(".zst").ends_with(".csv");
    let mut sentences = Vec::new();
    let mut add = |sentence: &str| sentences.push(sentence.to_owned());
    if content.trim_start().starts_with('<') && content.contains("</seg>") {
        let segments = content.split("<seg").skip(1).filter_map(|rest| rest.split_once("</seg>"));
        segments.filter_map(|(segment, _)| segment.split_once('>')).for_each(|(_, text)| add(text));
    } else if is_csv {
        // Reading with the wrong delimiter adds parts of sentences, so take the one that fits.
        let [commas, semicolons] = [b',', b';'].map(|delimiter| csv_rows(&content, delimiter));
        let split = |rows: &[csv::StringRecord]| rows.iter().filter(|row| row.len() > 1).count();
        let rows = if split(&semicolons) >= split(&commas) { semicolons } else { commas };
        let header = rows.first().is_some_and(|row| is_header(row.iter()));
        rows.iter().skip(header.into()).flatten().for_each(add);
    } else {
        for (n, line) in content.split(['\n', '\r']).enumerate() {
            if let Ok(object @ Value::Object(_)) = serde_json::from_str(line) {
                each_string(&object, &mut add);
            } else if !line.contains('\t') {
                add(line);
            } else if n > 0 || !is_header(line.split('\t')) {
                // The whole line too: the tab may be a stray one in a plain-text sentence.
                line.split('\t').chain([line]).for_each(&mut add);
            }
        }
    }
    ensure!(!TestSets::from_iter(&sentences).is_empty(), "it holds no sentence");
    Ok(sentences)
}

fn csv_rows(content: &str, delimiter: u8) -> Vec<csv::StringRecord> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter);
    builder.from_reader(content.as_bytes()).into_records().flatten().collect()
}

fn is_header<'a>(mut cells: impl Iterator<Item = &'a str>) -> bool {
    cells.all(|cell| {
        let name = cell.trim_matches(['"', ' ']).to_lowercase();
        COLUMN_NAMES.contains(&name.as_str()) || name.parse::<bitextd_core::language::Lang>().is_ok()
    })
}

fn each_string(value: &Value, found: &mut impl FnMut(&str)) {
    match value {
        Value::String(string) => found(string),
        Value::Array(items) => items.iter().for_each(|item| each_string(item, found)),
        Value::Object(fields) => fields.values().for_each(|field| each_string(field, found)),
        _ => {}
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    const CHINESE: &str = "渡轮每天早上七点从北岸的码头出发，风大的时候停航。";
    const ENGLISH: &str = "The ferry leaves at seven, wind & weather permitting.";

    fn load(name: &str, bytes: &[u8]) -> anyhow::Result<TestSets> {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), bytes).unwrap();
        super::load(&[folder.path().join(name)])
    }

    fn gzip(bytes: &[u8]) -> Vec<u8> {
        let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(bytes).unwrap();
        encoder.finish().unwrap()
    }

    #[test]
    fn a_set_is_the_same_however_it_was_saved() {
        let tsv = format!("source\ttarget\r\n\r\n{CHINESE}\t\"{ENGLISH}\"\r\n");
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        let escaped = ENGLISH.replace('&', "&amp;");
        let files = [
            ("plain.txt", format!("\u{feff}{CHINESE}\r{ENGLISH}").into_bytes()),
            ("set.tsv", tsv.clone().into_bytes()),
            ("set.tsv.gz", [gzip(&tsv.as_bytes()[..20]), gzip(&tsv.as_bytes()[20..])].concat()),
            ("set.zst", zstd::encode_all(tsv.as_bytes(), 1).unwrap()),
            ("marked.txt", utf16(&format!("\u{feff}{tsv}"))),
            ("unmarked.txt", utf16(&tsv)),
            ("gb.tsv", encoding_rs::GB18030.encode(&tsv).0.into_owned()),
            ("comma.csv", format!("source,target\n{CHINESE},\"{ENGLISH}\"\n").into_bytes()),
            ("semicolon.CSV", format!("{CHINESE};{ENGLISH}\n").into_bytes()),
            ("set.jsonl", format!(r#"{{"translation":{{"zh":"{CHINESE}","en":"{ENGLISH}"}}}}"#).into_bytes()),
            ("set.sgm", format!("<doc>\n<seg id=\"1\">{CHINESE}</seg><seg>{escaped}</seg>").into_bytes()),
        ];
        for (name, bytes) in files {
            let set = load(name, &bytes).unwrap();
            assert!(set.contains(CHINESE), "{name}");
            assert!(set.contains("THE FERRY LEAVES AT SEVEN (wind/weather permitting)"), "{name}");
            for other in ["The ferry leaves at seven", "Source", "", "..."] {
                assert!(!set.contains(other), "{name}: {other}");
            }
        }
    }

    #[test]
    fn a_file_that_would_match_nothing_is_an_error_that_names_it() {
        let packed = gzip(ENGLISH.as_bytes());
        let damaged = [CHINESE.as_bytes(), b"\xff\n"].concat();
        for bytes in
            [&b"\n\n1\n"[..], &packed[..packed.len() - 9], b"PK\x03\x04text", b"a\0\0\0\0\0", &damaged]
        {
            assert!(load("newstest", bytes).unwrap_err().to_string().contains("newstest"), "{bytes:?}");
        }
        assert!(super::load(&["no/such/file".into()]).is_err());
    }
}
