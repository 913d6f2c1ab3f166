//! The commands that show, train and load models.

use std::process::Command;

use crate::invented_language::corpus;
use crate::process::{BITEXTD, run, stdout_of};

const SPANISH: [&str; 4] = ["--src-lang", "es", "--tgt-lang", "en"];

/// Cleans one Spanish-English row, and gives its record.
fn clean_spanish_row(arguments: &[&str], row: &str) -> serde_json::Value {
    let call = [&["clean", "--format", "tsv"], &SPANISH[..], arguments].concat();
    serde_json::from_str(&stdout_of(BITEXTD, &call, row)).unwrap()
}

#[test]
fn explain_finds_the_languages_and_shows_trees_links_and_parts() {
    let text = stdout_of(BITEXTD, &["explain", "The cat drinks milk.", "Le chat boit du lait."], "");
    for wanted in
        ["Read as en to fr", "fr tree", "└─", "→ 3 milk", "Match degree Γ", "first_coverage", "Verdict: keep"]
    {
        assert!(text.contains(wanted), "{wanted} is not in\n{text}");
    }
    let number_after = |label: &str| {
        text.split(label).nth(1).unwrap().split_whitespace().next().unwrap().parse::<f32>().unwrap()
    };
    let sigmoid_of_total = 1.0 / (1.0 + (-number_after("  in all")).exp());
    assert!((sigmoid_of_total - number_after("\nScore")).abs() < 0.005, "{text}");
}

#[test]
fn explain_names_a_language_that_has_no_lexicon() {
    let basque = "Trena goizero ateratzen da geltoki nagusitik zazpietan.";
    let output = run(BITEXTD, &["explain", basque, "The train leaves the main station at seven."], "");
    let [text, notes] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(text.contains("Read as eu to en"), "{text}");
    assert!(notes.contains("note: eu is scored without"), "{notes}");
}

#[test]
fn languages_shows_what_is_built_in_and_what_a_folder_adds() {
    let cells_of = |code: &str, settings: &[&str]| {
        let table = stdout_of(BITEXTD, &[&["languages"], settings].concat(), "");
        let row = table.lines().find(|row| row.starts_with(&format!("{code} "))).unwrap();
        row.split_whitespace().map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(cells_of("de", &[]), ["de", "German", "yes", "yes", "yes", "yes", "yes"]);
    let folder = concat!("models.folder=", env!("CARGO_MANIFEST_DIR"), "/tests/judging/format-1");
    assert_eq!(cells_of("es", &["--set", "lexicon.builtin=false"])[3], "-");
    assert_eq!(cells_of("es", &["--set", "lexicon.builtin=false", "--set", folder])[3], "yes");
}

#[test]
fn what_a_language_lacks_is_said_once() {
    let rows = "Grüezi mitenand\tHello everyone\nMerci vilmal\tThanks a lot\n";
    let output = run(BITEXTD, &["clean", "--src-lang", "gsw", "--tgt-lang", "en"], rows);
    let notes = String::from_utf8_lossy(&output.stderr);
    assert_eq!(notes.matches("is scored without").count(), 1, "{notes}");
    assert!(notes.contains("gsw is scored without") && notes.contains("a parser"), "{notes}");
}

#[test]
fn explain_says_which_rule_dropped_a_pair() {
    let text = stdout_of(BITEXTD, &["explain", "桌上有3本书。", "There are 8 books on the table."], "");
    assert!(text.contains("Verdict: drop\n  number_mismatch: "), "{text}");
}

#[test]
fn link_keeps_the_direction_and_gives_a_line_for_each_line() {
    let input = "\u{feff}the red wine\tle vin rouge\r\n\nno tab\nwater\teau\n";
    let output = run(BITEXTD, &["link", "--src-lang", "en", "--tgt-lang", "fr"], input);
    assert_eq!(String::from_utf8_lossy(&output.stdout), "0-0 1-2 2-1\n\n\n0-0\n");
    assert!(String::from_utf8_lossy(&output.stderr).contains(":3: there is no tab"));
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn trained_models_are_used_from_their_folder() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let setting = format!("models.folder={}", path(""));
    let text = corpus(600);
    stdout_of(
        BITEXTD,
        &[&["train", "lexicon", "-", "-o", &path("es-en.lexicon")], &SPANISH[..]].concat(),
        &text,
    );
    let classifier = [
        "train",
        "classifier",
        "-",
        "--examples",
        "1200",
        "--set",
        &setting,
        "-o",
        &path("es-en.classifier"),
    ];
    stdout_of(BITEXTD, &[&classifier[..], &SPANISH].concat(), &text);

    let unseen = corpus(602);
    let rows: Vec<(&str, &str)> = unseen.lines().skip(600).map(|row| row.split_once('\t').unwrap()).collect();
    let [right, wrong] =
        [0, 1].map(|n| clean_spanish_row(&["--set", &setting], &format!("{}\t{}\n", rows[0].0, rows[n].1)));
    assert_eq!((&right["verdict"], &wrong["verdict"]), (&"keep".into(), &"drop".into()), "{right} {wrong}");
    assert!(right["model"].as_str().unwrap().starts_with("es-en-"));
}

#[test]
fn training_refuses_an_output_that_cannot_be_written_before_it_reads_its_input() {
    for kind in [&["machine"][..], &["languages"], &["order", "--lang", "es"]] {
        let output = run(BITEXTD, &[&["train"], kind, &["absent.txt", "-o", "absent/model"]].concat(), "");
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && message.contains("cannot write absent/model"), "{message}");
    }
}

