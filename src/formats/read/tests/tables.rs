//! TSV and CSV.

use super::*;

const PAIRS: [&str; 2] = ["Ja, gern. = Yes, gladly.", "Nein. = No."];

#[test]
fn delimiters_headers_and_titles_are_detected() {
    let tables = [
        ("a.csv", "\"Ja, gern.\",\"Yes, gladly.\"\nNein.,No.\n"),
        ("a.csv", "Ja, gern.;Yes, gladly.\n;\nNein.;No.\n"),
        ("a.csv", "sep=|\nJa, gern.|Yes, gladly.\nNein.|No.\n"),
        ("a.csv", "Ja, gern.\tYes, gladly.\nNein.\tNo.\n"),
        ("a.tsv", "Ja, gern.;Yes, gladly.\nNein.;No.\n"),
        ("a.txt", "Ja, gern. ||| Yes, gladly.\nNein. ||| No.\n"),
        ("a.tsv", "Ja, gern.\tYes, gladly.\t\t\n\t\t\t\nNein.\tNo.\t\t\n"),
        ("a.tsv", "\tJa, gern.\tYes, gladly.\n\tNein.\tNo.\n"),
        ("a.tsv", "My corpus\t\n\t\nJa, gern.\tYes, gladly.\nNein.\tNo.\n"),
        ("a.csv", "de\ten\n\"Ja,\n\ngern.\"\t\"Yes,\ngladly.\"\n\"\nNein.\n\"\tNo.\n"),
        ("a.tsv", "# My corpus\nJa, gern.\tYes, gladly.\nNein.\tNo.\n"),
        ("a.tsv", "1\tJa, gern.\tYes, gladly.\t0.9\n2\tNein.\tNo.\t0,8\n"),
        ("a.tsv", "Nr\tlinks\trechts\n1\tJa, gern.\tYes, gladly.\n2\tNein.\tNo.\n"),
        (
            "a.tsv",
            "Source Text\tTarget Text\nJa, gern.\tYes, gladly.\nSource Text\tTarget Text\nNein.\tNo.\n",
        ),
        ("a.csv", "My corpus\nSaved:;today\n\nEnglish;Deutsch\nYes, gladly.;Ja, gern.\nNo.;Nein.\n"),
        ("a.tsv", "fr\ten-US\tde_DE\nOui.\tYes, gladly.\tJa, gern.\nNon.\tNo.\tNein.\n"),
        ("a.tsv", "\"Ja, gern.\"\t\"Yes, gladly.\"\nNein.\tNo.\n"),
        ("a.tsv", "\"Ja, gern.\"\t\"Yes, gladly.\"\n\"Nein.\"\t\"No.\"\n"),
        ("a.tsv", "\"Ja,\ngern.\"\t\"Yes,\tgladly.\"\nNein.\tNo.\n"),
    ];
    for (name, table) in tables {
        assert_eq!(read_pairs(name, table, DE_EN), PAIRS, "{table}");
    }
}

#[test]
fn a_first_pair_that_looks_like_a_header_is_a_pair() {
    for row in ["Quelle\tSource", "Englisch\tEnglish", "Übersetzung\tTranslation", "Es\tIt", "Ja\tNo", "1\t2"]
    {
        assert_eq!(
            read_pairs("a.tsv", format!("{row}\nNein.\tNo.\n"), DE_EN),
            [&row.replace('\t', " = "), PAIRS[1]]
        );
    }
    assert_eq!(read_pairs("a.tsv", "de\ten\n", &format!("{DE_EN} --header 0")), ["de = en"]);
    assert_eq!(
        read_pairs("a.tsv", "Titel\tx\nA\tB\nNein.\tNo.\n", &format!("{DE_EN} --header 2")),
        [PAIRS[1]]
    );
}

#[test]
fn quotes_in_plain_tsv_are_text() {
    let tables = [
        "\"Halt!\"\t\"Stop!\"\nNein.\tNo.\n",
        "\"Halt!\", rief er.\t\"Stop!\" he cried.\n",
        "\"Es regnet.\t\"It rains.\nKomm rein.\tCome in.\nBitte.\"\tPlease.\"\n",
        "Es regnet.\t\"It rains.\nKomm rein.\tCome in.\"\n",
        "\"Es regnet.\tIt rains.\nKomm rein.\"\tCome in.\n",
        "\"Ja.\"\"Nein.\"\t\"Yes.\"\"No.\"\n",
    ];
    for table in tables {
        assert_eq!(
            read_pairs("a.tsv", table, DE_EN),
            Vec::from_iter(table.lines().map(|row| row.replace('\t', " = ")))
        );
    }
}

