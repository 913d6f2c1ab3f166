//! Pairs that are flagged or blocked, and pairs like them that are not.

use super::*;
use crate::language::Lang;
use crate::record::{Flag, Pair};

fn pair(code: &str, text: &str) -> Pair {
    let lang: Lang = code.parse().unwrap();
    let other = if lang.is_english() { Lang::DE } else { Lang::EN };
    Pair::new("d".into(), lang, other, text.into(), "-".into())
}

#[track_caller]
fn assert_flags(expected: &[Flag], cases: &[(&str, &str)]) {
    let failed: Vec<_> =
        cases.iter().filter(|(code, text)| flags_of_pair(&pair(code, text)) != expected).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn addresses_telephones_and_valid_account_numbers_are_personal_data() {
    let cases = [
        ("en", "Write to jo.doe@example.org today."),
        ("de", "Sie erreichen uns unter +49 (0)30 1234 5678."),
        ("fr", "Appelez le 01 99 00 12 34."),
        ("en", "Dial (202) 555-0143 now."),
        ("it", "Tel. 555 0143"),
        ("zh", "请联系13800138000。"),
        ("ar", "اتصل على ٠٥٠١٢٣٤٥٦٧"),
        ("en", "My card is 4111 1111 1111 1111."),
        ("de", "Bitte auf DE89 3704 0044 0532 0130 00 überweisen."),
        ("en", "Pay to GB82WEST12345698765432."),
    ];
    assert_flags(&[Flag::PersonalData], &cases);
}

#[test]
fn other_numbers_are_not() {
    let cases = [
        ("en", "My card is 4111 1111 1111 1112."),
        ("de", "Bitte auf DE88 3704 0044 0532 0130 00 überweisen."),
        ("de", "Vom 01.02.2020 bis 05.02.2020 kamen 1 250 000 Gäste."),
        ("en", "ISBN 978-3-16-148410-0, version 10.0.19041.1, at 192.168.100.200"),
        ("en", "The phone was sold in 2010-2015, and pi is 3.14159265358."),
    ];
    assert_flags(&[], &cases);
}

#[test]
fn pornography_is_adult_and_medicine_and_place_names_are_not() {
    let adult = [("en", "Watch free porn videos"), ("de", "Geile nackte Frauen"), ("zh", "免费观看色情视频")];
    assert_flags(&[Flag::Adult], &adult);
    let harmless = [
        ("en", "Anal sex raises the risk of HIV infection."),
        ("en", "The analysis of Essex and Scunthorpe, by sex and age"),
        ("fr", "La ville de Pornic"),
        ("zh", "成人票每张五十元。"),
    ];
    assert_flags(&[], &harmless);
}

#[test]
fn a_blocked_phrase_matches_whole_words_in_any_case_and_script() {
    let mut lists = BlockLists::default();
    for line in ["Casino", "cheap  pills", "e-bike", "賭博", "도박", "ass"] {
        lists.add_phrase(line);
    }
    for (code, text, is_blocked) in [
        ("en", "The CASINO's doors", true),
        ("en", "Buy cheap pills!", true),
        ("de", "Ein E-Bike", true),
        ("zh", "他喜欢赌博。", true),
        ("ko", "그는 도박을 좋아한다.", true),
        ("en", "A cheap class on casinos and pills", false),
    ] {
        assert_eq!(lists.block(&pair(code, text)), is_blocked, "{text}");
    }
}

#[test]
fn a_blocked_site_covers_its_subdomains_in_either_spelling() {
    let mut lists = BlockLists::default();
    for line in ["spam.example", "https://Bücher.example/", "0.0.0.0 ads.example # tracker"] {
        lists.add_site(line).unwrap();
    }
    for (url, is_blocked) in [
        ("http://www.SPAM.example:80/a", true),
        ("xn--bcher-kva.example/b", true),
        ("https://ads.example", true),
        ("https://nospam.example/spam.example", false),
    ] {
        let pair = Pair { tgt_url: Some(url.into()), ..pair("de", "Hallo") };
        assert_eq!(lists.block(&pair), is_blocked, "{url}");
    }
    assert!(lists.add_site("a.example/page").is_err() && lists.add_site("two words").is_err());
}
