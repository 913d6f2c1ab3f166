//! The output records of some input lines, and beside them all that the later steps need to know of each.

use bitextd_core::record::{Invalid, Verdict};
use bitextd_core::score::Candidate;
use bitextd_core::settings::PipelineSettings;
use bitextd_core::weigh::SitePair;
use serde_json::value::{RawValue, to_raw_value};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

/// What stands in [`Columns::lang_pairs`] for an invalid record.
pub const NO_LANG_PAIR: u64 = 0;

/// A column has an entry for each record, unless it says otherwise. All keys are evenly spread hashes, and
/// those of repeats and phrase pairs differ from one language pair to the next.
#[derive(Default)]
pub struct Columns {
    /// A line of JSON for each record. `meta` and `settings` may have any shape, so they are JSON in a string.
    pub records: Vec<u8>,
    /// A hash of the language pair's label.
    pub lang_pairs: Vec<u64>,
    /// 1 for a pair that is kept unless it is a repeat or over a cap.
    pub has_passed: Vec<u8>,
    /// The keys of all records, end to end. A record's are in the order that `admission` describes.
    pub repeat_keys: Vec<u64>,
    pub repeat_key_counts: Vec<u32>,
    /// A key for each occurrence of a phrase pair, end to end. Within a record, equal ones are side by side.
    pub phrases: Vec<u64>,
    pub phrase_counts: Vec<u32>,
    pub length_discounts: Vec<f32>,
    /// The key of the site, and that of the site in this language pair. Both are 0 where no site has a say.
    pub site_keys: Vec<[u64; 2]>,
    /// What the pair adds to the tally of its site, if it is kept.
    pub lean_steps: Vec<i64>,
}

/// A record's entries in the columns that have one for each.
#[derive(Default)]
struct Row {
    lang_pair: u64,
    has_passed: bool,
    repeat_key_count: usize,
    phrase_count: usize,
    length_discount: f32,
    site_pair: Option<SitePair>,
}

impl Columns {
    pub fn push_invalid(&mut self, invalid: &Invalid) {
        self.push_row(invalid, Row { lang_pair: NO_LANG_PAIR, ..Row::default() });
    }

    pub fn push_candidate(&mut self, candidate: Candidate, settings: &PipelineSettings) {
        let Candidate { mut pair, fingerprint, cap_keys, .. } = candidate;
        let lang_pair = xxh3_64(pair.langs().to_string().as_bytes());
        let in_lang_pair = |key: u64| xxh3_64_with_seed(&key.to_le_bytes(), lang_pair);
        let mut row = Row {
            lang_pair,
            has_passed: pair.verdict == Verdict::Keep,
            site_pair: SitePair::of(&pair),
            ..Row::default()
        };
        if let Some(fingerprint) = fingerprint {
            row.length_discount = settings.graph.length_discount(fingerprint.tokens);
            row.phrase_count = fingerprint.phrases.len();
            self.phrases.extend(fingerprint.phrases.into_iter().map(in_lang_pair));
            // The pairs of an export have no keys of caps, and are not deduplicated again.
            if let Some(cap_keys) = cap_keys.filter(|_| settings.dedupe.enabled) {
                let key = settings.dedupe.key(pair.id.0, fingerprint.near_key);
                let exact_copy = xxh3_64_with_seed(&key.member.to_le_bytes(), key.class);
                let of_caps = cap_keys.sentences.into_iter().chain(cap_keys.frames).map(u64::from);
                let start = self.repeat_keys.len();
                self.repeat_keys.extend([key.class, exact_copy].into_iter().chain(of_caps).map(in_lang_pair));
                row.repeat_key_count = self.repeat_keys.len() - start;
            }
        }
        let in_string = |json: &RawValue| to_raw_value(json.get()).expect("text is JSON").into();
        pair.meta = pair.meta.as_deref().map(in_string);
        pair.settings = pair.settings.as_deref().map(in_string);
        self.push_row(&pair, row);
    }

    fn push_row(&mut self, record: &impl serde::Serialize, row: Row) {
        serde_json::to_writer(&mut self.records, record).expect("a record is JSON");
        self.records.push(b'\n');
        self.lang_pairs.push(row.lang_pair);
        self.has_passed.push(row.has_passed.into());
        self.repeat_key_counts.push(row.repeat_key_count as u32);
        self.phrase_counts.push(row.phrase_count as u32);
        self.length_discounts.push(row.length_discount);
        self.site_keys.push(row.site_pair.map_or([0; 2], |pair| [pair.site, pair.site_in_langs]));
        self.lean_steps.push(row.site_pair.map_or(0, |pair| pair.tally().lean_steps));
    }
}
