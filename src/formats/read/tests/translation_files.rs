//! What translators' tools and WMT write: the codes of TMX, XLIFF, PO, SGML, XML and subtitles.

use super::*;

#[test]
fn a_code_that_stood_between_words_becomes_a_space() {
    for code in [
        r#"<ph type="pb"/>"#,
        r#"<ph type="x-tab">x</ph>"#,
        "<ph>&lt;w:tab/&gt;</ph>",
        r#"<ph>&lt;/w:t>&lt;w:br w:type="page"/>&lt;w:t></ph>"#,
        r"<ut>{\line }</ut>",
        "<ph>&lt;mq:ch val=\"&#9;\" /></ph>",
        "<ept i='1'>&lt;/li></ept>",
        "<ph x='1'/>",
    ] {
        assert_eq!(
            read_pairs("a", tmx(&tmx_unit(&format!("Stadt{code}Land"), "x")), ""),
            ["Stadt Land = x"],
            "{code}"
        );
    }
    for code in
        ["<bpt i='1'>&lt;w:r>&lt;w:t></bpt>", r"<ph>{\b }</ph>", "<ph>&lt;table-ref/></ph>", "<ph x='1'/>"]
    {
        assert_eq!(
            read_pairs("a", tmx(&tmx_unit(&format!("Stadt{code}teil"), "x")), ""),
            ["Stadtteil = x"],
            "{code}"
        );
    }
}

