use super::*;
use crate::text::Words;
use crate::weigh::graph::tests::random_phrases;

/// A line for each record: the key and the value in hexadecimal, or `-` for a tombstone.
const VERSION_1: &str = include_str!("journal-v1.txt");

const SENTENCES: [(&str, &str); 6] = [
    ("Der Hafen ist leer .", "The harbour is empty ."),
    ("Der Zug ist voll .", "The train is full ."),
    ("Gleis 4 ist gesperrt .", "Platform 4 is closed ."),
    ("Der Zug ist rot .", "The train is red ."),
    ("Niemand wartet", "Nobody waits"),
    ("Der Zug ist rot und leer", "The train is red and empty"),
];

fn sentence((german, english): (&str, &str)) -> Candidate {
    let (first, second) = (Words::presplit(german), Words::presplit(english));
    let links: Vec<_> = (0..first.len() as u16).map(|n| (n, n)).collect();
    let pair = Pair::new("doc".into(), Lang::DE, Lang::EN, german.into(), english.into());
    from("rail.test", Candidate::new(pair, Some(Fingerprint::of(&first, &second, &links, 2))))
}

/// It has entries of every kind.
fn small_history() -> Rig {
    let mut rig = Rig::new(rules(4, 5));
    for pair in SENTENCES {
        rig.feed(vec![sentence(pair)]);
    }
    rig.withdraw(&Withdrawal::Site("gone.test".parse().unwrap()));
    rig.withdraw(&Withdrawal::Pairs(vec![sentence(SENTENCES[4]).pair.id]));
    rig.settle();
    rig
}

fn damage(rig: &Rig, journal: &[Record]) -> String {
    restored(&rig.rules, journal).err().expect("the damage is noticed").to_string()
}

#[test]
fn a_journal_of_version_1_opens_and_still_knows_its_pairs() {
    let bytes = |hex: &str| -> Option<Vec<u8>> {
        (0..hex.len()).step_by(2).map(|at| u8::from_str_radix(hex.get(at..at + 2)?, 16).ok()).collect()
    };
    let lines = VERSION_1.lines().map(|line| line.split_once(' ').unwrap());
    let journal = lines.map(|(key, value)| (bytes(key).unwrap(), bytes(value))).collect();
    let mut rig = Rig { journal, offset: 8, ..Rig::new(rules(4, 5)) };
    rig.restart();
    let (shared, variant) =
        (rig.weigher.figures()[0].phrases, ("GLEIS 12 IST GESPERRT", "platform 12 is closed !"));
    let again = [SENTENCES[1], SENTENCES[4], variant, ("gesperrt", "closed")].map(sentence);
    use Reason::*;
    assert_eq!(rig.feed(again.into()), [vec![Duplicate], vec![Withdrawn], vec![NearDuplicate], vec![]]);
    assert_eq!(rig.weigher.figures()[0].phrases, shared + 1, "phrases are hashed as they were");
    assert_eq!(rig.feed(vec![from("gone.test", sentence(SENTENCES[0]))]), [[Withdrawn]]);
}

#[test]
fn the_loss_of_any_entry_or_a_change_to_it_is_noticed() {
    let mut rig = small_history();
    rig.compact(usize::MAX);
    assert!(rig.journal.len() >= 8);
    for at in 0..rig.journal.len() {
        let mut journal = rig.journal.clone();
        *journal[at].1.as_mut().unwrap().last_mut().unwrap() ^= 0x80;
        assert!(damage(&rig, &journal).contains("damaged"));
        journal.remove(at);
        assert!(damage(&rig, &journal).contains("damaged"));
    }
}

#[test]
fn a_journal_from_a_newer_release_says_so() {
    let mut rig = small_history();
    rig.journal.push((vec![9, 9], Some(vec![2, 9])));
    assert!(damage(&rig, &rig.journal).contains("newer release"));
}

#[test]
fn no_bytes_make_a_restore_panic() {
    let (rig, mut random) = (small_history(), fastrand::Rng::with_seed(1));
    let refused = (0..1500).filter(|_| {
        let mut journal = rig.journal.clone();
        let (key, value) = &mut journal[random.usize(..rig.journal.len())];
        let bytes = value.as_mut().filter(|_| random.bool()).unwrap_or(key);
        let at = random.usize(..bytes.len());
        bytes.splice(at..at + 1, std::iter::repeat_with(|| random.u8(..)).take(at % 7));
        restored(&rig.rules, &journal).is_err()
    });
    assert!(refused.count() > 1000);
}

#[test]
fn a_restore_that_compaction_overtakes_ends_in_the_same_state() {
    let rig = long_history();
    let key_of = |at: usize| &rig.journal[at].0;
    let last: BTreeMap<_, _> = (0..rig.journal.len()).map(|at| (key_of(at), at)).collect();
    for read in (0..rig.journal.len()).step_by(397) {
        let seen = (0..rig.journal.len()).filter(|&at| at < read || last[key_of(at)] == at);
        let journal: Vec<_> = seen.map(|at| rig.journal[at].clone()).collect();
        let [one, other] =
            [&restored(&rig.rules, &journal).unwrap(), &rig.weigher].map(|weigher| weigher.figures()[0]);
        assert_eq!((one.pairs, one.phrases, one.remembered), (other.pairs, other.phrases, other.remembered));
    }
}

fn long_history() -> Rig {
    let (mut rig, mut random) = (Rig::new(rules(50, 80)), fastrand::Rng::with_seed(1));
    for first in (0..1500).step_by(30) {
        rig.feed((first..first + 30).map(|class| candidate(class, 0, random_phrases(&mut random))).collect());
        rig.settle();
    }
    rig
}

#[test]
fn the_compacted_journal_is_in_proportion_to_the_state() {
    let mut rig = long_history();
    rig.compact(usize::MAX);
    assert!((81..=80 + 50 + 1).contains(&rig.journal.len()), "{}", rig.journal.len());
}
