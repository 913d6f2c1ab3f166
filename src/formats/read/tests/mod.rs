//! Each test writes files, and reads them as `clean` and `send` do.

mod formats;
mod fuzz;
mod growth;
mod guesses;
mod saving;
mod tables;
mod test_sets;
mod translation_files;

use bitextd_core::record::{Body, Limits};
use clap::Parser;

use super::{InputOptions, Record};
use crate::cli::input::InputArgs;

const ZH_EN: &str = "--src-lang zh --tgt-lang en";
const DE_EN: &str = "--src-lang de --tgt-lang en";

type Files<'a> = [(&'a str, &'a [u8])];

/// Ids and errors have the names of the files, without their folder.
fn read_within(limits: &Limits, files: &Files, flags: &str) -> Result<Vec<Record>, String> {
    #[derive(Parser)]
    struct CommandLine {
        #[command(flatten)]
        inputs: InputArgs,
    }

    let folder = tempfile::tempdir().unwrap();
    let command_line = CommandLine::parse_from(["clean"].into_iter().chain(flags.split_whitespace()));
    let mut inputs = InputOptions::from(command_line.inputs);
    for (name, bytes) in files {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        inputs.files.push(folder.path().join(name));
    }
    let without_folder = |text: &str| text.replace(&format!("{}/", folder.path().display()), "");
    let records: anyhow::Result<Vec<Record>> = inputs.open(limits).and_then(Iterator::collect);
    let mut records = records.map_err(|error| without_folder(&format!("{error:#}")))?;
    for record in &mut records {
        match record {
            Ok(input) => input.id = without_folder(&input.id).into(),
            Err(unreadable) => unreadable.invalid.doc = without_folder(&unreadable.invalid.doc),
        }
    }
    Ok(records)
}

fn read(files: &Files, flags: &str) -> Result<Vec<Record>, String> {
    read_within(&Limits::default(), files, flags)
}

/// `src = tgt` for a pair, with its white space collapsed, and `!fault doc` for an invalid record.
fn summaries(records: Result<Vec<Record>, String>) -> Vec<String> {
    let brief = |record: Record| match record.map(|input| input.body) {
        Ok(Body::Pair { src, tgt }) => {
            format!("{src} = {tgt}").split_whitespace().collect::<Vec<_>>().join(" ")
        }
        Ok(Body::Documents { src, tgt }) => format!("{src:?} = {tgt:?}"),
        Err(unreadable) => format!("!{} {}", unreadable.invalid.fault.code(), unreadable.invalid.doc),
    };
    records.unwrap().into_iter().map(brief).collect()
}

fn read_pairs(name: &str, content: impl AsRef<[u8]>, flags: &str) -> Vec<String> {
    summaries(read(&[(name, content.as_ref())], flags))
}

/// The first record, as the JSON that `send` writes.
fn first_record_json(name: &str, content: impl AsRef<[u8]>, flags: &str) -> String {
    let input = read(&[(name, content.as_ref())], flags).unwrap().remove(0).unwrap();
    serde_json::to_string(&input).unwrap()
}

#[track_caller]
fn assert_refused(files: &Files, flags: &str, cause: &str) {
    let error = read(files, flags).unwrap_err();
    assert!(error.contains(cause), "{error}");
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn tmx(units: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<tmx version=\"1.4\"><header srclang=\"de\"/><body>\n{units}\n</body></tmx>\n"
    )
}

fn tmx_unit(german: &str, english: &str) -> String {
    format!(
        r#"<tu><tuv xml:lang="de"><seg>{german}</seg></tuv><tuv xml:lang="en"><seg>{english}</seg></tuv></tu>"#
    )
}
