//! A test set keeps its sentences out, whatever its form.

use base64::prelude::{BASE64_STANDARD, Engine};
use bitextd_core::weigh::TestSets;

use super::*;
use crate::formats::read::test_sets;

const CHINESE: &str = "渡轮每天早上七点从北岸的码头出发，风大的时候停航。";
const ENGLISH: &str = "The ferry leaves at seven, wind & weather permitting.";

fn load(name: &str, content: impl AsRef<[u8]>) -> anyhow::Result<TestSets> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    test_sets::load(&[folder.path().join(name)])
}

#[test]
fn a_set_is_the_same_however_it_was_saved() {
    let tsv = format!("source\ttarget\r\n\r\n{CHINESE}\t\"{ENGLISH}\"\r\n");
    let escaped = ENGLISH.replace('&', "&amp;");
    let record = format!(r#"{{"src":"{CHINESE}","tgt":"{ENGLISH}"}}"#);
    let [chinese_page, english_page] =
        [CHINESE, ENGLISH].map(|text| BASE64_STANDARD.encode(format!("x\n{text}\n")));
    let files: Vec<(&str, Vec<u8>)> = vec![
        ("plain.txt", format!("\u{feff}{CHINESE}\r{ENGLISH}").into()),
        ("braces.txt", format!("{{name}} left.\n{CHINESE}\n{ENGLISH}").into()),
        ("set.tsv", tsv.clone().into()),
        ("reference.tsv", tsv.replace("target", "reference").into()),
        ("set.tsv.gz", [gzip(&tsv.as_bytes()[..20]), gzip(&tsv.as_bytes()[20..])].concat()),
        ("set.zst", zstd::encode_all(tsv.as_bytes(), 1).unwrap()),
        ("marked.txt", utf16(&format!("\u{feff}{tsv}"), u16::to_le_bytes)),
        ("gb.tsv", encoding_rs::GB18030.encode(&tsv).0.into()),
        ("comma.csv", format!("source,target\n{CHINESE},\"{ENGLISH}\"\n").into()),
        ("semicolon.CSV", format!("{CHINESE};{ENGLISH}\n").into()),
        ("tabs.csv", tsv.clone().into()),
        ("one-column.csv", format!("{ENGLISH}\n{CHINESE}\n").into()),
        ("three-texts.tsv", format!("Oui.\t{CHINESE}\t{ENGLISH}\n").into()),
        ("set.zh-en", format!("{CHINESE} ||| {ENGLISH}\n").into()),
        ("set.jsonl", format!(r#"{{"translation":{{"zh":"{CHINESE}","en":"{ENGLISH}"}}}}"#).into()),
        ("any.jsonl", format!("{{ \"a\": [\"{CHINESE}\"] }}\n\"{ENGLISH}\"\n").into()),
        ("array", format!("[{record},{record}]").into()),
        ("strings.json", format!("[\n  \"{CHINESE}\",\n  \"{ENGLISH}\"\n]\n").into()),
        ("pages.jsonl", format!(r#"{{"src_doc":"标题\n{CHINESE}","tgt_doc":["x","{ENGLISH}"]}}"#).into()),
        ("bitextor", format!("http://a\thttp://b\t{chinese_page}\t{english_page}\n").into()),
        ("set.tmx", tmx(&tmx_unit(CHINESE, &escaped.replace("ferry", "<ph>code</ph>ferry"))).into()),
        ("set.po", format!("msgid \"{ENGLISH}\"\nmsgstr \"\"\n\"{CHINESE}\"\n").into()),
        ("set.xlf", format!("<xliff><unit><segment><source>{CHINESE}</source><target>{escaped}</target></segment></unit></xliff>").into()),
        ("set.srt", format!("1\n0:01,0 --> 0:02,0\n{CHINESE}\n\n2\n0:02,0 --> 0:03,0\n{}\n", ENGLISH.replace(", ", ",\n")).into()),
        ("set.sgm", format!("<doc>\n<seg id=\"1\">{CHINESE}</seg><seg>{escaped}</seg>").into()),
        (
            "wmt.xml",
            format!("<?xml version='1.0'?><p><seg id='1'/><seg>{CHINESE}</seg><seg>{escaped}</seg></p>")
                .into(),
        ),
    ];
    for (name, bytes) in files {
        let set = load(name, bytes).unwrap_or_else(|error| panic!("{error:#}"));
        assert!(set.contains(CHINESE), "{name}");
        assert!(set.contains("THE FERRY LEAVES AT SEVEN (wind/weather permitting)"), "{name}");
        for other in ["Source", "", "..."] {
            assert!(!set.contains(other), "{name}: {other}");
        }
        // The comma in that file may as well stand between two columns.
        assert!(name == "one-column.csv" || !set.contains("The ferry leaves at seven"), "{name}");
    }
}

#[test]
fn a_file_that_is_damaged_or_would_match_nothing_is_an_error_that_names_it() {
    let packed = gzip(ENGLISH.as_bytes());
    let memory = tmx(&tmx_unit(CHINESE, "Yes"));
    let files: [&[u8]; 11] = [
        b"",
        b"\n\n1\n",
        &packed[..packed.len() - 9],
        b"PK\x03\x04text",
        b"a\0\0\0\0\0",
        &[CHINESE.as_bytes(), b"\xff\n"].concat(),
        &utf16(&format!("猫 {ENGLISH}"), u16::to_le_bytes),
        b"\xff\xfea\0\0\xd8b\0",
        b"{\"src\":\"Yes\"}\n{\"src\":\"N",
        b"<doc><seg>Yes</seg><seg>N",
        &memory.as_bytes()[..memory.len() - 20],
    ];
    for bytes in files {
        assert!(load("newstest", bytes).unwrap_err().to_string().contains("newstest"), "{bytes:?}");
    }
    assert!(test_sets::load(&["no/such/file".into()]).is_err());
}

#[test]
fn a_test_sentence_is_found_beside_its_neighbour() {
    let lines = [
        ENGLISH,
        CHINESE,
        "Dr. Lee moved from Peru to the U.S.",
        "Storm closes the northern harbour",
        "风暴迫使北部港口关闭",
    ];
    let set = TestSets::from_iter(lines);
    for line in lines {
        for neighbour in ["Tickets are sold on board.", "船上售票。", "Ask Mr. Wu, etc.", "Timetable"] {
            assert!(set.contains(&format!("{line} {neighbour}")), "{line} {neighbour}");
            assert!(set.contains(&format!("{neighbour} {line}")), "{neighbour} {line}");
        }
    }
    assert!(set.contains(&format!("船上售票。{CHINESE}请勿迟到。")));
    assert!(set.contains("风暴迫使北部港口关闭渡轮全部停航。"));
}

#[test]
fn each_sentence_of_a_test_line_is_found() {
    let set = TestSets::from_iter([
        "He met Mr. Smith at the station on Monday. They flew on to the U.S. Nobody has seen them since then.",
        "他星期一在车站见到了老朋友。“我们一起去北京吧！”",
    ]);
    for side in [
        "He met Mr. Smith at the station on Monday.",
        "Nobody has seen them since then.",
        "It is odd. Nobody has seen them since then.",
        "他星期一在车站见到了老朋友。",
        "我们一起去北京吧！",
    ] {
        assert!(set.contains(side), "{side}");
    }
    assert!(!set.contains("She phoned Dr. Smith at the station on Monday."));
}

#[test]
fn a_short_sentence_matches_only_as_a_whole_side_and_a_whole_line() {
    let set = TestSets::from_iter(["Thank you.", "谢谢大家。", "Good morning. The committee meets at nine."]);
    assert!(set.contains("thank you!") && set.contains("谢谢大家"));
    for side in
        ["Thank you. The vote is closed.", "表决结束。谢谢大家。", "Good morning.", "Good morning. Sit down."]
    {
        assert!(!set.contains(side), "{side}");
    }
}
