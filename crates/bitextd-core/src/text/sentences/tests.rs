//! Tests of sentence splitting, in each kind of language.

use super::*;

/// Each text has `|` where a sentence ends.
fn assert_splits(lang: Lang, texts: &[&str]) {
    for text in texts {
        let wanted: Vec<&str> = text.split('|').map(str::trim).collect();
        assert_eq!(sentences(&text.replace('|', ""), lang), wanted);
    }
}

#[test]
fn english_abbreviations_initials_and_decimals_end_nothing() {
    assert_splits(
        Lang::EN,
        &[
            "Prof. Adeyemi met J. R. Holt at 9 a.m. on Monday.| It cost $3.50.| Why?| Nobody knows!",
            "See Fig. 3 and No. 7, e.g. Oslo vs. Bergen.| The U.S. Senate sits in the U.S.| It has 100 seats.",
            "Acme Inc. (Ohio) bought Bolt Ltd.| The price was low.| Take vitamin C.| Then rest.",
            "He said no.| Paul didn't.| Anna left in 2019.| 2020 was quiet.",
            "“Go home.”| She did.| \"Why?\" he asked.| (It rained.)| Well... maybe not.",
        ],
    );
}

#[test]
fn a_list_marker_stays_with_its_item() {
    assert_splits(
        Lang::EN,
        &[
            "1. Open the lid.| 2. Add water.",
            "## 2.1. Setting up",
            "Steps: 1. Boil it.",
            "IV. Results",
            "b. Second",
        ],
    );
}

#[test]
fn german_ordinals_end_nothing_but_years_do() {
    assert_splits(
        Lang::DE,
        &[
            "Sie kam am 3. Mai 1990.| Anna wohnt z. B. im 12. Stock bzw. Nr. 4.| Er wurde 80.| Das feierten wir.",
            "„Komm her.“| Er kam mit ca. 3 Mio. Euro zu Ludwig XIV. Geschenke gab es nicht.",
        ],
    );
}

#[test]
fn french_quotes_close_after_a_space() {
    assert_splits(
        Lang::FR,
        &["« Il pleut ! »| M. Roy et Mme Li restent, cf. Annexe B.| Pourquoi ?| Voir p. 12."],
    );
}

#[test]
fn chinese_quotes_stay_with_the_sentence_that_they_close() {
    assert_splits(
        Lang::ZH,
        &[
            "他说：“下雨了。”|“真的吗？！”|气温是3.5度。",
            "我读了《怎么办？》这本书。|他说\"好。\"|\"走吧。\"",
            "1. 打开main.rs文件……然后保存!|好的",
        ],
    );
}

#[test]
fn no_character_but_a_space_is_lost() {
    let pieces = [
        "[1]", "ก", ";", ".", "。", "?", " ", " ", "»", "\"", "a", "Z", "1", "中", "…", "é", ")", "*", "-",
        "Dr",
    ];
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..3000 {
        let text = crate::text::clean(
            &(0..random.usize(..30)).map(|_| pieces[random.usize(..pieces.len())]).collect::<String>(),
        );
        for lang in [Lang::EN, Lang::DE, Lang::FR, Lang::ZH, "th".parse().unwrap(), "el".parse().unwrap()] {
            let found = sentences(&text, lang);
            assert_eq!(found.concat().replace(' ', ""), text.replace(' ', ""));
            assert!(
                found.iter().all(|sentence| !sentence.is_empty() && sentence.trim() == *sentence),
                "{text:?}"
            );
        }
    }
}

fn assert_splits_by_code(cases: &[(&str, &str)]) {
    for (code, text) in cases {
        assert_splits(code.parse().unwrap(), &[text]);
    }
}

