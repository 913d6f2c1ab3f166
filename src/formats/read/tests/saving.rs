//! A file as people save it gives the same records as a clean one.

use std::io::Read;

use encoding_rs::{BIG5, GB18030, WINDOWS_1252};

use super::*;
use crate::formats::text::{Lines, Text, TextOptions};

const CHINESE: &str =
    "今天上午没有下雨。\tIt did not rain this morning.\n三只猫在屋顶上。\tThree cats are on the roof.\n";
const GERMAN: &str = "Die Tür ist „grün“.\tThe door is “green”.\nGrüße aus Köln\tGreetings from Cologne\n";

#[test]
fn marks_line_ends_and_compression_change_nothing() {
    let json = "{\"src\":\"今天上午没有下雨。\",\"tgt\":\"No rain.\"}\n{\"src\":\"三只猫\",\"tgt\":\"Three cats\"}\n";
    let memory = tmx(&tmx_unit("三只猫在屋顶上。", "Three cats.")).replace("\"de\"", "\"zh\"");
    for clean in [CHINESE, json, &memory] {
        let expected = read_pairs("data", clean, ZH_EN);
        assert!(expected.last().unwrap().starts_with("三只猫"), "{expected:?}");
        let marked = format!("\u{feff}{clean}");
        let crlf = clean.replace('\n', "\r\n");
        let (start, end) = clean.as_bytes().split_at(20);
        let savings = [
            marked.clone().into_bytes(),
            crlf.clone().into_bytes(),
            clean.replace('\n', "\r").into_bytes(),
            clean.replace('\n', "\r\r\n").into_bytes(),
            format!("\n{}\x1a", clean.replace('\n', "\n \n")).into_bytes(),
            clean.trim_end().into(),
            utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(start), gzip(end)].concat(),
            gzip(&gzip(clean.as_bytes())),
            zstd::encode_all(clean.as_bytes(), 0).unwrap(),
            // pzstd puts a skippable frame, with the size of the next one, before each frame.
            [&b"\x50\x2a\x4d\x18\x04\0\0\0\0\0\0\0"[..], &zstd::encode_all(clean.as_bytes(), 0).unwrap()]
                .concat(),
            GB18030.encode(clean).0.into(),
        ];
        for (n, saved) in savings.iter().enumerate() {
            assert_eq!(read_pairs("data", saved, ZH_EN), expected, "saving {n} of {clean}");
        }
    }
}

#[test]
fn legacy_encodings_are_told_apart() {
    let traditional =
        "這座橋已經關閉了。\tThe bridge is closed.\n請從後門離開。\tPlease leave by the back door.\n";
    let cases = [
        (traditional, BIG5, ZH_EN),
        ("你好\tHello\n", GB18030, ZH_EN),
        ("𠮷野家的饭很好吃。\tThe food is good.\n", GB18030, ZH_EN),
        (GERMAN, WINDOWS_1252, DE_EN),
        ("Ja\tYes\nDie Tür\tThe door\n", WINDOWS_1252, DE_EN),
        ("Un café coûte 3 €.\tA coffee costs €3.\n", WINDOWS_1252, "--src-lang fr --tgt-lang en"),
        (GERMAN, encoding_rs::MACINTOSH, "--src-lang de --tgt-lang en --encoding macintosh"),
    ];
    for (text, encoding, flags) in cases {
        let expected: Vec<_> = text.lines().map(|line| line.replace('\t', " = ")).collect();
        assert_eq!(read_pairs("a.tsv", encoding.encode(text).0, flags), expected);
    }
}

