//! The caps on templates and rivals: what they find in text, and how their counts follow the live pairs.

use std::sync::LazyLock;

use super::*;
use crate::score::CapKeys;
use crate::score::models::Models;
use crate::text::{Words, near_key};

/// Each has its English, German and Chinese name.
const TOWNS: &str = "Berlin,Berlin,柏林;Munich,München,慕尼黑;Paris,Paris,巴黎;London,London,伦敦;Rome,Rom,罗马;\
    Vienna,Wien,维也纳;New York,New York,纽约;Beijing,Peking,北京;Lisbon,Lissabon,里斯本;Prague,Prag,布拉格;\
    Warsaw,Warschau,华沙;Milan,Mailand,米兰;Cologne,Köln,科隆;Nice,Nizza,尼斯;Oslo,Oslo,奥斯陆;Tokyo,Tokio,东京;\
    Hong Kong,Hongkong,香港;St. Petersburg,Sankt Petersburg,圣彼得堡;Athens,Athen,雅典;Dublin,Dublin,都柏林";
const GOODS: &str = "lamps chairs tables shoes hats coats boots gloves rings clocks spoons forks plates cups \
    towels pillows blankets curtains carpets mirrors candles baskets buckets ladders hammers nails ropes tents \
    bicycles helmets kettles ovens sofas shelves desks pens pencils brushes combs razors wallets belts scarves \
    socks shirts skirts dresses jackets umbrellas suitcases toys dolls kites drums flutes guitars violins pianos";

fn from_text(lang: Lang, foreign: &str, english: &str) -> Candidate {
    static MODELS: LazyLock<Models> = LazyLock::new(Models::default);
    let pair = Pair::new("doc".into(), lang, Lang::EN, foreign.into(), english.into());
    let sides = [&Words::new(foreign, lang), &Words::new(english, Lang::EN)];
    let cap_keys = CapKeys::of(sides, &MODELS.for_langs(pair.langs()).judge.look_up(sides));
    let fingerprint = Fingerprint { near_key: near_key(foreign, english), tokens: 2, phrases: Vec::new() };
    Candidate { cap_keys: Some(cap_keys), ..Candidate::new(pair, Some(fingerprint)) }
}

/// Fills in `{a}` and `{b}` with every two towns.
fn town_pairs(lang: Lang, foreign: &str, english: &str) -> Vec<Candidate> {
    let towns: Vec<Vec<&str>> = TOWNS.split(';').map(|town| town.split(',').collect()).collect();
    let foreign_column = if lang == Lang::DE { 1 } else { 2 };
    let mut candidates = Vec::new();
    for a in &towns {
        for b in towns.iter().filter(|b| *b != a) {
            let fill = |text: &str, column: usize| text.replace("{a}", a[column]).replace("{b}", b[column]);
            candidates.push(from_text(lang, &fill(foreign, foreign_column), &fill(english, 0)));
        }
    }
    candidates
}

fn goods_pairs(english: &str) -> Vec<Candidate> {
    let pair =
        |good: &str| from_text(Lang::DE, &format!("Ware {}", good.repeat(2)), &english.replace("{}", good));
    GOODS.split_whitespace().map(pair).collect()
}

fn with_dedupe(dedupe: dedupe::Settings) -> TestDeployment {
    TestDeployment::new(WeighRules { dedupe, ..rules(1000, 1000) })
}

/// Every pair that is not kept must have this reason alone.
fn kept_of(deployment: &mut TestDeployment, candidates: Vec<Candidate>, reason: Reason) -> usize {
    let reasons = deployment.feed(candidates);
    assert!(reasons.iter().all(|reasons| reasons.is_empty() || *reasons == [reason]));
    reasons.iter().filter(|reasons| reasons.is_empty()).count()
}

#[test]
fn a_template_of_names_is_capped_wherever_they_stand_and_however_they_are_translated() {
    for (lang, foreign, english) in [
        (Lang::DE, "Günstige Flüge von {a} nach {b}", "Cheap flights from {a} to {b}"),
        (Lang::DE, "Günstige Flüge von {a} nach {b}", "Cheap Flights From {a} To {b}"),
        (Lang::DE, "{a} nach {b}: Züge ab 19 Euro", "{a} to {b}: trains from 19 euros"),
        (Lang::ZH, "从{a}到{b}的廉价航班", "Cheap flights from {a} to {b}"),
        (Lang::ZH, "{a}距离{b}有多远？", "How far is {a} from {b}?"),
        (Lang::ZH, "立即预订从{a}到{b}的火车票。", "Book your train ticket from {a} to {b} today and save."),
    ] {
        let candidates = town_pairs(lang, foreign, english);
        assert_eq!(candidates.len(), 380);
        let kept = kept_of(&mut with_dedupe(Default::default()), candidates, Reason::Template);
        assert!((20..=40).contains(&kept), "{kept} of {english}");
    }
}

