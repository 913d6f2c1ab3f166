//! Where columns, a header or languages are guessed, the text bears the guess out.

use super::*;

const GERMAN: [&str; 3] = [
    "Die Fähre legt heute eine Stunde später ab.",
    "Mein Nachbar hat sich ein neues Fahrrad gekauft.",
    "Wir warten noch auf die Antwort der Behörde.",
];
const ENGLISH: [&str; 3] = [
    "The ferry leaves an hour later today.",
    "My neighbour has bought himself a new bicycle.",
    "We are still waiting for an answer from the office.",
];
const FRENCH: [&str; 3] = [
    "Le bateau part avec une heure de retard aujourd'hui.",
    "Mon voisin s'est acheté un nouveau vélo.",
    "Nous attendons toujours la réponse de la mairie.",
];

/// Three rows, in which `<DE>`, `<EN>` and `<FR>` stand for a sentence and `#` for the row's number.
fn rows(pattern: &str) -> String {
    let row = |index: usize| {
        let texts = [("<DE>", GERMAN[index]), ("<EN>", ENGLISH[index]), ("<FR>", FRENCH[index])];
        texts
            .iter()
            .fold(pattern.replace('#', &index.to_string()), |row, (mark, text)| row.replace(mark, text))
            + "\n"
    };
    (0..3).map(row).collect()
}

fn german_english() -> Vec<String> {
    rows("<DE> = <EN>").lines().map(String::from).collect()
}

#[test]
fn the_pair_is_found_among_columns_that_hold_something_else() {
    for pattern in [
        "deu\teng\t<DE>\t<EN>",
        "eng\tdeu\t<EN>\t<DE>",
        "shop.example\tshop.example\t0.6#\t<DE>\t<EN>",
        "shop.example\tshop.example\t0.6#\t<EN>\t<DE>",
        "url1\turl2\t<DE>\t<EN>",
        "<DE>\t<EN>\tLicence: CC BY 2.0, by user # of the site",
        "news\t<DE>\t<EN>\tchecked",
        "doc_#\t<EN>\t<DE>",
        "<FR>\t<EN>\t<DE>",
    ] {
        assert_eq!(read_pairs("a.txt", rows(pattern), DE_EN), german_english(), "{pattern}");
    }
}

#[test]
fn one_odd_row_does_not_change_which_columns_are_found() {
    let scored = rows("shop.example\tshop.example\t0.6#\t<DE>\t<EN>").replace("0.60", "NaN");
    let with_last_line = rows("deu\teng\t<DE>\t<EN>") + "The end\n";
    for table in [scored, with_last_line] {
        assert_eq!(read_pairs("a.txt", &table, DE_EN)[..3], german_english(), "{table}");
    }
}