#[test]
fn the_encoding_that_xml_declares_holds_unless_the_text_is_utf8() {
    let declared = |label: &str, german: &str| {
        tmx(&tmx_unit(german, "x")).replace("?>", &format!(" encoding='{label}'?>"))
    };
    // No guess could tell these from Windows-1252.
    let cases =
        [(encoding_rs::ISO_8859_15, "3 €"), (encoding_rs::MACINTOSH, "Grüße"), (encoding_rs::KOI8_R, "я")];
    for (encoding, german) in cases {
        let memory = declared(encoding.name(), german);
        let expected = [format!("{german} = x")];
        assert_eq!(read_pairs("a.tmx", encoding.encode(&memory).0, DE_EN), expected);
        assert_eq!(read_pairs("a.tmx", &memory, DE_EN), expected);
    }
    let memory = declared("UTF-16", "Grüße");
    let savings = [utf16(&memory, u16::to_le_bytes), utf16(&memory, u16::to_be_bytes), memory.into_bytes()];
    for saved in savings {
        assert_eq!(read_pairs("a.tmx", saved, DE_EN), ["Grüße = x"]);
    }
}

#[test]
fn a_legacy_encoding_is_found_after_a_long_run_of_ascii() {
    let text = "Ja\tYes\n".repeat(40_000) + GERMAN;
    let read = read_pairs("a.tsv", WINDOWS_1252.encode(&text).0, DE_EN);
    assert_eq!(read[40_001], "Grüße aus Köln = Greetings from Cologne");
}

#[test]
fn damaged_bytes_in_utf8_cost_their_own_line() {
    let table = [GERMAN.as_bytes(), b"Gr\xfc\xdfe\tHi\nJa\tYes\n"].concat();
    assert_eq!(
        read_pairs("a.tsv", table, DE_EN)[1..],
        ["Grüße aus Köln = Greetings from Cologne", "!bad_field a.tsv:3", "Ja = Yes"]
    );
    let good = b"{\"src\":\"Ja, bitte\",\"tgt\":\"Yes, please\"}\n";
    let expected = ["!not_json a.jsonl:1", "Ja, bitte = Yes, please"];
    assert_eq!(
        read_pairs("a.jsonl", [&b"{\"src\":\"caf\xe9\",\"tgt\":\"x\"}\n"[..], good].concat(), DE_EN),
        expected
    );
    let false_mark = [&b"\xff\xfe rubbish\n"[..], good].concat();
    assert_eq!(read_pairs("a.jsonl", false_mark, &format!("{DE_EN} --encoding utf-8")), expected);
}

#[test]
fn one_bad_byte_anywhere_in_utf8_never_garbles_another_line() {
    for (clean, flags) in [(CHINESE, ZH_EN), (GERMAN, DE_EN)] {
        let expected = read_pairs("a.tsv", clean, flags);
        for offset in 0..clean.len() {
            let mut damaged = clean.as_bytes().to_vec();
            damaged.insert(offset, 0xe9);
            let read = read_pairs("a.tsv", damaged, flags);
            let unchanged = read.iter().filter(|pair| expected.contains(pair)).count();
            let invalid = read.iter().filter(|pair| pair.starts_with('!')).count();
            assert_eq!((unchanged, invalid), (1, 1), "{offset}: {read:?}");
        }
    }
}

#[test]
fn utf16_with_no_mark_and_no_ascii_at_its_start_asks_for_its_encoding() {
    let savings =
        [("utf-16le", utf16(CHINESE, u16::to_le_bytes)), ("utf-16be", utf16(CHINESE, u16::to_be_bytes))];
    for (encoding, saved) in savings {
        assert_refused(&[("a.tsv", &saved)], ZH_EN, "--encoding utf-16le");
        let flags = format!("{ZH_EN} --encoding {encoding}");
        assert_eq!(read_pairs("a.tsv", saved, &flags), read_pairs("a.tsv", CHINESE, ZH_EN));
    }
}

#[test]
fn a_text_that_is_tiny_or_starts_like_bzip2_is_text() {
    assert_eq!(read_pairs("a.tsv", "a\tb", DE_EN), ["a = b"]);
    assert_eq!(read_pairs("a.tsv", "BZÖ-Chef\tBZÖ leader\n", DE_EN), ["BZÖ-Chef = BZÖ leader"]);
}

