//! Seeded properties. `PROPTEST_CASES=100000` makes a long run of them.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::*;

/// The pieces that mean something to one of the readers.
pub const PIECES: &[&[u8]] = &[
    b"\t",
    b"\n",
    b"\r",
    b"\r\n",
    b"\"",
    b"\"\"",
    b",",
    b";",
    b"|",
    b" ",
    b"\\",
    b"{",
    b"}",
    b"[",
    b"]",
    b":",
    b"<",
    b">",
    b"&",
    b"&#0;",
    b"&#x110000;",
    b"<!--",
    b"-->",
    b"<![CDATA[",
    b"]]>",
    b"<tu>",
    b"</tu>",
    b"<seg>",
    b"</seg>",
    b"<ph>",
    b"<header",
    b"</tmx>",
    b"\0",
    b"\xff\xfe",
    b"\xef\xbb\xbf",
    b"\x1f\x8b",
    b"\xe4",
    b"\xe4\xb8\xad",
    b"\xc3\xa4",
    b"sep=",
    b"de",
    b"en",
    b"src",
    b"tgt",
    b"id",
    b"7",
    b"http://a",
    b"\"translation\"",
    b"#",
    b"<file ",
    b"<mrk mtype='seg'>",
    b"\nmsgid ",
];

pub fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..ProptestConfig::default() }
}

pub fn sound_files() -> Vec<(&'static str, String)> {
    vec![
        ("a.tsv", "de\ten\nJa\tYes\n\"Nein\"\t\"No, \"\"no\"\"\"\n".into()),
        ("a.csv", "id,src,tgt,src_lang\n1,Ja,\"Yes,\nyes\",de\n".into()),
        ("a", "http://a\thttp://b\tRWlucy4K\tT25lLiBUd28uCg==\t0.5\n".into()),
        ("a", "{\"translation\":{\"de\":\"Ja\",\"en\":\"Yes\"},\"x\":1}\n".repeat(2)),
        ("a.json", "[{\"src\":\"Ja\",\"tgt\":\"Yes\"},\n{\"src_doc\":[\"a\"],\"tgt_doc\":\"b\"}]".into()),
        ("a.tmx", tmx(&tmx_unit("Ja<ph>x</ph>", "Yes &amp; no").repeat(2))),
        ("a", translation_files::XLIFF_1.into()),
        ("a.po", translation_files::CATALOGUE.into()),
        ("a", "{\"de\":\"Ja\",\"en\":\"Yes\",\"id\":1}\n".repeat(2)),
        ("a", String::new()),
    ]
}

/// Text that starts with a letter and ends a sentence, so that no row of it is empty or a header.
fn sentence(marks: &'static [&'static str]) -> impl Strategy<Value = String> {
    let part = prop_oneof![select(&["Haus", "grün", " ", "猫", ", ", "; "][..]), select(marks)];
    vec(part, 0..6).prop_map(|parts| format!("So{}.", parts.concat()))
}

fn collapsed(rows: &[[String; 2]]) -> Vec<String> {
    rows.iter().map(|row| row.join(" = ").split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_mangled_file_gives_records_within_the_limit_or_an_error_that_names_it(
        (name, sound) in select(sound_files()),
        edits in vec((any::<prop::sample::Index>(), 0..4usize, select(PIECES)), 1..12),
        flags in select(&["", DE_EN, "--tgt-lang en", "--src-col 2 --tgt-col en --header 1", "--format bitextor --src-lang de --tgt-lang en"][..]),
        record_bytes in select(&[1, 40, 1000][..]),
    ) {
        let mut bytes = sound.into_bytes();
        for (at, removed, piece) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..(at + removed).min(bytes.len()), piece.iter().copied());
        }
        match read_within(&Limits { record_bytes, ..Limits::default() }, &[(name, &bytes)], flags) {
            Ok(records) => for record in records {
                match record {
                    Ok(input) => prop_assert_ne!(input.src_lang, input.tgt_lang),
                    Err(unreadable) => prop_assert!(unreadable.bytes.len() <= record_bytes),
                }
            },
            Err(error) => prop_assert!(error.trim_start_matches("the unit at ").starts_with(name), "{error}"),
        }
    }

    #[test]
    fn what_a_spreadsheet_writes_reads_back(
        rows in vec([sentence(&["\n", "\"Zitat\"", ",", ";"]), sentence(&["\n", "\"", "|"])], 1..6),
        delimiter in select(&[",", ";", "\t"][..]),
    ) {
        let cell = |text: &String| match text.contains(['"', '\n']) || text.contains(delimiter) {
            true => format!("\"{}\"", text.replace('"', "\"\"")),
            false => text.clone(),
        };
        let lines = rows.iter().map(|[src, tgt]| format!("{}{delimiter}{}\r\n", cell(src), cell(tgt)));
        let table = format!("de{delimiter}en\r\n{}", lines.collect::<String>());
        let read = read(&[("a.csv", table.as_bytes())], "").map(|records| summaries(Ok(records)));
        prop_assert_eq!(read, Ok(collapsed(&rows)), "{:?}", table);
    }

    #[test]
    fn whatever_one_row_holds_the_later_rows_stay_as_they_are(
        rows in vec([sentence(&["\"", " \"x\""]), sentence(&["\"", "'"])], 4..8),
        quoted in vec(any::<[bool; 2]>(), 8),
        stray in vec(select(&["\t", "\n", "\r", "\"", "Wort"][..]), 1..5),
    ) {
        let quote = |text: &str, [opens, closes]: [bool; 2]| format!("{}{text}{}", &"\""[..opens.into()], &"\""[..closes.into()]);
        let rows: Vec<_> = rows.iter().zip(quoted).map(|([src, tgt], marks)| [quote(src, marks), tgt.clone()]).collect();
        let later: String = rows.iter().map(|row| row.join("\t") + "\n").collect();
        let read = read_pairs("a.tsv", format!("Er rief \"Halt\".\tStop.\n{}\n{later}", stray.concat()), DE_EN);
        prop_assert!(read.ends_with(&collapsed(&rows)), "{read:#?}");
    }
}
