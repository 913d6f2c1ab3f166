//! Input records for the tests.

use serde_json::{Value, json};

const THINGS: [(&str, &str); 12] = [
    ("书", "book"),
    ("桌子", "table"),
    ("电脑", "computer"),
    ("汽车", "car"),
    ("房子", "house"),
    ("电话", "telephone"),
    ("椅子", "chair"),
    ("自行车", "bicycle"),
    ("照片", "photo"),
    ("地图", "map"),
    ("词典", "dictionary"),
    ("手表", "watch"),
];
const PEOPLE: [(&str, &str); 6] = [
    ("老师", "teacher"),
    ("医生", "doctor"),
    ("学生", "student"),
    ("律师", "lawyer"),
    ("司机", "driver"),
    ("经理", "manager"),
];

/// One of 864 different pairs of sentences that translate each other.
pub fn sentences(n: usize) -> (String, String) {
    let (who, first, second) = (PEOPLE[n % 6], THINGS[n / 6 % 12], THINGS[(n / 72 + n + 1) % 12]);
    (
        format!("这位{}昨天买了新的{}和旧的{}。", who.0, first.0, second.0),
        format!("The {} bought a new {} and an old {} yesterday.", who.1, first.1, second.1),
    )
}

pub fn pair(src: &str, tgt: &str) -> Value {
    json!({"src_lang": "zh", "tgt_lang": "en", "src": src, "tgt": tgt})
}

pub fn documents(numbers: std::ops::Range<usize>) -> Value {
    let (src, tgt): (Vec<_>, Vec<_>) = numbers.map(sentences).unzip();
    json!({"src_lang": "zh", "tgt_lang": "en", "src_doc": src, "tgt_doc": tgt})
}

/// Cleaning decodes the entities, so the pair's text holds real tags.
pub fn hostile() -> Value {
    let markup =
        "&lt;/bdi&gt;&lt;/svg&gt;&lt;img src=x id=planted&gt;&lt;script id=planted&gt;&lt;/script&gt;";
    let mut record = pair(&format!("老师买了书 {markup}"), &format!("The teacher bought a book {markup}"));
    record["src_url"] = "https://<i id=planted>.example/".into();
    record
}