#[test]
fn a_stray_carriage_return_or_line_separator_ends_no_line() {
    let read = read_pairs("a.tsv", "Eins\rzwei\tOne\u{2028}two\nDrei\u{85}\tThree\x0c\n", DE_EN);
    assert_eq!(read, ["Eins zwei = One two", "Drei = Three"]);
}

#[test]
fn an_archive_cut_anywhere_is_an_error() {
    for whole in [gzip(CHINESE.as_bytes()), zstd::encode_all(CHINESE.as_bytes(), 0).unwrap()] {
        for length in 5..whole.len() {
            assert_refused(&[("a.tsv.gz", &whole[..length])], ZH_EN, "truncated");
        }
    }
}

#[test]
fn a_file_that_is_not_text_is_called_by_its_kind() {
    assert_refused(
        &[("a.xlsx", b"PK\x03\x04\x14\0")],
        ZH_EN,
        "a.xlsx: the zip archive is damaged or truncated",
    );
    assert_refused(&[("a.tsv", b"7z\xbc\xaf\x27\x1c")], ZH_EN, "a.tsv: the file is a 7z archive");
    assert_refused(
        &[("a.zh", b"\xe6\x98\xaf\n"), ("a.en", b"PAR1\x15\x04")],
        "",
        "a.en: the file is Parquet",
    );
    let page = b"<!DOCTYPE html>\n<html><body><p>Ja</p></body></html>";
    assert_refused(&[("a.de", page), ("a.en", page)], "--format moses", "a.de is an HTML page");
}

#[test]
fn a_record_past_the_limit_is_cut_and_the_next_is_read() {
    let limits = Limits { record_bytes: 200, ..Limits::default() };
    let long = "x".repeat(300_000);
    let record = |src: &str| format!(r#"{{"src":"{src}","tgt":"Yes"}}"#);
    let files = [
        ("a.tsv", format!("\n\n{long}\tx\nJa\tYes\n")),
        ("a.jsonl", format!("\n\n{}\n{}\n", record(&long), record("Ja"))),
        ("a.json", format!("[\n\n{},\n{}]\n", record(&long), record("Ja"))),
        ("a.tmx", tmx(&(tmx_unit(&long, "x") + &tmx_unit("Ja", "Yes")))),
    ];
    for (name, content) in files {
        let records = read_within(&limits, &[(name, &gzip(content.as_bytes()))], DE_EN);
        assert_eq!(records.as_ref().unwrap()[0].as_ref().unwrap_err().bytes.len(), 200);
        assert_eq!(summaries(records), [&format!("!over_limit {name}:3"), "Ja = Yes"]);
    }
}

#[test]
fn a_line_without_end_is_an_error() {
    let text = Text::new("pipe".into(), Box::new(std::io::repeat(b'x')), TextOptions::default()).unwrap();
    let error = Lines::new(text, 1000).next().unwrap().unwrap_err();
    assert!(
        error.to_string().starts_with("pipe:1: the record is longer than limits.record_bytes"),
        "{error}"
    );
}

#[test]
fn a_pipe_that_gives_one_byte_at_a_time_gives_the_same_text() {
    struct OneByteReader(std::vec::IntoIter<u8>);

    impl Read for OneByteReader {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            Ok(self.0.next().map(|byte| buffer[0] = byte).iter().count())
        }
    }

    let crlf = format!("1\t1\n{CHINESE}").replace('\n', "\r\n");
    let marked = format!("\u{feff}{crlf}");
    let savings = [
        gzip(marked.as_bytes()),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        GB18030.encode(&crlf).0.into(),
    ];
    for saved in savings {
        let text =
            Text::new("pipe".into(), Box::new(OneByteReader(saved.into_iter())), TextOptions::default())
                .unwrap();
        assert_eq!(std::io::read_to_string(text).unwrap(), format!("1\t1\n{CHINESE}"));
    }
}
