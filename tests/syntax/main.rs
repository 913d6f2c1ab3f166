//! `bitextd parse` and `bitextd train parser`, as a user calls them.

use std::fs;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::process::Command;

const TREEBANK: &str = include_str!("tiny.conllu");
/// This model was trained on `tiny.conllu`. It is never trained again, and every release must read it.
const VERSION_1: &[u8] = include_bytes!("version-1.parser");
/// A network parser of format 1, with random weights and a small vocabulary. It is never made again.
/// The format fixes the sizes of the layers, so it is small only when compressed.
const NETWORK_1: &[u8] = include_bytes!("network-1.parser.gz");
/// What the first release makes of a few sentences with [`NETWORK_1`]. The trees are nonsense, but they
/// depend on every section of the file, and on how words are looked up in it.
const NETWORK_1_TREES: &str = include_str!("network-1.conllu");
/// The same for format 2, with sentences in several scripts.
const NETWORK_2: &[u8] = include_bytes!("network-2.parser.gz");
const NETWORK_2_TREES: &str = include_str!("network-2.conllu");
/// The same for formats 3 and 4, which have the rows of formats 1 and 2 and narrower layers.
const NETWORK_3: &[u8] = include_bytes!("network-3.parser.gz");
const NETWORK_3_TREES: &str = include_str!("network-3.conllu");
const NETWORK_4: &[u8] = include_bytes!("network-4.parser.gz");
const NETWORK_4_TREES: &str = include_str!("network-4.conllu");

const FORM: usize = 1;
const UPOS: usize = 3;
const HEAD: usize = 6;

struct Outcome {
    code: i32,
    stdout: String,
    stderr: String,
}

/// Runs in `folder`, with arguments that have no spaces in them.
fn bitextd(folder: &Path, arguments: &str, input: impl AsRef<[u8]>) -> Outcome {
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_ref()).unwrap();
    stdin.rewind().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_bitextd"));
    let output = command.args(arguments.split(' ')).current_dir(folder).stdin(stdin).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn parse_english(input: impl AsRef<[u8]>) -> Outcome {
    bitextd(Path::new("."), "parse --lang en", input)
}

fn parse_with(model: &[u8], arguments: &str, input: &str) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("model"), model).unwrap();
    bitextd(folder.path(), format!("parse --model model {arguments}").trim_end(), input)
}

fn decompress(compressed: &[u8]) -> Vec<u8> {
    let mut reader = flate2::read::GzDecoder::new(compressed);
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).unwrap();
    bytes
}

#[track_caller]
fn assert_fails(outcome: Outcome, code: i32, message: &str) {
    assert!(outcome.code == code && outcome.stderr.contains(message), "{}: {}", outcome.code, outcome.stderr);
}

/// One column of every word.
fn column(conllu: &str, index: usize) -> Vec<&str> {
    let rows = conllu.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    rows.filter(|row| row[0].parse::<u32>().is_ok()).map(|row| row[index]).collect()
}

/// The same words, with nothing else known about them.
fn forms_alone(conllu: &str) -> String {
    let blank = |line: &str| match line.split('\t').collect::<Vec<_>>()[..] {
        [id, form, ..] => format!("{id}\t{form}{}\n", "\t_".repeat(8)),
        _ => format!("{line}\n"),
    };
    conllu.lines().map(blank).collect()
}

#[test]
fn accuracy_is_the_share_of_the_given_tags_and_heads_that_are_predicted() {
    let outcome = parse_with(VERSION_1, "--accuracy", &TREEBANK.replacen("NOUN", "VERB", 1));
    assert!(outcome.stdout.contains("UPOS 0.9744, UAS 1.0000 on 39 treebank words"), "{}", outcome.stdout);
}

