//! Thresholds for one language pair, `calibrate`, flags and block lists, through the built command.

use std::fs;

use serde_json::{Value, json};

use crate::process::{BITEXTD, run, stdout_of};

const PAIRS: [(&str, &str, &str); 4] = [
    ("Der Hund schläft im Garten.", "The dog is sleeping in the garden.", "https://a.example/"),
    ("Schreiben Sie an jo@example.org.", "Write to jo@example.org.", "https://a.example/"),
    ("Das Kasino ist heute geöffnet.", "The casino is open today.", "https://a.example/"),
    ("Wir trinken jeden Morgen Kaffee.", "We drink coffee every morning.", "https://www.spam.example/"),
];

fn clean(arguments: &[&str]) -> String {
    let records = PAIRS.map(|(src, tgt, url)| {
        json!({"src_lang": "de", "tgt_lang": "en", "src": src, "tgt": tgt, "src_url": url}).to_string()
    });
    stdout_of(BITEXTD, &[&["clean"][..], arguments].concat(), &records.join("\n"))
}

fn field_of_each(results: &str, field: &str) -> Value {
    results.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()[field].clone()).collect()
}

fn error_of(arguments: &[&str], input: &str) -> String {
    let output = run(BITEXTD, arguments, input);
    assert!(!output.status.success(), "{arguments:?}");
    String::from_utf8_lossy(&output.stderr).into_owned()
}

#[test]
fn flags_and_block_lists_drop_pairs_in_clean_and_leave_them_out_of_an_export() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    fs::write(path("words"), "\u{feff}# gambling\r\nCasino\r\n").unwrap();
    fs::write(path("sites"), "spam.example\n").unwrap();
    let words = format!("--set=filter.blocked_words={}", path("words"));
    let sites = format!("--set=filter.blocked_sites={}", path("sites"));

    let all_kept = clean(&[]);
    assert_eq!(field_of_each(&all_kept, "flags"), json!([null, ["personal_data"], null, null]));
    assert_eq!(field_of_each(&all_kept, "reasons"), json!([[], [], [], []]));
    let screened = clean(&[&words, &sites, "--set=filter.drop_flags=personal_data"]);
    assert_eq!(field_of_each(&screened, "reasons"), json!([[], ["flagged"], ["blocked"], ["blocked"]]));

    fs::write(path("scored.jsonl"), all_kept).unwrap();
    let export = ["export", "--from", &path("scored.jsonl"), "--to", "moses", "--out", &path("set")];
    stdout_of(BITEXTD, &[&export[..], &["--without", "personal_data", &words, &sites]].concat(), "");
    let sides = fs::read_dir(path("set")).unwrap().map(|entry| entry.unwrap().path());
    let german = sides.filter(|file| file.extension().is_some_and(|extension| extension == "de"));
    assert_eq!(
        Vec::from_iter(german.map(|file| fs::read_to_string(file).unwrap())),
        [format!("{}\n", PAIRS[0].0)]
    );

    fs::remove_file(path("words")).unwrap();
    assert!(error_of(&["clean", &words], "").contains("filter.blocked_words"));
    assert!(error_of(&["clean", "--set=filter.drop_flags=rude"], "").contains("personal_data"));
}

#[test]
fn a_language_pairs_own_threshold_holds_for_it_alone() {
    let verdicts = |setting| field_of_each(&clean(&["--set", setting]), "verdict")[2].clone();
    assert_eq!(verdicts("filter.min_score_by_pair.en-de=1"), "drop");
    assert_eq!(verdicts("filter.min_score_by_pair.fr-en=1"), "keep");
    assert!(error_of(&["clean", "--set=filter.min_score_by_pair.de-en=2"], "").contains("de-en"));
}

#[test]
fn calibrate_advises_a_setting_that_clean_takes_or_says_why_it_cannot() {
    let calibrate = ["calibrate", "-", "--src-lang", "de", "--tgt-lang", "en"];
    let good = format!("{}\t{}\t1\n", PAIRS[0].0, PAIRS[0].1);
    let bad = format!("{}\t{}\t0\n", PAIRS[0].0, PAIRS[3].1);
    let rows = good.clone() + &bad;
    let table = stdout_of(BITEXTD, &calibrate, &format!("German\tEnglish\tok\n{}", rows.repeat(12)));
    assert!(table.starts_with("de-en: 12 good and 12 bad rows."), "{table}");
    let advice = Vec::from_iter(table.lines().last().unwrap().split_whitespace());
    assert_eq!(field_of_each(&clean(&advice), "verdict")[0], "keep");

    assert!(error_of(&calibrate, &rows.repeat(3)).contains("too few rows"));
    assert!(error_of(&calibrate, &good.repeat(30)).contains("one class"));
    assert!(error_of(&calibrate, &(rows.repeat(12) + "Ja\tYes\tmaybe\n")).contains(":25"));
}

#[test]
fn explain_names_the_words_of_a_mismatch() {
    let call = ["explain", "--src-lang=en", "--tgt-lang=de", "We open on Tuesday.", "Wir öffnen am Sonntag."];
    let text = stdout_of(BITEXTD, &call, "");
    assert!(text.contains(r#"weekday: de "Sonntag", en "Tuesday""#), "{text}");
}
