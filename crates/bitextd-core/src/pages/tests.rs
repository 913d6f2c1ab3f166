//! Pairing, from pages to pairs. The texts are model-written.

use std::collections::BTreeMap;

use super::*;

/// English, German and French.
const TOPICS: [[&str; 3]; 4] = [
    [
        "The library lends books and newspapers to all children. Readers may keep a novel for three weeks.",
        "Die Bibliothek leiht allen Kindern Bücher und Zeitungen. Leser dürfen einen Roman drei Wochen behalten.",
        "La bibliothèque prête des livres et des journaux à tous les enfants. Les lecteurs peuvent garder un roman trois semaines.",
    ],
    [
        "Farmers sell fruit, vegetables and cheese at the market. Fresh bread and fish arrive early on Saturday.",
        "Bauern verkaufen auf dem Markt Obst, Gemüse und Käse. Frisches Brot und Fisch kommen am Samstag früh an.",
        "Les agriculteurs vendent des fruits, des légumes et du fromage au marché. Le pain frais et le poisson arrivent tôt le samedi.",
    ],
    [
        "Doctors at the hospital treat patients day and night. Please bring your insurance card and your medicines.",
        "Die Ärzte im Krankenhaus behandeln Patienten Tag und Nacht. Bitte bringen Sie Ihre Versicherungskarte und Ihre Medikamente mit.",
        "Les médecins de l'hôpital soignent les patients jour et nuit. Veuillez apporter votre carte d'assurance et vos médicaments.",
    ],
    [
        "The bridge over the river is closed to cars because of the storm. Trains and buses take another route.",
        "Die Brücke über den Fluss ist wegen des Sturms für Autos gesperrt. Züge und Busse nehmen eine andere Strecke.",
        "Le pont sur la rivière est fermé aux voitures à cause de la tempête. Les trains et les bus prennent un autre itinéraire.",
    ],
];

fn prepared(path: &str, html: &str) -> PreparedPage {
    let page = Page::new(format!("https://example.org/{path}"), Content::Html(html.into()), None).unwrap();
    PreparedPage::from_page(&page, &Settings::default()).unwrap()
}

fn held_with(settings: Settings, pages: &[(&str, &str)]) -> HeldPages {
    let mut held = HeldPages::new(settings);
    for (number, (path, html)) in (0..).zip(pages) {
        held.add(number, prepared(path, html), 0);
    }
    held
}

/// Binds the pairs of the site, and gives their paths.
fn decide(held: &mut HeldPages) -> Vec<String> {
    let mut found = Vec::new();
    for pair in held.pairs_in_site("example.org") {
        held.bind(pair).unwrap();
        found
            .push(pair.map(|page| held.get(page).unwrap().url.replace("https://example.org/", "")).join(" "));
    }
    found
}

fn pairs_of(pages: &[(&str, &str)]) -> Vec<String> {
    decide(&mut held_with(Settings::default(), pages))
}

#[test]
fn content_alone_pairs_pages_in_any_order_and_leaves_the_orphans() {
    let [library, market, hospital, bridge] = TOPICS;
    let mut pages = [
        ("a", library[0]),
        ("b", market[0]),
        ("c", hospital[0]),
        ("p", market[1]),
        ("q", library[1]),
        ("r", bridge[1]),
        ("s", library[2]),
    ];
    for seed in 0..3 {
        fastrand::Rng::with_seed(seed).shuffle(&mut pages);
        assert_eq!(pairs_of(&pages), ["p b", "q a", "s a"]);
    }
    let settings = Settings { lang_pairs: vec!["de-fr".parse().unwrap()], ..Settings::default() };
    assert_eq!(decide(&mut held_with(settings, &pages)), ["q s"]);
}

#[test]
fn a_link_or_a_url_that_lies_makes_no_pair() {
    let [library, market, ..] = TOPICS;
    let lying = format!("<link rel=alternate hreflang=en href=/en/a><p>{}", market[1]);
    assert_eq!(pairs_of(&[("en/a", library[0]), ("de/a", &lying)]), [""; 0]);
    assert_eq!(pairs_of(&[("en/a", library[0]), ("de/a", &lying), ("en/b", market[0])]), ["de/a en/b"]);
}

#[test]
fn neither_a_stub_nor_an_untranslated_copy_is_a_partner() {
    let [library, market, hospital, bridge] = TOPICS;
    let stub =
        "Diese Seite über die Bibliothek, den Markt oder das Krankenhaus ist leider noch nicht übersetzt.";
    let pages = [
        ("en/a", library[0]),
        ("en/b", market[0]),
        ("en/c", hospital[0]),
        ("de/a", stub),
        ("de/b", stub),
        ("de/c", stub),
        ("de/d", bridge[0]),
        ("fr/d", bridge[2]),
        ("fr/a", library[2]),
    ];
    assert_eq!(pairs_of(&pages), ["fr/a en/a"]);
}

#[test]
fn long_pages_that_name_each_other_are_sure_at_once_and_others_wait() {
    let long = |side: usize| TOPICS.map(|topic| format!("<p>{0}<p>{0}", topic[side])).concat();
    let held =
        held_with(Settings::default(), &[("en/a", &long(0)), ("de/a", &long(1)), ("fr/other", &long(2))]);
    assert_eq!([0, 1, 2].map(|page| held.sure_pairs_of(page)), [vec![[1, 0]], vec![[1, 0]], vec![]]);
}

#[test]
fn a_recrawl_is_paired_again_only_if_it_has_changed_and_every_page_is_accounted_for() {
    let [library, market, ..] = TOPICS;
    let pages = [("en/a", library[0]), ("de/a", market[1]), ("de/a", library[1]), ("empty", "")];
    let mut held = held_with(Settings::default(), &pages);
    assert_eq!(decide(&mut held), ["de/a en/a"]);
    held.add(4, prepared("de/a", library[1]), 0);
    assert_eq!(decide(&mut held), [""; 0]);
    held.add(5, prepared("de/a", &format!("{} Das kostet nichts.", library[1])), 0);
    held.add(6, prepared("de/b", market[1]), 0);
    assert_eq!(decide(&mut held), ["de/a en/a"]);

    let changes = held.take_changes();
    let reasons: Vec<&str> = changes.unpaired.iter().map(|page| page.reason.code()).collect();
    assert_eq!((changes.paired(), reasons, held.waiting()), (3, vec!["replaced", "no_text", "repeated"], 1));
}

#[test]
fn pages_that_were_stored_go_on_as_if_they_had_not_been() {
    let [library, ..] = TOPICS;
    let mut held = held_with(Settings::default(), &[("en/a", library[0]), ("de/a", library[1])]);
    decide(&mut held);
    let stored = |page: &HeldPage| postcard::from_bytes(&postcard::to_stdvec(page).unwrap()).unwrap();
    let pages: BTreeMap<_, _> = held.oldest_first().map(|(number, page)| (number, stored(page))).collect();
    let mut restored = HeldPages::restore(Settings::default(), pages);
    restored.add(2, prepared("fr/a", library[2]), 0);
    assert_eq!(decide(&mut restored), ["fr/a en/a"]);
}

#[test]
fn a_recrawl_late_in_the_wait_takes_the_place_of_the_copy_that_is_about_to_leave() {
    let [library, ..] = TOPICS;
    let mut held = held_with(Settings::default(), &[("en/a", library[0]), ("de/a", library[1])]);
    decide(&mut held);
    assert!(!held.add(2, prepared("en/a", library[0]), 1000));
    assert!(held.add(3, prepared("en/a", library[0]), 900 * Settings::default().wait_seconds));
    assert!(held.get(0).is_none() && held.get(3).is_some());
}
