//! Restores: from journals of older releases, from compacted ones and from damaged ones.

use super::*;
use crate::text::Words;
use crate::weigh::graph::tests::random_phrases;

/// A fixture has a line for each record: the key and the value in hexadecimal, or `-` for a tombstone.
const VERSION_1: &str = include_str!("journal-v1.txt");
/// The first release kept a pair from each of `https://www.Bücher.example/de`, `https://xn--bcher-kva.example/de`
/// and `www.münchen.example/hafen`. Then `bücher.example` was withdrawn, which caught only the first.
const VERSION_1_WITH_UNICODE_BAN: &str = include_str!("journal-v1-unicode-ban.txt");
/// It holds [`small_history`].
const VERSION_2: &str = include_str!("journal-v2.txt");
/// It holds the same pairs and bans, as the last release before `graph.prior` wrote it.
const VERSION_2_WITHOUT_QUALITY: &str = include_str!("journal-v2-without-quality.txt");

const SENTENCES: [(&str, &str); 6] = [
    ("Der Hafen ist leer .", "The harbour is empty ."),
    ("Der Zug ist voll .", "The train is full ."),
    ("Gleis 4 ist gesperrt .", "Platform 4 is closed ."),
    ("Der Zug ist rot .", "The train is red ."),
    ("Niemand wartet", "Nobody waits"),
    ("Der Zug ist rot und leer", "The train is red and empty"),
];

fn sentence((german, english): (&str, &str)) -> Candidate {
    let first = Words::presplit(german);
    let second = Words::presplit(english);
    let links: Vec<_> = (0..first.len() as u16).map(|n| (n, n)).collect();
    let pair = Pair::new("doc".into(), Lang::DE, Lang::EN, german.into(), english.into());
    on_host("rail.test", Candidate::new(pair, Some(Fingerprint::of(&first, &second, &links, 2))))
}

fn notes() -> HeadNotes {
    [("scored.id".to_owned(), "7".to_owned())].into()
}

/// Gives a deployment whose journal has entries of every kind.
fn small_history() -> TestDeployment {
    let mut deployment = TestDeployment::new(rules(4, 5));
    for (number, pair) in SENTENCES.into_iter().enumerate() {
        let mut new = sentence(pair);
        if number == 3 {
            new.pair.score = 0.5;
            new.pair.set_machine_alone(0.2);
        }
        deployment.feed(vec![new]);
    }
    let id = |number: usize| sentence(SENTENCES[number]).pair.id;
    deployment.change_bans(&ban_site("gone.test"));
    deployment.change_bans(&ban_ids(&[id(4)]));
    deployment.change_bans(&ban_published("gone.test", &[id(0)]));
    deployment.change_bans(&ban_published("back.test", &[id(1)]));
    deployment.change_bans(&lift_site("back.test"));
    deployment.commit(deployment.weigher.plan_notes(notes(), 8));
    deployment.settle();
    deployment
}

fn restore_error(deployment: &TestDeployment, journal: &[JournalRecord]) -> String {
    restored(&deployment.rules, journal).err().expect("the damage is noticed").to_string()
}

fn bytes_of_hex(hex: &str) -> Vec<u8> {
    (0..hex.len()).step_by(2).map(|start| u8::from_str_radix(&hex[start..start + 2], 16).unwrap()).collect()
}

/// `offset` is the one that the fixture's last head has.
fn restored_from_fixture(fixture: &str, offset: i64) -> TestDeployment {
    let mut deployment = TestDeployment { offset, ..TestDeployment::new(rules(4, 5)) };
    for line in fixture.lines() {
        let (key, value) = line.split_once(' ').unwrap();
        deployment.journal.push((bytes_of_hex(key), (value != "-").then(|| bytes_of_hex(value))));
    }
    deployment.restart();
    deployment
}

#[test]
fn a_unicode_ban_of_version_1_refuses_both_spellings() {
    let mut deployment = restored_from_fixture(VERSION_1_WITH_UNICODE_BAN, 7);
    for url in ["https://bücher.example/", "www.BÜCHER.example/a", "https://shop.xn--bcher-kva.example/"] {
        let mut new = candidate(1, 0, vec![]);
        new.pair.src_url = Some(url.into());
        assert_eq!(deployment.feed(vec![new]), [[Reason::Withdrawn]], "{url}");
    }
    assert_eq!(deployment.feed(vec![on_host("bucher.example", candidate(1, 0, vec![]))]), [[]]);
}

