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
    let (person_zh, person_en) = PEOPLE[n % 6];
    let (new_zh, new_en) = THINGS[n / 6 % 12];
    let (old_zh, old_en) = THINGS[(n / 72 + n + 1) % 12];
    (
        format!("这位{person_zh}昨天买了新的{new_zh}和旧的{old_zh}。"),
        format!("The {person_en} bought a new {new_en} and an old {old_en} yesterday."),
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
pub fn pair_with_markup() -> Value {
    let markup =
        "&lt;/bdi&gt;&lt;/svg&gt;&lt;img src=x id=planted&gt;&lt;script id=planted&gt;&lt;/script&gt;";
    let mut record = pair(&format!("老师买了书 {markup}"), &format!("The teacher bought a book {markup}"));
    record["src_url"] = "https://<i id=planted>.example/".into();
    record
}
