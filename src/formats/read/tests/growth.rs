//! Reading takes work in proportion to the file, and memory in proportion to one record.
//!
//! The measure of work is the number of bytes allocated, which is the same on every run and machine. It
//! shows text that is copied or parsed over and over, though not text that is only searched so.

use allocation_counter::AllocationInfo;
use base64::Engine;
use bitextd_core::language::Lang;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::fuzz::{PIECES, seeded, sound_files};
use super::*;
use crate::formats::read::passages::Passages;

fn cost_of(name: &str, content: &[u8], read: fn(&std::path::Path)) -> AllocationInfo {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    // The first reading may fill tables that last as long as the process.
    read(&path);
    allocation_counter::measure(|| read(&path))
}

fn as_corpus(path: &std::path::Path) {
    let options = InputOptions {
        files: vec![path.into()],
        src_lang: Some(Lang::DE.into()),
        tgt_lang: Some(Lang::EN.into()),
        ..InputOptions::default()
    };
    options.open(&Limits::default()).unwrap().for_each(drop);
}

fn as_test_set(path: &std::path::Path) {
    drop(Passages::read(path));
}

#[test]
fn no_text_is_copied_or_parsed_over_and_over() {
    let filler = "x".repeat(2000);
    let files = [
        ("reopened-quotes.csv", format!("{filler}\",\"{filler}\n").repeat(150)),
        ("long-name.tsv", format!("de\ten\t{}\n{}", filler.repeat(100), "Ja\tYes\t1\n".repeat(2000))),
        ("open-headers.tmx", tmx(&"<header ".repeat(20_000))),
    ];
    for (name, content) in files {
        let bytes_per_byte = cost_of(name, content.as_bytes(), as_corpus).bytes_total / content.len() as u64;
        assert!(bytes_per_byte < 150, "{name}: {bytes_per_byte}");
    }
}

#[test]
fn a_record_of_countless_tiny_parts_takes_a_few_times_its_size_in_memory() {
    let empty_lines = base64::engine::general_purpose::STANDARD.encode("\n".repeat(750_000));
    let files = [
        ("lines.tsv", format!("http://a\thttp://b\t{empty_lines}\tT25lLiBUd28uCg==\n"), as_corpus as fn(&_)),
        ("variants.tmx", tmx(&format!("<tu>{}</tu>", "<tuv/>".repeat(200_000))), as_corpus),
        (
            "fields.jsonl",
            format!(r#"{{"translation":{{"de":"a","en":"b"}}{}}}"#, r#","":0"#.repeat(200_000)),
            as_corpus,
        ),
        ("numbers.json", format!(r#"{{"src":"Ja","n":[0{}]}}"#, ",0".repeat(500_000)), as_test_set),
    ];
    for (name, content, read) in files {
        let bytes_per_byte = cost_of(name, content.as_bytes(), read).bytes_max / content.len() as u64;
        assert!(bytes_per_byte < 10, "{name}: {bytes_per_byte}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: seeded().cases / 4, ..seeded() })]

    #[test]
    fn a_stretch_that_is_repeated_four_times_as_often_takes_about_four_times_the_work(
        (name, sound) in select(sound_files()),
        at in any::<prop::sample::Index>(),
        stretch in vec(select(PIECES), 1..5),
        is_test_set in any::<bool>(),
    ) {
        let (start, end) = sound.as_bytes().split_at(at.index(sound.len() + 1));
        let stretch = stretch.concat();
        let [short, long] = [4000, 16_000].map(|bytes| {
            let content = [start, &stretch.repeat(bytes / stretch.len()), end].concat();
            cost_of(name, &content, if is_test_set { as_test_set } else { as_corpus }).bytes_total
        });
        // Quadratic work would grow sixteenfold.
        prop_assert!(long <= 6 * short, "{short} and then {long}");
    }
}