#[test]
fn a_language_may_have_stops_of_its_own() {
    assert_splits_by_code(&[
        ("el", "Τι ώρα είναι;| Είναι αργά.| Γράψε let total = price + postage; Return total."),
        ("hy", "Նա եկավ ժամը 10:30-ին:| Մենք գնացինք:"),
        ("hi", "वह घर गया।| डॉ. ए. पी. जे. कलाम आए।"),
        ("bn", "সে বাড়ি গেল৷| ডা. রহমান এলেন।"),
        ("ur", "وہ گھر گیا۔| کیا تم آؤ گے؟| ہاں۔"),
        ("ja", "実験を行った．|値は３．５だった．"),
        ("de", "Er kam; Anna ging."),
    ]);
}

#[test]
fn a_thai_space_ends_a_sentence_between_long_clauses() {
    assert_splits_by_code(&[
        ("th", "พิพิธภัณฑ์แห่งนี้ปิดทุกวันจันทร์| นักท่องเที่ยวควรจองตั๋วล่วงหน้า และมาถึงก่อนเวลาเปิดทำการ"),
        ("th", "มหาวิทยาลัยแห่งนี้ก่อตั้งขึ้นในปี พ.ศ. 2510 โดย ดร. สมชาย ใจดี"),
        ("th", "ขอบคุณมากครับ| พบกันใหม่"),
    ]);
}

#[test]
fn a_quotation_stays_with_the_verb_that_reports_it() {
    assert_splits_by_code(&[
        ("ja", "母は「早く寝なさい。」と言った。|「はい。」|私は答えた。"),
        ("ko", "그는 \"비가 온다.\" 라고 말했다.| 네.| 알겠습니다."),
    ]);
}

#[test]
fn footnote_marks_stay_with_the_sentence_before_them() {
    assert_splits_by_code(&[
        ("en", "It fell.[4][note 2]| It rose.²| “It stood.”[a]| It was stone.12,13| See chap.3 Bridges."),
        ("zh", "桥塌了。[4]|后来重建。|[第1](a.html)页"),
        ("ru", "Мост рухнул.[4]| Его отстроили."),
    ]);
}

#[test]
fn glued_sentences_come_apart_and_dotted_names_do_not() {
    assert_splits_by_code(&[
        ("en", "It was late.|We left.| Really?|Then call System.Console or java.util.List on Amazon.com."),
        ("es", "Llegamos tarde.|El tren ya no estaba."),
        ("ru", "Было поздно.|Поезд ушёл на ул.Садовая без нас."),
        ("ko", "기차가 떠났다.|우리는 걸었다."),
    ]);
}

#[test]
fn each_language_has_its_abbreviations_and_ordinals() {
    assert_splits_by_code(&[
        ("en", "It costs Rs. 90.| Pay now."),
        ("ru", "Он живёт на ул. Мира, корп. 3, с 1990 г.| Там тихо."),
        ("uk", "Проф. Коваль живе на вул. Франка, буд. 5.| Там тихо."),
        ("bg", "Проф. Иванов живее на бул. Витоша.| Там е шумно."),
        ("tr", "Doç. Dr. Ak 1. Ordu'yu anlattı.| Sayı 12.| Bu yeterli."),
        ("cs", "Přišel 5. Května s Mgr. Novákem.| Bylo mu 80.| To stačí."),
        ("pl", "Mieszka przy ul. Długiej, m.in. Anna też.| To blisko."),
        ("hu", "Ez II. Rákóczi Ferenc háza, kb. 300 éves.| A kert nagy."),
        ("fi", "Hän asui mm. Turussa.| Se oli kaunis."),
        ("es", "Vive en la Avda. Colón con el Lic. Ruiz.| Es tarde."),
        ("id", "Ia tinggal di Jl. Merdeka No. 5.| Rumahnya besar."),
        ("vi", "Ông sống ở TP. Hồ Chí Minh.| Nhà rất to."),
        ("el", "Ο καθ. Νικολάου ήρθε.| Έφυγε νωρίς."),
        ("ar", "وصل د. أحمد اليوم.| ثم غادر."),
        ("ta", "திரு. எம். ராமன் வந்தார்.| அவர் பேசினார்."),
    ]);
}
