//! The evidence of a whole corpus, and the table's bound. `weigh/tests/sites.rs` has the daemon's side.

use super::table::SiteTable;
use super::tally::Tally;
use super::*;
use crate::language::Lang;
use crate::record::Pair;

fn on_site(host: &str, lang: Lang, machine_alone: f32) -> SitePair {
    let mut pair = Pair::new("doc".into(), lang, Lang::EN, "a".into(), "b".into());
    pair.src_url = Some(format!("https://{host}/page").into());
    pair.machine_alone = Some(machine_alone);
    SitePair::of(&pair).unwrap()
}

/// The `machine` of a kept German pair of `www.shop.co.uk` whose own figure is 0.3.
fn machine_among(others: &[(&str, Lang, f32, usize)]) -> f32 {
    let pair = on_site("www.shop.co.uk", Lang::DE, 0.3);
    let mut evidence = SiteEvidence::default();
    evidence.add_kept(&pair);
    for &(host, lang, machine_alone, count) in others {
        (0..count).for_each(|_| evidence.add_kept(&on_site(host, lang, machine_alone)));
    }
    evidence.machine_of(&pair, true)
}

#[test]
fn a_pair_moves_with_its_registered_domain_and_the_further_the_more_pairs_that_has() {
    assert_eq!(machine_among(&[("other.co.uk", Lang::DE, 0.9, 50)]), 0.3);
    let [one, many] = [1, 50].map(|count| machine_among(&[("de.shop.co.uk", Lang::DE, 0.5, count)]));
    assert!(0.3 < one && one + 0.1 < many, "{one} {many}");
    assert!(machine_among(&[("shop.co.uk", Lang::DE, 0.05, 50)]) < 0.1);
}

#[test]
fn other_languages_count_until_the_pairs_own_language_has_enough_to_say() {
    let french = ("shop.co.uk", Lang::FR, 0.8, 5000);
    assert!(machine_among(&[french]) > 0.6);
    assert!(machine_among(&[french, ("shop.co.uk", Lang::DE, 0.05, 200)]) < 0.1);
}

#[test]
fn a_flood_of_small_sites_neither_grows_the_table_nor_pushes_out_a_large_site() {
    let mut table = SiteTable::<64>::default();
    let large = Tally { pairs: 5, lean_steps: 70 };
    table.add(3, large);
    (100..10_000).for_each(|site| table.add(site, Tally { pairs: 1, lean_steps: 1 }));
    assert_eq!((table.slots.len(), table.tally(3), table.tally(9999).pairs), (64, large, 1));
}