#[test]
fn models_of_format_1_open() {
    let setting = concat!("models.folder=", env!("CARGO_MANIFEST_DIR"), "/tests/judging/format-1");
    let found = clean_spanish_row(
        &["--set", setting, "--explain"],
        "kukuku zokuku pixkuku\tmnybrebre brebrebre flabrebre\n",
    );
    assert_eq!(found["links"], serde_json::json!([[0, 1], [1, 2], [2, 0]]));
    assert!((found["score"].as_f64().unwrap() - 0.0623).abs() < 1e-3, "{found}");
    assert!(found["model"].as_str().unwrap().starts_with("es-en-"), "{found}");
}

#[test]
fn the_shipped_model_files_are_whole_and_are_the_built_in_ones() {
    let pair = r#"{"src_lang":"zh","tgt_lang":"en","src":"天在下雨。","tgt":"It is raining."}"#;
    let from_files = concat!("models.folder=", env!("CARGO_MANIFEST_DIR"), "/models");
    assert_eq!(
        stdout_of(BITEXTD, &["clean", "--set", from_files], pair),
        stdout_of(BITEXTD, &["clean"], pair)
    );
}

#[test]
fn a_folder_gives_the_same_records_where_no_temporary_file_can_be_written() {
    let folder = tempfile::tempdir().unwrap();
    let setting = concat!("models.folder=", env!("CARGO_MANIFEST_DIR"), "/tests/judging/format-1");
    let call =
        [&["explain", "kukuku zokuku", "brebrebre flabrebre", "--set", setting], &SPANISH[..]].concat();
    let output =
        Command::new(BITEXTD).args(&call).env("TMPDIR", folder.path().join("missing")).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), stdout_of(BITEXTD, &call, ""));
}

#[test]
fn a_damaged_model_stops_the_start_and_is_named() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("de-en.lexicon"), "BTXDLEXI\x01").unwrap();
    let output = run(
        BITEXTD,
        &["explain", "a", "b", "--set", &format!("models.folder={}", folder.path().display())],
        "",
    );
    assert!(String::from_utf8_lossy(&output.stderr).contains("de-en.lexicon: the file is cut short"));
}

#[test]
fn config_hides_secrets_and_refuses_an_unknown_key_as_a_wrong_call() {
    let shown = stdout_of(
        BITEXTD,
        &["config", "--set", "kafka.sasl.password=hunter2", "--set", "filter.min_score=0.7"],
        "",
    );
    assert!(
        shown.contains("min_score = 0.7\n") && shown.contains("(hidden)") && !shown.contains("hunter2"),
        "{shown}"
    );
    assert_eq!(run(BITEXTD, &["config", "--set", "filter.nothing=1"], "").status.code(), Some(2));
}

#[test]
fn completions_know_the_commands() {
    assert!(stdout_of(BITEXTD, &["completions", "bash"], "").contains("withdraw"));
}