#[test]
fn only_tags_heads_and_relations_are_replaced() {
    let sentence = |we: &str, are: &str, sleeping: &str| {
        let lines = [
            "# text = We're sleeping".into(),
            "1-2\tWe're\t_\t_\t_\t_\t_\t_\t_\t_".into(),
            format!("1\tWe\twe\t{we}\t_\t_"),
            format!("2\t're\tbe\t{are}\t_\tNote=1"),
            "2.1\tall\t_\tDET\t_\t_\t_\t_\t3:dep\t_".into(),
            format!("3\tsleeping\tsleep\t{sleeping}\t0:root\t_\n\n"),
        ];
        lines.join("\n")
    };
    let given = sentence("X\tPRP\t_\t0\troot", "X\t_\tA=B\t1\tobj", "_\t_\t_\t_\t_");
    let expected = sentence("PRON\tPRP\t_\t3\tdep", "AUX\t_\tA=B\t3\tdep", "VERB\t_\t_\t0\troot");
    assert_eq!(parse_english(given).stdout, expected);
}

#[test]
fn a_file_saved_on_windows_gives_the_same_output() {
    let saved = format!("\u{feff}{}", TREEBANK.trim_end().replace('\n', "\r\n"));
    let clean = parse_english(TREEBANK).stdout;
    assert_eq!(column(&clean, FORM), column(TREEBANK, FORM));
    assert_eq!(parse_english(saved).stdout, clean);
}

#[test]
fn malformed_input_is_reported_with_its_line() {
    assert_fails(parse_english("# fine\nJust some text.\n"), 1, "stdin:2: a CoNLL-U line has 10 columns");
    assert_fails(parse_english(TREEBANK.replace("\n\n", "\n")), 1, "stdin:5: expected the ID 5");
    assert_fails(parse_english(TREEBANK.replace("cat", "")), 1, "stdin:2: the FORM column is empty");
    assert_fails(parse_english("#\n".repeat(20_000)), 1, "stdin:10001: the sentence has over");
    assert_fails(parse_english("a".repeat(2 << 20)), 1, "stdin:1: the line is longer");
    assert_fails(bitextd(Path::new("."), "parse --lang cy", ""), 2, "bitextd train parser");
}

#[test]
fn training_twice_gives_one_model_which_has_learnt_its_treebank() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text"), "The bird sees a tree.\n".repeat(3)).unwrap();
    fs::write(folder.path().join("dev"), TREEBANK).unwrap();
    let train = || {
        let call = "train parser - --lang cy --text text --dev dev -o model";
        let outcome = bitextd(folder.path(), call, TREEBANK.repeat(3));
        assert!(outcome.stderr.contains("UAS 1.0000 on 39 treebank words"), "{}", outcome.stderr);
        fs::read(folder.path().join("model")).unwrap()
    };
    let model = train();
    assert!(model == train());
    assert_eq!(parse_with(&model, "--lang cy", &forms_alone(TREEBANK)).stdout, TREEBANK);
    assert_fails(parse_with(&model, "--lang en", ""), 2, "the model is for cy");
}

#[test]
fn the_widest_beam_can_be_trained_on_long_sentences_that_disagree() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut treebank = String::new();
    for _ in 0..5 {
        for id in 1..=20 {
            let head = if id == 1 { 0 } else { [1, id - 1][random.usize(..2)] };
            treebank += &format!("{id}\tword\t_\tNOUN\t_\t_\t{head}\tdep\t_\t_\n");
        }
        treebank += "\n";
    }
    let folder = tempfile::tempdir().unwrap();
    let outcome = bitextd(folder.path(), "train parser - --lang cy --beam 16 -o model", treebank);
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
}