#[test]
fn properties_of_one_type_make_a_list() {
    let properties =
        "<tu><prop type='topic'>law</prop><prop type='by'>me</prop><prop type='topic'>tax</prop>";
    let record = first_record_json("a", tmx(&tmx_unit("Ja", "Yes").replace("<tu>", properties)), "");
    assert!(record.ends_with(r#""meta":{"by":"me","topic":["law","tax"]}}"#), "{record}");
}

#[test]
fn omegats_tags_are_taken_out_of_its_own_memories_alone() {
    let memory = tmx(&tmx_unit("&lt;g0>Ja&lt;/g0>&lt;br1/>gern", "a &lt; b &lt;T>"));
    assert_eq!(
        read_pairs("a", memory.replace("<header", "<header creationtool='OmegaT'"), ""),
        ["Ja gern = a < b <T>"]
    );
    assert!(read_pairs("a", memory, "")[0].starts_with("<g0>Ja"));
}

#[test]
fn a_variant_is_chosen_by_its_script_and_region() {
    let variant = |(lang, text)| format!("<tuv xml:lang='{lang}'><seg>{text}</seg></tuv>");
    let [english, brazilian, european] =
        [("en", "train"), ("pt-BR", "trem"), ("pt-PT", "comboio")].map(variant);
    let three = tmx(&format!("<tu>{english}{brazilian}{european}</tu>"));
    assert_eq!(read_pairs("a", three, "--src-lang en --tgt-lang pt-PT"), ["train = comboio"]);
    for flags in ["", "--src-lang pt-BR --tgt-lang pt-PT"] {
        assert_eq!(
            read_pairs("a", tmx(&format!("<tu>{brazilian}{european}</tu>")), flags),
            ["trem = comboio"]
        );
    }
    let line = r#"{"translation":{"en":"network","zh_CN":"网络","zh_TW":"網路"}}"#;
    assert_eq!(read_pairs("a", line, "--src-lang en --tgt-lang zh_TW"), ["network = 網路"]);
    assert_eq!(
        read_pairs("a", "en\tsr-Cyrl\tsr-Latn\nwater\tвода\tvoda\n", "--src-lang en --tgt-lang sr-Latn"),
        ["water = voda"]
    );
}

pub const XLIFF_1: &str = r#"<?xml version="1.0"?>
<xliff version="1.2"><file source-language="de" target-language="en"><header/><body><group>
<trans-unit id="a"><source><g id="1">Salz</g><x ctype="lb"/>und Brot</source><target state="final">Salt <ph>%s</ph>and bread</target>
  <alt-trans><source>Salz</source><target>Suggestion</target></alt-trans><note>Note</note></trans-unit>
<trans-unit id="b"><source>Offen</source><target/></trans-unit>
<trans-unit id="c"><source>Ja. Nein.</source><seg-source><mrk mtype="seg" mid="1">Ja.</mrk> <mrk mtype="seg" mid="2">Nein.</mrk></seg-source>
  <target><mrk mtype="seg" mid="2">No.</mrk> <mrk mtype="seg" mid="1"><mrk mtype="x-sdl-deleted">Yo</mrk>Yes.</mrk></target></trans-unit>
<trans-unit id="d"><source>a < b</source></trans-unit>
</group></body></file>
<file source-language="fr" target-language="en"><body><trans-unit id="a"><source>Oui</source><target>Yes</target></trans-unit></body></file>
</xliff>"#;

#[test]
fn xliff_1_gives_a_pair_for_each_translated_segment() {
    let german = ["Salz und Brot = Salt and bread", "Ja. = Yes.", "Nein. = No.", "!bad_field a:8"];
    assert_eq!(read_pairs("a", XLIFF_1, ""), [&german[..], &["Oui = Yes"]].concat());
    assert_eq!(
        read_pairs("a", XLIFF_1, "--src-lang en --tgt-lang de")[2..],
        ["No. = Nein.", "!bad_field a:8", "!bad_field a:10"]
    );
    assert!(first_record_json("a", XLIFF_1, "").ends_with(r#""meta":{"id":"a","state":"final"}}"#));
    let unnamed = XLIFF_1.replace(r#" target-language="en""#, "");
    assert_refused(&[("a", unnamed.as_bytes())], "", "add --src-lang and --tgt-lang");
    assert_eq!(read_pairs("a", unnamed, DE_EN)[..4], german);
    assert_refused(&[("a", &XLIFF_1.as_bytes()[..400])], "", "truncated");
}

#[test]
fn xliff_2_gives_a_pair_for_each_translated_segment() {
    let file = r#"<xliff version="2.0" srcLang="de" trgLang="en"><file id="f"><unit id="u">
        <mtc:matches><mtc:match><source>Salz</source><target>Suggestion</target></mtc:match></mtc:matches>
        <originalData><data id="d1">&lt;br/></data></originalData>
        <segment><source><pc id="1">Salz</pc><ph id="2" dataRef="d1"/>und Brot</source><target>Salt and bread</target></segment>
        <ignorable><source>-</source><target>-</target></ignorable>
        <segment><source>Offen</source></segment><segment><source>Ja</source><target>Yes</target></segment>
        </unit></file></xliff>"#;
    assert_eq!(read_pairs("a", file, ""), ["Salz und Brot = Salt and bread", "Ja = Yes"]);
}

pub const CATALOGUE: &str = r#"# A comment
msgid ""
msgstr ""
"Language: de_AT\n"
"Content-Type: text/plain; charset=UTF-8\n"

#: main.c:7
msgctxt "menu"
msgid "Open "
"the \"door\""
msgstr ""
"Tür\nöffnen für 3 €"

#, c-format, fuzzy
msgid "Close"
msgstr "Nah"

msgid "Untranslated"
msgstr ""
msgid "One file"
msgid_plural "Many files"
msgstr[0] "Eine Datei"
msgstr[1] "Viele Dateien"

msgid "Unclosed
msgstr "Offen"

#, fuzzy
#~ msgid "Old"
#~ msgstr "Alt"

msgid "Yes"
msgstr "Ja"
"#;

#[test]
fn a_catalogue_gives_its_finished_translations() {
    let expected = [
        "Open the \"door\" = Tür öffnen für 3 €",
        "One file = Eine Datei",
        "Many files = Viele Dateien",
        "!bad_field a:25",
        "Yes = Ja",
    ];
    let legacy = CATALOGUE.replace("UTF-8", "ISO-8859-15").replace('\n', "\r\n");
    for saved in [CATALOGUE.as_bytes(), &encoding_rs::ISO_8859_15.encode(&legacy).0] {
        assert_eq!(read_pairs("a", saved, ""), expected);
    }
    let record = first_record_json("a", CATALOGUE, "");
    assert!(
        record.starts_with(r#"{"id":"a:9","src_lang":"en","tgt_lang":"de-AT""#)
            && record.ends_with(r#"{"msgctxt":"menu"}}"#)
    );
    assert_eq!(read_pairs("a", CATALOGUE, DE_EN)[4], "Ja = Yes");
    let bare = "msgid \"Yes\"\nmsgstr \"Sim\"\n";
    assert!(first_record_json("pt_BR.po", bare, "").contains(r#""tgt_lang":"pt-BR""#));
    assert_refused(&[("a.po", bare.as_bytes())], "", "add --src-lang and --tgt-lang");
}

#[test]
fn wmts_sgml_is_paired_by_segment() {
    let german = b"<srcset setid=x>\n<doc>\n<p>\n<seg id=\"1\">Salz & Brot</seg>\n<seg id=2>Ja</seg>\n</p></doc></srcset>";
    let english = "<refset>\n<doc>\n<seg id=\"1\">Salt & bread</seg>\n<seg id=\"2\">Yes</seg></doc></refset>";
    let files: &Files = &[("t-ref.en.sgm", english.as_bytes()), ("t-src.de.sgm", german)];
    assert_eq!(summaries(read(files, DE_EN)), ["Salz & Brot = Salt & bread", "Ja = Yes"]);
    assert_refused(&files[..1], DE_EN, "is WMT SGML in one language");
    assert_refused(&[files[1], ("t.en", english.replace("\"2\"", "\"3\"").as_bytes())], "", "out of step");
    assert_refused(&[files[1], ("t.en", b"Salt\nYes\n")], "", "only one is WMT SGML");
}

#[test]
fn wmts_xml_pairs_the_source_with_its_first_reference() {
    let file = r#"<?xml version="1.0"?><dataset><collection><doc id="a">
        <src lang="de"><p><seg id="1">Salz &amp; Brot</seg><seg id="2">Ja</seg></p></src>
        <hyp system="s" lang="en"><p><seg id="1">Output</seg></p></hyp>
        <ref lang="en"><p><seg id="2">Yes</seg><seg id="1">Salt &amp; bread</seg></p></ref>
        <ref lang="en"><p><seg id="1">Other</seg></p></ref></doc>
        <doc id="b"><src lang="de"><p><seg id="1">Allein</seg></p></src></doc></collection></dataset>"#;
    assert_eq!(
        read_pairs("a.xml", file, ""),
        ["Salz & Brot = Salt & bread", "Ja = Yes", "!bad_field a.xml:6"]
    );
}

#[test]
fn subtitles_are_two_documents_of_their_speech() {
    let german = "1\n00:00:01,000 --> 00:00:02,000\n{\\an8}<i>Ich glaube,</i>\n\n2\n00:00:02,000 --> 00:00:03,000\nes\nregnet.\n\
                  3\n00:00:04,000 --> 00:00:05,000\n- Wie viele?\n- 12\n";
    let english = "WEBVTT\n\nNOTE no speech\n\nintro\n00:01.000 --> 00:03.000 line:0\nI think it rains.\n";
    let files: &Files = &[("film.de.srt", german.as_bytes()), ("film.en.vtt", english.as_bytes())];
    assert_eq!(
        summaries(read(files, "")),
        [r#"Text("Ich glaube, es regnet.\nWie viele?\n12") = Text("I think it rains.")"#]
    );
    assert_refused(&files[..1], DE_EN, "SRT");
}