#[test]
fn live_pairs_of_version_1_are_withdrawn_by_the_other_spelling_of_their_host() {
    let mut deployment = restored_from_fixture(VERSION_1_WITH_UNICODE_BAN, 7);
    assert_eq!(deployment.weigher.figures()[0].pairs, 2);
    for (site, pairs_left) in
        [("bücher.example", 1), ("xn--bcher-kva.example", 1), ("xn--mnchen-3ya.example", 0)]
    {
        deployment.change_bans(&ban_site(site));
        deployment.compact(usize::MAX);
        deployment.restart();
        assert_eq!(deployment.weigher.figures()[0].pairs, pairs_left, "{site}");
    }
    assert_eq!(deployment.ban_list().sites().len(), 2);
}

#[test]
fn bans_of_version_1_are_lifted_though_their_pairs_name_no_site() {
    let mut deployment = restored_from_fixture(VERSION_1_WITH_UNICODE_BAN, 7);
    deployment.change_bans(&lift_site("xn--bcher-kva.example"));
    let left: Vec<_> = deployment.ban_list().pairs().collect();
    assert!(matches!(left[..], [BannedPair { cause: BanCause::Unknown, .. }]));
    deployment.change_bans(&BanChange::LiftPairs(vec![left[0].id]));
    deployment.compact(usize::MAX);
    deployment.restart();
    let mut again = on_host("www.bücher.example", candidate(1, 0, vec![]));
    again.pair.id = left[0].id;
    assert_eq!(deployment.feed(vec![again]), [[]]);
    assert!(deployment.ban_list().is_empty());
}

#[test]
fn the_same_history_still_writes_the_journal_of_version_2() {
    let hex = |bytes: &[u8]| bytes.iter().map(|byte| format!("{byte:02x}")).collect::<String>();
    let line =
        |(key, value): &JournalRecord| format!("{} {}\n", hex(key), value.as_deref().map_or("-".into(), hex));
    let written: String = small_history().journal.iter().map(line).collect();
    assert!(written == VERSION_2, "the journal is now:\n{written}");
}

#[test]
fn a_journal_of_version_2_opens_with_its_notes_causes_and_lifted_pairs() {
    for fixture in [VERSION_2, VERSION_2_WITHOUT_QUALITY] {
        let mut deployment = restored_from_fixture(fixture, 8);
        assert_eq!(deployment.weigher.notes(), notes());
        deployment.change_bans(&lift_site("gone.test"));
        let again = [SENTENCES[1], SENTENCES[0], SENTENCES[4], SENTENCES[5]].map(sentence);
        use Reason::*;
        assert_eq!(deployment.feed(again.into()), [vec![], vec![], vec![Withdrawn], vec![Duplicate]]);
    }
}

#[test]
fn pairs_that_were_stored_with_no_quality_count_as_usual_ones_under_the_quality_prior() {
    let mut deployment = restored_from_fixture(VERSION_2_WITHOUT_QUALITY, 8);
    deployment.rules.graph = graph::Settings {
        prior: graph::Prior::Quality,
        damping: 0.0,
        length_exponent: 0.0,
        max_pairs: 9,
        ..Default::default()
    };
    deployment.restart();
    let mut poor = candidate(1, 0, vec![]);
    poor.pair.quality = Some(0.25);
    deployment.feed(vec![poor.clone()]);
    deployment.settle();
    // The fixture has three live pairs.
    assert!((deployment.weights[&poor.pair.id] - 0.25 / ((3.0 * 0.75 + 0.25) / 4.0)).abs() < 1e-4);
}

#[test]
fn a_journal_of_version_1_goes_on_in_version_2_with_nothing_rewritten() {
    let mut deployment = restored_from_fixture(VERSION_1, 8);
    let figures = deployment.weigher.figures();
    assert!(deployment.weigher.notes().is_empty());
    deployment.commit(deployment.weigher.plan_notes(notes(), 8));
    deployment.restart();
    assert_eq!(deployment.weigher.figures(), figures);

    deployment.feed(vec![candidate(1, 0, vec![1])]);
    deployment.compact(usize::MAX);
    deployment.restart();
    let versions: Vec<u8> =
        deployment.journal.iter().filter_map(|(_, value)| Some(value.as_ref()?[0])).collect();
    assert!(versions.contains(&1) && versions.contains(&2));
    let (key, value) = deployment.journal.last().unwrap();
    let head = HeadSummary { next_offset: 9, published_pairs: 7, revisions: 4, notes: notes() };
    assert_eq!(HeadSummary::read(key, value.as_deref()), Ok(Some(head)));
}

