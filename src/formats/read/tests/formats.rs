//! JSON, pairs of plain files, and TMX.

use super::*;

#[test]
fn hugging_face_lines_keep_their_order_of_languages_and_their_other_fields() {
    let line = r#"{"id":3,"translation":{"en":"Yes","de":"Ja"},"domain":"talk"}"#;
    let expected =
        r#"{"id":"3","src_lang":"en","tgt_lang":"de","src":"Yes","tgt":"Ja","meta":{"domain":"talk"}}"#;
    assert_eq!(first_record_json("a", line, ""), expected);
    let three = r#"{"translation":{"fr":"Oui","en":"Yes","de":"Ja"}}"#;
    assert_eq!(read_pairs("a", three, DE_EN), ["Ja = Yes"]);
    assert_eq!(read_pairs("a", three, ""), ["!bad_field a:1"]);
    assert_eq!(read_pairs("a", r#"{"src":"Ja","tgt":"Yes","translation":{}}"#, DE_EN), ["Ja = Yes"]);
}

#[test]
fn an_array_or_pretty_printed_json_gives_the_same_records() {
    let [a, b] = [r#"{"src":"Ja ]}","tgt":"\"Yes"}"#, r#"{"src":"Nein","tgt":"No"}"#];
    let pretty = format!("{a}\n{b}\n").replace("{\"", "{\n  \"");
    for json in [format!("[{a},{b}]"), format!("[\n  {a},\n  {b}\n]\n"), format!("[{a},\n{b}]"), pretty] {
        assert_eq!(read_pairs("a", &json, DE_EN), ["Ja ]} = \"Yes", "Nein = No"], "{json}");
    }
    assert_eq!(read_pairs("a", format!("[{a},7,{b}]"), DE_EN)[1..], ["!not_json a:1.2", "Nein = No"]);
    assert_refused(&[("a.json", format!("[\n{a},\n").as_bytes())], DE_EN, "truncated");
}

#[test]
fn a_bad_first_line_does_not_hide_that_a_file_is_json_lines() {
    let good = r#"{"src":"Nein","tgt":"No"}"#;
    for bad in ["{", "[1, 2]", "[{}]", "not json", "{\"src\":"] {
        assert_eq!(
            read_pairs("a", format!("{bad}\n{good}\n"), DE_EN),
            ["!not_json a:1", "Nein = No"],
            "{bad}"
        );
    }
}

#[test]
fn parallel_files_stay_in_step_and_take_their_languages_from_their_names() {
    let german = &b"Ja\n\n\nA\tB\n\xff\nN\xc3\xb6"[..];
    let english = &b"Yes\r\n\r\nLone\r\nA B\r\nx\r\nNo\r\n\r\n"[..];
    let expected = |name| {
        [
            "Ja = Yes".into(),
            "= Lone".into(),
            "A B = A B".into(),
            format!("!bad_field {name}:5"),
            "Nö = No".to_owned(),
        ]
    };
    assert_eq!(summaries(read(&[("c.de", german), ("c.en.gz", &gzip(english))], "")), expected("c.de"));
    assert_eq!(summaries(read(&[("c_en.txt", english), ("c_de.txt", german)], DE_EN)), expected("c_de.txt"));
    assert_eq!(summaries(read(&[("c.src", german), ("c.tgt", english)], DE_EN)), expected("c.src"));
    assert_refused(&[("c.src", german), ("c.tgt", english)], "", "add --src-lang and --tgt-lang");
    assert_refused(&[("c.de", b"Ja, gern.\nNein, danke.\n")], DE_EN, "give its translation as a second file");
}

#[test]
fn two_tables_are_not_taken_for_parallel_files() {
    let files: &Files = &[("a.de-en", b"Ja\tYes\n"), ("b.txt", b"Nein\tNo\n")];
    assert_eq!(summaries(read(files, DE_EN)), ["Ja = Yes", "Nein = No"]);
}

#[test]
fn files_of_unequal_length_are_an_error_with_both_counts_unless_they_are_documents() {
    let files: &Files = &[("c.de", b"Eins. Zwei.\n"), ("c.en", b"One.\n\nTwo.\n")];
    assert_refused(files, "", "c.de has 1 line and c.en has 3 lines");
    assert_eq!(
        summaries(read(files, "--format documents")),
        [r#"Text("Eins. Zwei.\n") = Text("One.\n\nTwo.\n")"#]
    );
    let limits = Limits { record_bytes: 20, ..Limits::default() };
    assert_eq!(summaries(read_within(&limits, files, "--format documents")), ["!over_limit c.de:1"]);
}

#[test]
fn tmx_loses_its_inline_codes_and_keeps_its_text() {
    let german =
        r#"<bpt i="1">&lt;b></bpt>Salz<ept i="1">&lt;/b></ept> &amp; <hi>Pf&#101;ffer</hi><ph x="1"/>"#;
    let english = "Salt<ph>&lt;br/></ph>&<!-- </tu> --> <![CDATA[<pepper></tu>]]><it pos=\"end\">{<sub>x</sub>}</it>&nbsp;";
    assert_eq!(
        read_pairs("a", tmx(&tmx_unit(german, english)), ""),
        ["Salz & Pfeffer = Salt & <pepper></tu>"]
    );
}

#[test]
fn tmx_variants_may_come_in_any_order_and_number() {
    let variant = |lang: &str, text: &str| format!("<tuv xml:lang='{lang}'><seg>{text}</seg></tuv>");
    let de = variant("DE-de", "Ja");
    let en = variant("en-GB", "Yes");
    let fr = variant("fr", "Oui");
    assert_eq!(read_pairs("a", tmx(&format!("<tu>{en}{de}</tu><tu>{de}{en}</tu>")), ""), ["Ja = Yes"; 2]);
    let three = tmx(&format!("<tu>{fr}{en}{de}</tu>\n<tu>{en}{de}</tu>"));
    assert_eq!(read_pairs("a", &three, "--src-lang en --tgt-lang fr"), ["Yes = Oui", "!bad_field a:4"]);
    assert_refused(
        &[("a", three.as_bytes())],
        "",
        "a:3 has fr, en-GB, de-DE; choose two with --src-lang and --tgt-lang",
    );
    let de = de.replace("<seg>", "<prop type='source-document'>http://a/?x&amp;y</prop><seg>");
    assert_eq!(
        first_record_json(
            "a",
            tmx(&format!("<tu tuid='u1'><prop type='x-domain'>talk</prop>{de}{en}</tu>")),
            ""
        ),
        r#"{"id":"u1","src_lang":"de-DE","tgt_lang":"en-GB","src":"Ja","tgt":"Yes","src_url":"http://a/?x&y","meta":{"x-domain":"talk"}}"#
    );
}

#[test]
fn a_malformed_unit_costs_itself_and_a_cut_file_is_an_error() {
    let good = tmx_unit("Ja", "Yes");
    for bad in [
        tmx_unit("a < b's", "x"),
        tmx_unit("<hi>a", "x"),
        good.replace("</tu>", ""),
        "<tu/>".into(),
        good.replace("<tu>", "<tu\u{a0}>"),
    ] {
        assert_eq!(
            read_pairs("a", tmx(&format!("{bad}\n{good}")), ""),
            ["!bad_field a:3", "Ja = Yes"],
            "{bad}"
        );
    }
    let whole = tmx(&good);
    assert_refused(&[("a", &whole.as_bytes()[..whole.len() - 20])], "", "truncated");
    assert_refused(&[("a", b"<?xml version='1.0'?><catalog/>")], "", "not TMX");
}

#[test]
fn no_entity_of_a_dtd_is_loaded_or_expanded() {
    let secret = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&secret, "secret").unwrap();
    let doctype = format!(
        r#"<!DOCTYPE tmx [<!ENTITY out SYSTEM "file://{}"><!ENTITY laugh "ha ha">]>"#,
        secret.path().display()
    );
    let units = [tmx_unit("&out;", "x"), tmx_unit("&laugh;", "x"), tmx_unit("Ja", "Yes")].join("\n");
    let memory = tmx(&units).replace("<tmx ", &(doctype + "<tmx "));
    assert_eq!(read_pairs("a.tmx", memory, ""), ["!bad_field a.tmx:3", "!bad_field a.tmx:4", "Ja = Yes"]);
}