#[test]
fn a_slot_for_common_words_is_capped_only_in_a_frame_that_is_no_stock_phrase() {
    let kept =
        |english| kept_of(&mut with_dedupe(Default::default()), goods_pairs(english), Reason::Template);
    for english in ["Buy cheap {} online.", "We deliver all {} to your door within a week, free of charge."] {
        assert!((20..=35).contains(&kept(english)), "{} of {english}", kept(english));
    }
    for english in ["I like {}.", "Where are the {}?", "Add {}"] {
        assert_eq!(kept(english), GOODS.split_whitespace().count(), "{english}");
    }
}

fn rivals(is_english_shared: bool) -> Vec<Candidate> {
    let shared = "Please read our delivery terms before ordering.";
    let pair = |good| match is_english_shared {
        true => from_text(Lang::DE, good, shared),
        false => from_text(Lang::DE, shared, good),
    };
    GOODS.split_whitespace().map(pair).collect()
}

#[test]
fn translations_of_one_sentence_are_capped_on_either_side_and_are_no_template() {
    for is_english_shared in [true, false] {
        for max_per_sentence in [8, 30] {
            let mut deployment = with_dedupe(dedupe::Settings { max_per_sentence, ..Default::default() });
            let kept = kept_of(&mut deployment, rivals(is_english_shared), Reason::Rival);
            assert_eq!(kept, max_per_sentence as usize);
        }
    }
}

#[test]
fn nothing_is_capped_without_dedupe_or_with_caps_of_0() {
    let no_dedupe = dedupe::Settings { enabled: false, ..Default::default() };
    let no_caps = dedupe::Settings { max_per_template: 0, max_per_sentence: 0, ..Default::default() };
    for dedupe in [no_dedupe, no_caps] {
        let candidates = [rivals(true), goods_pairs("Buy cheap {} online.")].concat();
        assert!(with_dedupe(dedupe).feed(candidates).iter().all(Vec::is_empty));
    }
}

#[test]
fn a_withdrawal_frees_a_place_and_a_lift_brings_the_pair_back_all_the_same() {
    let mut deployment = with_dedupe(dedupe::Settings { max_per_sentence: 1, ..Default::default() });
    let [first, second, third] = [0, 1, 2].map(|n| rivals(true).swap_remove(n));
    assert_eq!(deployment.feed(vec![first.clone(), second.clone()]), [vec![], vec![Reason::Rival]]);
    deployment.change_bans(&ban_ids(&[first.pair.id]));
    assert_eq!(deployment.feed(vec![second]), [[]]);
    deployment.change_bans(&BanChange::LiftPairs(vec![first.pair.id]));
    deployment.announced.clear();
    assert_eq!(deployment.feed(vec![third, first]), [vec![Reason::Rival], vec![]]);
}

#[test]
fn verdicts_are_those_of_a_list_of_live_pairs_whatever_the_batches_aborts_and_restarts() {
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let max_live = [3, 12, 1000][random.usize(..3)];
        let dedupe = dedupe::Settings { max_per_template: 3, max_per_sentence: 2, ..Default::default() };
        let mut deployment = TestDeployment::new(WeighRules { dedupe, ..rules(max_live, 1000) });
        let mut live: Vec<[u32; 3]> = Vec::new();
        for batch_number in 0..20 {
            let mut batch = Vec::new();
            let mut expected = Vec::new();
            for n in 0..random.u64(..15) {
                let [own, other, frame] = [random.u32(1..40), random.u32(100..120), random.u32(200..204)];
                let count = |key| live.iter().filter(|keys| keys.contains(&key)).count();
                let reason = match (count(own), count(other), count(frame)) {
                    (0, _, 3..) => Some(Reason::Template),
                    (2.., _, _) | (_, 2.., _) => Some(Reason::Rival),
                    _ => None,
                };
                if reason.is_none() {
                    live.push([own, other, if count(own) == 0 { frame } else { 0 }]);
                    live.drain(..live.len().saturating_sub(max_live as usize));
                }
                expected.push(Vec::from_iter(reason));
                let cap_keys = Some(CapKeys { sentences: [own, other], frames: vec![frame] });
                batch.push(Candidate { cap_keys, ..candidate(100 * batch_number + n, 0, vec![]) });
            }
            drop(deployment.weigher.plan_admissions(&mut batch.clone(), 0));
            assert_eq!(deployment.feed(batch), expected, "seed {seed}");
            if random.bool() {
                deployment.compact(random.usize(..=deployment.journal.len()));
                deployment.restart();
            }
        }
    }
}
