//! Scripts and regions, from a file that has several to an export that has one.

use std::fs;

use serde_json::Value;

use crate::process::{BITEXTD, run, stdout_of};

const ENGLISH: &str = "The software is on the server.";
const SIMPLIFIED: &str = "软件在服务器上。";
const TRADITIONAL: &str = "軟體在伺服器上。";
const BRAZILIAN: &str = "O trem chega na estação central todos os dias de manhã.";
const EUROPEAN: &str = "O comboio chega à estação central todos os dias de manhã.";

/// Every pair that passes the rules is kept, so that the tests do not hang on a score.
const KEEP_ALL: [&str; 4] = ["--set", "filter.min_score=0", "--set", "learn.enabled=false"];

fn tmx(variants: &[(&str, &str)]) -> String {
    let variant = |(tag, text): &(&str, &str)| format!(r#"<tuv xml:lang="{tag}"><seg>{text}</seg></tuv>"#);
    let variants: String = variants.iter().map(variant).collect();
    format!(r#"<?xml version="1.0"?><tmx version="1.4"><header/><body><tu>{variants}</tu></body></tmx>"#)
}

fn clean(input: &str, flags: &str) -> String {
    let call: Vec<&str> = ["clean"].into_iter().chain(KEEP_ALL).chain(flags.split_whitespace()).collect();
    stdout_of(BITEXTD, &call, input)
}

fn only_record(input: &str, flags: &str) -> Value {
    serde_json::from_str(&clean(input, flags)).unwrap()
}

/// Exports `results`, and returns the text of one of the files.
fn exported(results: &str, flags: &str, file_name: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [from, out] = ["scored.jsonl", "set"].map(|name| folder.path().join(name));
    fs::write(&from, results).unwrap();
    let places = ["export", "--from", from.to_str().unwrap(), "--out", out.to_str().unwrap()];
    stdout_of(BITEXTD, &Vec::from_iter(places.into_iter().chain(flags.split_whitespace())), "");
    fs::read_to_string(out.join(file_name)).unwrap()
}

#[test]
fn each_format_gives_the_variant_that_is_asked_for_and_names_it() {
    let texts = format!(r#""en":"{ENGLISH}","zh_CN":"{SIMPLIFIED}","zh_Hant":"{TRADITIONAL}""#);
    for input in [
        tmx(&[("en", ENGLISH), ("zh-CN", SIMPLIFIED), ("zh-Hant", TRADITIONAL)]),
        format!("{{\"translation\":{{{texts}}}}}\n"),
        format!("en\tzh-CN\tzh-Hant\n{ENGLISH}\t{SIMPLIFIED}\t{TRADITIONAL}\n"),
    ] {
        let record = only_record(&input, "--src-lang en --tgt-lang zh-TW");
        assert_eq!([&record["tgt"], &record["tgt_lang"], &record["tgt_tag"]], [TRADITIONAL, "zh", "zh-Hant"]);
        assert!(record.get("src_tag").is_none());
    }
}

#[test]
fn another_script_is_not_read_in_place_of_the_one_that_is_asked_for() {
    let input = tmx(&[("en", ENGLISH), ("zh-CN", SIMPLIFIED)]);
    let output = run(BITEXTD, &["clean", "--src-lang", "en", "--tgt-lang", "zh-TW"], &input);
    assert!(String::from_utf8_lossy(&output.stdout).contains("has en, zh-CN, but no zh-TW"));
}

#[test]
fn a_tag_changes_no_id() {
    let row = format!("{TRADITIONAL}\t{ENGLISH}\n");
    let id_under = |tag| only_record(&row, &format!("--src-lang {tag} --tgt-lang en"))["id"].clone();
    assert_eq!(id_under("zh-Hant-TW"), id_under("zh"));
}

#[test]
fn two_variants_of_one_language_are_a_pair_and_are_exported_the_way_round_that_is_asked_for() {
    let results = clean(&tmx(&[("pt-BR", BRAZILIAN), ("pt-PT", EUROPEAN)]), "");
    let text = exported(&results, "--to tsv --lang-pair pt_PT-pt_BR", "train.pt_PT-pt_BR.tsv");
    assert_eq!(text, format!("{EUROPEAN}\t{BRAZILIAN}\n"));
}

#[test]
fn an_export_takes_one_variant_or_labels_each() {
    let english = "The train arrives at the central station every morning.";
    let result_under = |tag, text| clean(&tmx(&[("en", english), (tag, text)]), "");
    let untagged = result_under("pt", "O trem chega à estação central todas as manhãs.");
    let results = result_under("pt-BR", BRAZILIAN) + &result_under("pt-PT", EUROPEAN) + &untagged;
    let brazilian_of = |results| exported(results, "--to moses --lang-pair pt_BR-en", "train.pt_BR-en.pt_BR");
    assert_eq!(brazilian_of(&results), format!("{BRAZILIAN}\n"));
    assert_eq!(brazilian_of(&untagged).lines().count(), 1);

    let memory = exported(&results, "--to tmx", "train.pt-en.tmx");
    assert!(memory.contains(&format!(r#"<tuv xml:lang="pt-PT"><seg>{EUROPEAN}"#)), "{memory}");
}
