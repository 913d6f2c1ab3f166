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

pub fn pair_of_site(host: &str, src_lang: &str, src: &str, tgt: &str) -> Value {
    json!({"src_lang": src_lang, "tgt_lang": "en", "src": src, "tgt": tgt, "src_url": format!("https://{host}/")})
}

/// Five more pairs of one template than are kept.
pub fn templated_pairs() -> Vec<Value> {
    let cities = ["Oslo", "Madrid", "Paris", "Riga", "Lima"];
    let routes =
        cities.iter().flat_map(|from| ["Berlin", "Bern", "Porto", "Miami", "Seoul"].map(|to| (from, to)));
    let offer = |(from, to)| {
        let german = format!("Buchen Sie günstige Flüge von {from} nach {to} und sparen Sie Geld.");
        pair_of_site(
            "flights.example",
            "de",
            &german,
            &format!("Book cheap flights from {from} to {to} and save money."),
        )
    };
    routes.map(offer).collect()
}

/// A pair for each kind of thing that the pages show, in twelve language pairs.
pub fn varied_crawl() -> Vec<Value> {
    let long_host = "a-rather-long-name-for-a-shop.of-an-owner-with-long-names.example";
    let mut records = templated_pairs();
    records.extend([
        pair_with_markup(),
        pair_of_site(
            long_host,
            "de",
            "Das Museum ist am Montag geschlossen.",
            "The museum is closed on Friday.",
        ),
        pair_of_site(
            "town.example",
            "de",
            "Schreiben Sie an anna@town.example.",
            "Write to anna@town.example.",
        ),
    ]);
    let untranslated = |lang| pair_of_site("copies.example", lang, "The same text", "The same text");
    records.extend(["ca", "cy", "et", "eu", "ga", "hr", "is", "lt", "lv", "mt"].map(untranslated));
    records
}

/// Two pages that translate each other, one that waits for a partner, and one with no text.
pub fn pages() -> [Value; 4] {
    [
        ("de/bad", "Das Schwimmbad ist jeden Tag von 7 bis 21 Uhr geöffnet. Kinder unter sechs Jahren haben freien Eintritt."),
        ("en/bad", "The swimming pool is open every day from 7 am to 9 pm. Admission is free for children under six."),
        ("en/market", "Every Saturday, 40 farmers sell fruit, vegetables and cheese in front of the town hall."),
        ("<i id=planted>", ""),
    ]
    .map(|(path, text)| json!({"url": format!("https://town.example/{path}"), "html": format!("<p>{text}")}))
}