#[test]
fn columns_of_codes_give_the_languages_and_are_no_header() {
    let table = rows("deu\teng\t<DE>\t<EN>");
    for flags in ["", "--src-col 3 --tgt-col 4"] {
        assert_eq!(read_pairs("a.txt", &table, flags), german_english());
    }
    assert_eq!(read_pairs("a.txt", table.lines().next().unwrap(), DE_EN), german_english()[..1]);
    let banner = "%20230405~080000\t%User ID,NO\t%TU=3\t%DE-AT\t%Wordfast TM v.6\t%EN-US\t%---\n";
    let memory = banner.to_owned()
        + &rows("20230405~08000#\tNO\t#\tDE-AT\t&tA;<DE>\tEN-US\t<EN>")
        + "1~1\tNO\t0\tDE-AT\tA &'96; B\tEN-US\tA & B; C\tx\n";
    let saved = utf16(&format!("\u{feff}{memory}"), u16::to_le_bytes);
    assert_eq!(read_pairs("a.txt", &saved, ""), [german_english(), vec!["A – B = A & B; C".into()]].concat());
    assert!(first_record_json("a.txt", &saved, "").contains(r#""src_lang":"de-AT","tgt_lang":"en-US""#));
}

#[test]
fn a_first_row_of_column_names_is_no_pair() {
    for header in [
        "German (Austria)\tEnglish (Ireland)",
        "German sentences\tEnglish words/sentences",
        "src\tmt",
        "input\toutput",
        "text_a\ttext_b",
        "Column 1\tColumn 2",
        "0\t1",
        "Satz\tSentence",
        "Vorlage\tReference",
        "Deutsch\tGerman",
    ] {
        let table = format!("{header}\n{}", rows("<DE>\t<EN>"));
        assert_eq!(read_pairs("a.tsv", table, DE_EN), german_english(), "{header}");
    }
    let headline = format!("Neue Regeln\tNew rules\n{}", rows("<DE>\t<EN>"));
    assert_eq!(read_pairs("a.tsv", headline, DE_EN)[0], "Neue Regeln = New rules");
}

#[test]
fn a_name_counts_only_above_text_that_fits_it() {
    for (header, pattern) in [
        ("source\ttext\ttranslation", "wiki\t<DE>\t<EN>"),
        ("Translation\tGerman", "<EN>\t<DE>"),
        ("no\tde\ten", "#\t<DE>\t<EN>"),
    ] {
        assert_eq!(
            read_pairs("a.tsv", format!("{header}\n{}", rows(pattern)), DE_EN),
            german_english(),
            "{header}"
        );
    }
    let norwegian =
        "no\ten\nFerja går en time senere i dag, og vi må vente.\tThe ferry leaves an hour later today.\n";
    assert!(first_record_json("a.tsv", norwegian, "").contains(r#""src_lang":"no""#));
    let variants = "Portuguese (Brazil)\tPortuguese (Portugal)\tEnglish\nônibus\tautocarro\tbus\n";
    assert_eq!(read_pairs("a.tsv", variants, "--src-lang pt-PT --tgt-lang en"), ["autocarro = bus"]);
}

#[test]
fn a_guess_that_the_text_does_not_bear_out_stops_the_reading() {
    let dictionaries = "id,translation\n".to_owned() + &rows("#,\"{'de': '<DE>', 'en': '<EN>'}\"");
    for (table, cause) in [
        (rows("#\t<FR>\t<EN>"), "seems to have fr in column 2, where de is expected"),
        ("de\ten\n".to_owned() + &rows("<EN>\t<DE>"), "seems to have en in column 1"),
        (rows("#\t<EN>"), "has numbers, addresses or ids in column 1"),
        (rows("<DE>\t<EN>\t<EN>"), "nothing says which two hold the pair"),
        (rows("deu\teng\t<EN>"), "nothing says which two hold the pair"),
        (rows("shop.example\tshop.example\t0.6#\t\t<EN>"), "nothing says which two hold the pair"),
        (dictionaries, "as pandas prints Hugging Face's translation column"),
    ] {
        assert_refused(&[("a.csv", table.as_bytes())], DE_EN, cause);
    }
    assert_eq!(
        read_pairs("a.tsv", rows("#\t<FR>\t<EN>"), &format!("{DE_EN} --src-col 2 --tgt-col 3")).len(),
        3
    );
}

#[test]
fn a_files_name_gives_the_languages_that_its_text_has() {
    for name in ["news.de-en.tsv", "en-de.tsv", "my_deu_eng.txt"] {
        let record = first_record_json(name, rows("<DE>\t<EN>"), "");
        assert!(record.contains(r#""src_lang":"de","tgt_lang":"en""#), "{record}");
    }
    assert_refused(&[("news.fr-en.tsv", rows("<DE>\t<EN>").as_bytes())], "", "add --src-lang");
    for (german, english) in
        [("deu_Latn.devtest", "eng_Latn.devtest"), ("deu.dev", "eng.dev"), ("de_AT.txt", "en_GB.txt")]
    {
        let files: &Files = &[(english, b"Yes\n"), (german, b"Ja\n")];
        assert_eq!(summaries(read(files, "--src-lang de")), ["Ja = Yes"], "{german}");
    }
}

#[test]
fn the_marks_of_aligners_are_taken_out() {
    use base64::prelude::{BASE64_STANDARD, Engine};

    assert_eq!(
        read_pairs("a.tsv", "Ja. ~~~ Gern.\tYes, gladly.\t0.4\n", DE_EN),
        ["Ja. Gern. = Yes, gladly."]
    );
    let [german, english] =
        ["Eins.\tp1:2s1/1\nSeite\t12\n", "One.\tp0s0\n"].map(|text| BASE64_STANDARD.encode(text));
    assert_eq!(
        read_pairs("a.tsv", format!("http://a\thttp://b\t{german}\t{english}\n"), DE_EN),
        [r#"Sentences(["Eins.", "Seite\t12"]) = Sentences(["One."])"#]
    );
}

#[test]
fn json_may_have_the_names_of_a_header() {
    for pattern in [
        r#"{"en": "<EN>", "de": "<DE>"}"#,
        r#"{"Source": "<DE>", "Target": "<EN>"}"#,
        r#"{"src": "<DE>", "trg": "<EN>"}"#,
        r#"{"mt": "<EN>", "src": "<DE>"}"#,
        r#"{"input": "<DE>", "output": "<EN>"}"#,
        r#"{"id": #, "sentence_fra_Latn": "<FR>", "sentence_eng_Latn": "<EN>", "sentence_deu_Latn": "<DE>"}"#,
        r#"{"source": "wiki", "German": "<DE>", "English": "<EN>"}"#,
    ] {
        assert_eq!(read_pairs("a.jsonl", rows(pattern), DE_EN), german_english(), "{pattern}");
    }
    let record = r#"{"id":7,"source_text":"Ja","target_text":"Yes","source_lang":"de","target_lang":"en","url1":"http://a","n":1}"#;
    assert_eq!(
        first_record_json("a", record, ""),
        r#"{"id":"7","src_lang":"de","tgt_lang":"en","src":"Ja","tgt":"Yes","src_url":"http://a","meta":{"n":1}}"#
    );
    let flags = format!("{DE_EN} --src-col src --tgt-col edited");
    assert_eq!(read_pairs("a", r#"{"src":"Ja","tgt":"Yo","edited":"Yes"}"#, &flags), ["Ja = Yes"]);
    let bad = "{\"de\":null,\"en\":\"Yes\"}\n{\"de\":\"Ja\",\"en\":\"Yes\",\"fr\":\"Oui\"}\n{\"a\":\"Ja\",\"b\":\"Yes\"}\n";
    assert_eq!(read_pairs("a", bad, ""), ["!bad_field a:1", "!bad_field a:2", "!bad_field a:3"]);
}
