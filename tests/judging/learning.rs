//! Learning in `clean`, on an invented language that no model knows.

use serde_json::Value;

use crate::invented_language::corpus;
use crate::process::{BITEXTD, stdout_of};

fn clean(arguments: &[&str], rows: &str) -> Vec<Value> {
    let call = [&["clean", "--format", "tsv", "--src-lang", "eu", "--tgt-lang", "en"], arguments].concat();
    stdout_of(BITEXTD, &call, rows).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// Every fourth row has the next row's translation.
fn noisy_corpus(pairs: usize) -> String {
    let text = corpus(pairs + 1);
    let rows: Vec<_> = text.lines().map(|row| row.split_once('\t').unwrap()).collect();
    (0..pairs)
        .map(|index| format!("{}\t{}\n", rows[index].0, rows[index + usize::from(index % 4 == 0)].1))
        .collect()
}

fn count_right_verdicts(records: &[Value]) -> usize {
    records
        .iter()
        .enumerate()
        .filter(|(index, record)| (record["verdict"] == "keep") == (index % 4 > 0))
        .count()
}

#[test]
fn the_first_rows_gain_from_the_last_and_saved_models_give_the_same_records() {
    let folder = tempfile::tempdir().unwrap();
    let rows = noisy_corpus(5000);
    let folder = folder.path().to_str().unwrap();
    let learnt = clean(&["--threads", "3", "--save-models", folder], &rows);
    assert!(count_right_verdicts(&learnt[..200]) >= 185, "{}", count_right_verdicts(&learnt[..200]));
    assert!(learnt.iter().all(|record| record.get("provisional").is_none()));
    assert!(learnt == clean(&["--set", &format!("models.folder={folder}")], &rows));
    assert!(count_right_verdicts(&clean(&["--set", "learn.enabled=false"], &noisy_corpus(200))) < 165);
}

#[test]
fn a_short_file_is_provisional_whatever_the_thread_count() {
    let rows = noisy_corpus(1500);
    let records = clean(&["--threads", "1"], &rows);
    assert!(records.iter().all(|record| record["provisional"] == true));
    assert!(records == clean(&["--threads", "4"], &rows));
}

#[test]
fn a_shipped_language_pair_learns_only_when_told_to() {
    let model = |arguments: &[&str]| {
        let rows = [
            "Der Hund frisst Quarknudeln.\tThe dog eats curdnoodles.",
            "Ich mag Quarknudeln.\tI like curdnoodles.",
        ];
        let call =
            [&["clean", "--format", "tsv", "--src-lang", "de", "--tgt-lang", "en"], arguments].concat();
        let record: Value =
            serde_json::from_str(stdout_of(BITEXTD, &call, &rows.join("\n")).lines().next().unwrap())
                .unwrap();
        assert_eq!(record.get("provisional"), None);
        record["model"].clone()
    };
    assert_eq!(model(&[]), model(&["--set", "learn.enabled=false"]));
    assert_ne!(model(&[]), model(&["--set", "learn.enabled=true"]));
}

#[test]
fn records_that_wait_for_the_first_pass_come_out_as_they_would_have() {
    let records = [
        r#"{"src_lang":"eu","tgt_lang":"en","src":"","tgt":"Nothing"}"#,
        r#"{"id":7,"src_lang":"en","tgt_lang":"de","src":"It rains.","tgt":"Es regnet.","meta":{"a": [1.50]}}"#,
        "not JSON",
        r#"{"src_lang":"fr","tgt_lang":"en","src_doc":"Il pleut. Je reste.","tgt_doc":["It rains.","","I stay."],"tgt_url":"u"}"#,
    ];
    let call = |arguments: &[&str]| {
        stdout_of(BITEXTD, &[&["clean", "--format", "jsonl"], arguments].concat(), &records.join("\n"))
    };
    let waited = call(&[]);
    let direct = call(&["--set", "learn.enabled=false"]);
    assert_eq!(waited.replace(r#","provisional":true"#, ""), direct);
    assert_eq!(waited.lines().count(), 6);
}