#[test]
fn a_journal_of_version_1_opens_and_still_knows_its_pairs() {
    let mut deployment = restored_from_fixture(VERSION_1, 8);
    let phrase_vertices = deployment.weigher.figures()[0].phrases;
    let variant = ("GLEIS 12 IST GESPERRT", "platform 12 is closed !");
    let again = [SENTENCES[1], SENTENCES[4], variant, ("gesperrt", "closed")].map(sentence);
    use Reason::*;
    assert_eq!(
        deployment.feed(again.into()),
        [vec![Duplicate], vec![Withdrawn], vec![NearDuplicate], vec![]]
    );
    assert_eq!(
        deployment.weigher.figures()[0].phrases,
        phrase_vertices + 1,
        "phrases are hashed as they were"
    );
    assert_eq!(deployment.feed(vec![on_host("gone.test", sentence(SENTENCES[0]))]), [[Withdrawn]]);
}

#[test]
fn the_loss_of_any_entry_or_a_change_to_it_is_noticed() {
    let mut deployment = small_history();
    deployment.compact(usize::MAX);
    assert!(deployment.journal.len() >= 8);
    for index in 0..deployment.journal.len() {
        let mut journal = deployment.journal.clone();
        *journal[index].1.as_mut().unwrap().last_mut().unwrap() ^= 0x80;
        assert!(restore_error(&deployment, &journal).contains("damaged"));
        journal.remove(index);
        assert!(restore_error(&deployment, &journal).contains("damaged"));
    }
}

#[test]
fn a_journal_from_a_newer_release_says_so() {
    let later_version = (vec![9, 9], Some(vec![3, 9]));
    let later_extension = (vec![0], Some(vec![2, 1, 9, 9]));
    let later_fact = (vec![9, 9], Some(vec![2, 0, 9]));
    let later_tombstone = (vec![9, 9], None);
    for entry in [later_version, later_extension, later_fact, later_tombstone] {
        let mut deployment = small_history();
        deployment.journal.push(entry);
        assert!(restore_error(&deployment, &deployment.journal).contains("newer release"));
    }
}

#[test]
fn no_bytes_make_a_restore_panic() {
    let deployment = small_history();
    let mut random = fastrand::Rng::with_seed(1);
    let refused = (0..1500).filter(|_| {
        let mut journal = deployment.journal.clone();
        let (key, value) = &mut journal[random.usize(..deployment.journal.len())];
        let bytes = value.as_mut().filter(|_| random.bool()).unwrap_or(key);
        let index = random.usize(..bytes.len());
        bytes.splice(index..index + 1, std::iter::repeat_with(|| random.u8(..)).take(index % 7));
        restored(&deployment.rules, &journal).is_err()
    });
    assert!(refused.count() > 1000);
}

#[test]
fn a_restore_that_compaction_overtakes_ends_in_the_same_state() {
    let deployment = long_history();
    let key_of = |index: usize| &deployment.journal[index].0;
    let last_index_of_key: BTreeMap<_, _> =
        (0..deployment.journal.len()).map(|index| (key_of(index), index)).collect();
    for records_read in (0..deployment.journal.len()).step_by(397) {
        let seen = (0..deployment.journal.len())
            .filter(|&index| index < records_read || last_index_of_key[key_of(index)] == index);
        let journal: Vec<_> = seen.map(|index| deployment.journal[index].clone()).collect();
        let sizes = |weigher: &Weigher| {
            let figures = weigher.figures()[0];
            [figures.pairs, figures.phrases, figures.remembered]
        };
        assert_eq!(sizes(&restored(&deployment.rules, &journal).unwrap()), sizes(&deployment.weigher));
    }
}

fn long_history() -> TestDeployment {
    let mut deployment = TestDeployment::new(rules(50, 80));
    let mut random = fastrand::Rng::with_seed(1);
    for first in (0..1500).step_by(30) {
        deployment.feed(
            (first..first + 30).map(|class| candidate(class, 0, random_phrases(&mut random))).collect(),
        );
        deployment.settle();
    }
    deployment
}

#[test]
fn the_compacted_journal_is_in_proportion_to_the_state() {
    let mut deployment = long_history();
    deployment.compact(usize::MAX);
    assert!((81..=80 + 50 + 1).contains(&deployment.journal.len()), "{}", deployment.journal.len());
}