#[test]
fn a_faulty_treebank_is_reported_with_its_line_and_leaves_no_model() {
    let folder = tempfile::tempdir().unwrap();
    let train = |right: &str, wrong: &str| {
        bitextd(folder.path(), "train parser - --lang en -o model", TREEBANK.replacen(right, wrong, 1))
    };
    assert_fails(train("NOUN", "NN"), 1, "stdin:2: \"NN\" is not a UPOS tag");
    assert_fails(train("3\tdep", "9\tdep"), 1, "stdin:2: HEAD must be a number from 0 to 4");
    assert_fails(train("3\tdep", "0\tdep"), 1, "stdin:3: the sentence has a second root");
    assert_fails(train("3\tdep", "1\tdep"), 1, "stdin:1: the heads of this word run in a cycle");
    assert_fails(train(TREEBANK, ""), 1, "stdin has no sentences");
    assert!(!folder.path().join("model").exists());
}

#[test]
fn a_model_of_version_1_still_parses() {
    assert_eq!(parse_with(VERSION_1, "", &forms_alone(TREEBANK)).stdout, TREEBANK);
}

#[test]
fn a_network_of_each_format_gives_the_trees_that_it_always_gave() {
    for (network, flags, trees) in [
        (NETWORK_1, "--lang zh", NETWORK_1_TREES),
        (NETWORK_2, "--lang cy", NETWORK_2_TREES),
        (NETWORK_3, "--lang zh", NETWORK_3_TREES),
        (NETWORK_4, "--lang cy", NETWORK_4_TREES),
    ] {
        let outcome = parse_with(&decompress(network), flags, &forms_alone(trees));
        assert_eq!(outcome.stdout, trees, "{}", outcome.stderr);
    }
}

#[test]
fn a_newer_damaged_or_foreign_model_is_refused() {
    let with_changed_byte = |offset: usize| {
        let mut model = VERSION_1.to_vec();
        model[offset] += 1;
        model
    };
    // Byte 16 is the version, and byte 24 the width of the beam.
    assert_fails(parse_with(&with_changed_byte(16), "", ""), 1, "format version 2");
    assert_fails(parse_with(&with_changed_byte(24), "", ""), 1, "damaged");
    for length in [16, 30, VERSION_1.len() / 2, VERSION_1.len() - 1] {
        assert_fails(parse_with(&VERSION_1[..length], "", ""), 1, "cut short");
    }
    assert_fails(parse_with(TREEBANK.as_bytes(), "", ""), 1, "not a model");

    let mut network = decompress(NETWORK_1);
    assert_fails(parse_with(&network[..network.len() / 2], "", ""), 1, "cut short");
    network[8] += 4;
    assert_fails(parse_with(&network, "", ""), 1, "has format 5");
}

mod with_shared_data {
    use super::*;

    #[test]
    #[ignore = "needs ../shared/data"]
    fn the_built_in_models_keep_their_accuracy() {
        let treebanks = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/treebanks");
        assert!(treebanks.is_dir(), "{} is missing", treebanks.display());
        for (lang, least_upos, least_uas) in [
            ("es", 0.93, 0.855),
            ("he", 0.89, 0.805),
            ("ja", 0.94, 0.92),
            ("ko", 0.915, 0.775),
            ("de", 0.93, 0.78),
            ("en", 0.945, 0.84),
            ("fr", 0.96, 0.865),
            ("zh", 0.935, 0.815),
        ] {
            let compressed = fs::read(treebanks.join(lang).join("dev.conllu.gz")).unwrap();
            let gold = String::from_utf8(decompress(&compressed)).unwrap();
            let found = bitextd(&treebanks, &format!("parse --lang {lang}"), forms_alone(&gold)).stdout;
            assert_eq!(column(&found, FORM), column(&gold, FORM));
            let accuracy = |index| {
                let found = column(&found, index);
                let gold = column(&gold, index);
                found.iter().zip(&gold).filter(|(found, gold)| found == gold).count() as f64
                    / gold.len() as f64
            };
            let figures = format!("{lang}: UPOS {:.4}, UAS {:.4}", accuracy(UPOS), accuracy(HEAD));
            println!("{figures}");
            assert!(accuracy(UPOS) >= least_upos && accuracy(HEAD) >= least_uas, "{figures}");
        }
    }
}