#[test]
fn a_spreadsheets_quotes_are_taken_off_even_far_down_the_file() {
    let row = "\"Er rief \"\"Halt\"\".\"\t\"He cried \"\"stop\"\".\"\n";
    for before in [0, 500] {
        let read = read_pairs("a.tsv", "Nein.\tNo.\n".repeat(before) + row, DE_EN);
        assert_eq!(read[before], "Er rief \"Halt\". = He cried \"stop\".");
    }
    assert!(read_pairs("a.tsv", row, &format!("{DE_EN} --quotes literal"))[0].starts_with("\"Er rief \"\""));
    assert_eq!(read_pairs("a.tsv", "\"Halt\"\tStop\n", &format!("{DE_EN} --quotes csv")), ["Halt = Stop"]);
}

#[test]
fn a_stray_tab_line_end_or_quote_costs_its_own_row() {
    let read = read_pairs("a.tsv", "Ohne Tab\nEins\tOne\nZw\tei\tTwo\nDrei\tTh\nree\nVier\tFour\n", DE_EN);
    let expected = [
        "!bad_field a.tsv:1",
        "Eins = One",
        "!bad_field a.tsv:3",
        "Drei = Th",
        "!bad_field a.tsv:5",
        "Vier = Four",
    ];
    assert_eq!(read, expected);
    let read = read_pairs("a.csv", "Eins,One\n\"Zwei,Two\nDrei,Three\n\"Vier, fünf\",Four\n", DE_EN);
    assert_eq!(read, ["Eins = One", "\"Zwei = Two", "Drei = Three", "Vier, fünf = Four"]);
    let read = read_pairs("a.tsv", "Er rief \"Halt\".\tStop.\n\"\nKomm.\"\tCome.\n", DE_EN);
    assert_eq!(read[1..], ["!bad_field a.tsv:2", "Komm.\" = Come."]);
    assert_eq!(read_pairs("a.tsv", "Eins\tOne\n\tTwo\nDrei\t\n", DE_EN), ["Eins = One", "= Two", "Drei ="]);
}

#[test]
fn bicleaner_columns_give_urls_and_meta() {
    assert_eq!(
        first_record_json("a.gz", "https://a.example/de\ta.example/en\tJa\tYes\t0.93\tweb\n", DE_EN),
        r#"{"id":"a.gz:1","src_lang":"de","tgt_lang":"en","src":"Ja","tgt":"Yes","src_url":"https://a.example/de","tgt_url":"a.example/en","meta":{"5":"0.93","6":"web"}}"#
    );
    let bitextor = "url1\turl2\tsent1\tsent2\tsrc_id\tx\tx\nhttp://a\thttp://b\tJa\tYes\tp1\t1\t2\n";
    assert!(
        first_record_json("a.gz", bitextor, DE_EN)
            .ends_with(r#""tgt_url":"http://b","meta":{"src_id":"p1","x":"1","7":"2"}}"#)
    );
    assert_eq!(read_pairs("a.tsv", "-\t-\tJa\tYes\n", &format!("{DE_EN} --format bicleaner")), ["Ja = Yes"]);
}

#[test]
fn columns_are_chosen_by_name_or_number_and_the_rest_is_meta() {
    let table = "id,Topic,A,B,src_lang\n7,\"<b>\"\"x\",Yes,Ja,ger\n";
    assert_eq!(
        first_record_json("a.csv", table, "--src-col b --tgt-col 3 --tgt-lang en"),
        r#"{"id":"7","src_lang":"de","tgt_lang":"en","src":"Ja","tgt":"Yes","meta":{"id":"7","Topic":"<b>\"x"}}"#
    );
    assert!(
        first_record_json("a.csv", "中文,English\n是,Yes\n", "")
            .contains(r#""src_lang":"zh","tgt_lang":"en""#)
    );
}

#[test]
fn bitextor_documents_keep_their_sentences() {
    let table = "http://a/de\thttp://a/en\tRWlucy4KClp3ZWkuCg==\tT25lLiBUd28uCg==\nhttp://b\thttp://c\t%%\tT25lLgo=\n";
    let expected = [r#"Sentences(["Eins.", "", "Zwei."]) = Sentences(["One. Two."])"#, "!bad_field a.tsv:2"];
    assert_eq!(read_pairs("a.tsv", table, DE_EN), expected);
}

#[test]
fn where_a_table_is_ambiguous_the_message_names_the_flag() {
    let cases = [
        ("Ja\tYes\n", "", "does not name its languages: add --src-lang and --tgt-lang"),
        ("Ja\tYes\tOui\n", DE_EN, "has 3 columns, and nothing says which two hold the pair: add --src-col"),
        ("de\ten\tfr\nJa\tYes\tOui\n", "", "has de, en, fr; choose two with --src-lang and --tgt-lang"),
        ("fr\ten\nOui\tYes\n", DE_EN, "has fr, en, but no de"),
        ("Ja\tYes\n", "--src-col 1 --tgt-col 3", "there is no column 3"),
        (
            "src\ttgt\nJa\tYes\n",
            "--src-col src --tgt-col out",
            r#"has no column "out"; its header has ["src", "tgt"]"#,
        ),
    ];
    for (table, flags, cause) in cases {
        assert_refused(&[("a.tsv", table.as_bytes())], flags, cause);
    }
}
