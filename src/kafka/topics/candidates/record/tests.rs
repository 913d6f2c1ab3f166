//! Reads the stored fixture, and damaged copies of it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bitextd_core::weigh::{WeighRules, Weigher};
use serde_json::Value;

use super::*;

/// The records of `candidates` in a fixture, each with the JSON of its pairs.
fn fixture(json: &str) -> Vec<(Vec<u8>, Vec<Value>)> {
    let fixture: Value = serde_json::from_str(json).unwrap();
    let record = |record: &Value| {
        let pairs = record["pairs"].as_array().cloned().unwrap_or_default();
        (STANDARD.decode(record["value"].as_str().unwrap()).unwrap(), pairs)
    };
    fixture["candidates"].as_array().unwrap().iter().map(record).collect()
}

fn version_1() -> Vec<(Vec<u8>, Vec<Value>)> {
    fixture(include_str!("../../../../../tests/kafka/fixtures/version-1.json"))
}

fn version_2() -> Vec<(Vec<u8>, Vec<Value>)> {
    fixture(include_str!("../../../../../tests/kafka/fixtures/version-2.json"))
}

fn encode(record: &CandidatesRecord) -> Vec<u8> {
    match record {
        CandidatesRecord::Command(command) => command.encode(),
        CandidatesRecord::Pairs { entered, candidates } => {
            let head = encode_head(&candidates[0].pair, *entered);
            candidates.iter().fold(head, |record, candidate| append_pair(candidate, record))
        }
    }
}

#[test]
fn records_of_both_versions_are_read_and_those_of_version_2_are_written_as_they_were() {
    let mut commands = 0;
    for (bytes, pairs) in [version_1(), version_2()].concat() {
        let record = decode_record(&bytes).unwrap();
        let rewritten = encode(&record);
        assert_eq!(format!("{:?}", decode_record(&rewritten).unwrap()), format!("{record:?}"));
        assert!(bytes.starts_with(b"btx\x01") || rewritten == bytes);
        let CandidatesRecord::Pairs { candidates, .. } = record else {
            commands += 1;
            continue;
        };
        assert_eq!(candidates.len(), pairs.len());
        for (Candidate { pair, .. }, expected) in candidates.iter().zip(pairs) {
            let read: Value = serde_json::from_str(&serde_json::to_string(pair).unwrap()).unwrap();
            for field in ["id", "doc", "src", "tgt", "src_sents", "score", "meta", "src_url", "links"] {
                assert_eq!(read[field], expected[field], "{field}");
            }
        }
    }
    assert!(commands >= 8);
}

#[test]
fn a_candidate_keeps_its_script_its_region_its_flags_and_the_settings_that_judged_it() {
    let mut record = decode_record(&version_2()[0].0).unwrap();
    let CandidatesRecord::Pairs { candidates, .. } = &mut record else { panic!("it starts with pairs") };
    candidates[0].pair.src_tag = Some("de-CH".parse().unwrap());
    candidates[0].pair.flags = bitextd_core::record::Flag::ALL.to_vec();
    for Candidate { pair, .. } in candidates {
        pair.settings = Some(decode_json(r#"{"filter.min_score":0.7}"#).unwrap());
    }
    let written = format!("{record:?}");
    assert_eq!(format!("{:?}", decode_record(&encode(&record)).unwrap()), written);
}

#[test]
fn a_candidate_keeps_its_own_machine_and_its_cap_keys_and_an_old_one_has_a_quality() {
    let mut record = decode_record(&version_1()[0].0).unwrap();
    let CandidatesRecord::Pairs { candidates, .. } = &mut record else { panic!("it starts with pairs") };
    let Candidate { pair, cap_keys, .. } = &mut candidates[0];
    assert_eq!((pair.machine, pair.quality), (None, Some(quality_of(pair.score, None))));
    pair.set_machine_alone(0.7);
    *cap_keys = Some(bitextd_core::score::CapKeys { sentences: [1, 2], frames: vec![3, u32::MAX] });
    let written = format!("{record:?}");
    assert_eq!(format!("{:?}", decode_record(&encode(&record)).unwrap()), written);
}

#[test]
fn a_newer_record_is_told_from_a_stray_one() {
    assert_eq!(decode_record(b"btx\x03anything").err(), Some(DecodeError::Newer(3)));
    let (record, _) = &version_2()[0];
    let pair_with_a_later_extension = [record, &b"\x01\x1f"[..]].concat();
    for later in [&b"btx\x02\x01\x1f"[..], b"btx\x02\x00\x1f", &pair_with_a_later_extension] {
        assert_eq!(decode_record(later).err(), Some(DecodeError::UnknownAddition));
    }
    for stray in [&b""[..], b"btx", b"btx is a word", b"btx\x01\x09", b"{}"] {
        assert_eq!(decode_record(stray).err(), Some(DecodeError::Foreign));
    }
}

#[test]
fn damaged_bytes_never_panic_and_what_is_read_from_them_can_be_weighed_and_published() {
    let records = [version_1(), version_2()].concat();
    let mut random = fastrand::Rng::with_seed(1);
    let rules = WeighRules::new(&Default::default(), &Default::default(), Default::default());
    let mut weigher = Weigher::new(rules);
    let mut readable = 0;
    for offset in 0..5000 {
        let mut bytes = random.choice(&records).unwrap().0.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            match random.u8(..4) {
                0 => bytes.truncate(at + 1),
                1 => drop(bytes.splice(at..at, [0xff; 9])),
                _ => bytes[at] = random.u8(..),
            }
        }
        if let Ok(CandidatesRecord::Pairs { mut candidates, .. }) = decode_record(&bytes) {
            readable += 1;
            weigher.apply(weigher.plan_admissions(&mut candidates, offset));
            candidates.iter().for_each(|one| drop(serde_json::to_vec(&one.pair).unwrap()));
        }
    }
    assert!(readable > 100, "{readable}");
}
