//! Tests that no text costs more than its length warrants, in bytes scanned and in bytes held.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use super::clean::clean;
use super::sentences::Sentences;
use super::steps;
use super::words::Words;
use crate::language::Lang;

thread_local! {
    static BYTES_HELD: Cell<isize> = const { Cell::new(0) };
    static MOST_BYTES_HELD: Cell<isize> = const { Cell::new(0) };
}

/// Keeps count of the bytes that each thread holds.
struct CountingAllocator;

#[global_allocator]
static ALLOCATOR: CountingAllocator = CountingAllocator;

fn note_growth(bytes: isize) {
    BYTES_HELD.set(BYTES_HELD.get() + bytes);
    MOST_BYTES_HELD.set(MOST_BYTES_HELD.get().max(BYTES_HELD.get()));
}

// SAFETY: every call is passed on to the system's allocator as it came.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        note_growth(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        note_growth(-(layout.size() as isize));
        unsafe { System.dealloc(pointer, layout) }
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        note_growth(new_size as isize - layout.size() as isize);
        unsafe { System.realloc(pointer, layout, new_size) }
    }
}

/// The most bytes that `work` holds at one time.
pub(crate) fn peak_bytes_of(work: impl FnOnce()) -> usize {
    BYTES_HELD.set(0);
    MOST_BYTES_HELD.set(0);
    work();
    MOST_BYTES_HELD.get() as usize
}

const FRAGMENTS: [&str; 40] = [
    ".", ". ", "!", "…", "。", ";", " ", "-", "*", "_", ")", "[", "[1]", "\"", "'", "»", "<", ">", "<a",
    "<B>", " b=c", "='", "&", "&amp;", "&#", "1", "1,", "३", "a", "Ende", "Die", "www.", "\u{301}",
    "\u{323}", "Ã ", "Ã©", "中", "年", "の", "กา",
];

/// Each is an opening, and a motif that is repeated after it.
const KNOWN_HARD_TEXTS: [(&str, &str); 12] = [
    ("", "1<sup>2</sup>"),
    ("", "<!--"),
    ("&", "amp;"),
    ("Ende.", "*"),
    ("", ". - "),
    ("", "- ! "),
    ("", "<a b=c"),
    ("", ")"),
    ("a", "\u{301}\u{323}"),
    ("", "Ã©"),
    ("", "中"),
    ("", "กา"),
];

fn random_text(random: &mut fastrand::Rng, most_fragments: usize) -> String {
    (0..random.usize(1..=most_fragments)).map(|_| FRAGMENTS[random.usize(..FRAGMENTS.len())]).collect()
}

fn repeated(opening: &str, motif: &str, bytes: usize) -> String {
    format!("{opening}{}Ende", motif.repeat(bytes / motif.len()))
}

/// Does to a paragraph what is done to a document before it is aligned.
fn read_paragraph(raw: &str, lang: Lang) {
    for sentence in Sentences::new(&clean(raw), lang) {
        Words::truncated(sentence, lang, 100);
    }
}

#[test]
fn the_bytes_scanned_are_a_small_multiple_of_any_text() {
    let langs = ["de", "zh", "ja", "th", "el"].map(|code| code.parse::<Lang>().unwrap());
    let mut random = fastrand::Rng::with_seed(15);
    let known = KNOWN_HARD_TEXTS.map(|(opening, motif)| (opening.to_owned(), motif.to_owned()));
    let drawn = (0..400).map(|_| (random_text(&mut random, 2), random_text(&mut random, 4)));
    for (n, (opening, motif)) in known.into_iter().chain(drawn).enumerate() {
        let text = repeated(&opening, &motif, 8_000);
        let scanned = steps::taken_by(|| read_paragraph(&text, langs[n % langs.len()]));
        assert!(scanned <= 80 * text.len(), "{opening:?} and {motif:?} repeated: {scanned} bytes scanned");
    }
}

#[test]
fn each_further_byte_of_text_takes_a_few_bytes_of_memory() {
    const BYTES: usize = 1 << 17;
    let mut random = fastrand::Rng::with_seed(16);
    let known = KNOWN_HARD_TEXTS.map(|(opening, motif)| (opening.to_owned(), motif.to_owned()));
    let drawn = (0..12).map(|_| (random_text(&mut random, 2), random_text(&mut random, 3)));
    for (opening, motif) in known.into_iter().chain(drawn) {
        // The dictionaries and the profile are loaded by a first, short text.
        let [_, shorter, longer] = [100, BYTES, 2 * BYTES].map(|bytes| {
            let text = repeated(&opening, &motif, bytes);
            peak_bytes_of(|| read_paragraph(&text, Lang::ZH))
        });
        assert!(
            longer <= shorter + 5 * BYTES,
            "{opening:?} and {motif:?} repeated: {shorter}, then {longer}"
        );
    }
}
