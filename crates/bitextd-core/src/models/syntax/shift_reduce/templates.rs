//! The features of a parser state. They are part of the model format: a change needs a new version.

use super::features::{Atom, Feature, atom, features, join};
use super::state::ParserState;
use super::word::TaggedWord;

/// What taking the second tag of a word adds to the score of shifting it.
pub fn retag_features(word: &TaggedWord, doubt: Atom) -> [Feature; 4] {
    let [best, second] = word.readings;
    features! { from 201: [doubt] [best.tag, second.tag] [word.word, second.tag] [doubt, second.tag] }
}

/// Visits the core features of a state, and then, for a `rich` model, the further ones.
///
/// `s0`, `s1` and `s2` are the stack from its top, `h0` and `h1` their heads, and `b0`, `b1` and `b2`
/// the words to come. A name that ends in `t` is a tag, in `r` a role, and in `w` a word. `first` is the
/// first word under `s0`, `last` its last one, `before` the word before it, and `inner` that before its head.
#[rustfmt::skip]
#[inline]
pub fn state_features(
    states: &[ParserState],
    number: usize,
    words: &[TaggedWord],
    rich: bool,
    mut visit: impl FnMut(&[Feature]),
) {
    let state = &states[number];
    let under = &states[state.below];
    let s0 = &state.top;
    let s1 = &under.top;
    let s2 = &states[under.below].top;
    let h0 = &words[s0.head];
    let h1 = &words[s1.head];
    let [b0, b1, b2] = std::array::from_fn(|n| &words[state.next + n]);
    let first = &words[s0.start];
    let before = &words[s0.start.saturating_sub(1)];
    let tag = |word: &TaggedWord| word.readings[0].tag;

    let s0w = h0.word;
    let s1w = h1.word;
    let [s0t, s1t, s2t] = [s0.reading.tag, s1.reading.tag, s2.reading.tag];
    // A mark hides what follows it from most features.
    let unless_mark = |word: &TaggedWord, fact: Atom| if word.gap == 0 { fact } else { word.gap };
    let b0w = unless_mark(b0, b0.word);
    let b0t = unless_mark(b0, tag(b0));
    let b0r = unless_mark(b0, b0.readings[0].role);
    let b1t = if b0.gap == 0 { unless_mark(b1, tag(b1)) } else { tag(b0) };
    let gap = first.gap;
    let pair = join(join(s0t, s1t), gap);
    let distance = atom(match s0.head - s1.head {
        near @ 0..5 => near as u32,
        far => 3 + far.ilog2().min(5),
    });
    let gaps_between = h1.gaps_ahead.saturating_sub(h0.gaps_ahead);
    let verbs_between = h1.verbs_ahead.saturating_sub(h0.verbs_ahead);
    let between = atom(gaps_between.min(3) << 2 | verbs_between.min(3));
    let nothing_under_s1 = u32::from(under.below == 0);
    let remaining = atom(b0.verbs_ahead.min(2) << 3 | b0.gaps_ahead.min(3) << 1 | nothing_under_s1);
    let depth_against = |other: &TaggedWord| h0.bracket_depth.cmp(&other.bracket_depth) as i32;
    let nesting = atom((depth_against(h1) * 3 + depth_against(b0)) as u32);
    let s0_left = atom(s0.left.kinds);
    let s1_left = atom(s1.left.kinds);

    visit(&features! { from 1:
        [s0w, s0t] [s1w, s1t, gap] [s0t, h0.ending] [s1t, h1.ending] [s0t, h0.fine_class] [s1t, h1.fine_class]
        [s0w, s1w] [s0w, s1t, gap] [s0t, s1w] [s0w, b0r] [s0t, b0w] [h0.coarse_class, h1.coarse_class, gap]
        [pair, b0r] [pair, s2.reading.role, words[s1.start].gap] [s0t, b0t, b1t] [pair, s2t, b0t]
        [pair, distance] [pair, between] [pair, b0.gap, b0.clause] [s0t, b0t, b1.landmark] [pair, remaining]
        [nesting, gap, b0.gap] [s0t, b0.gap, b0.coarse_class]
        [pair, s0.left.outer_role] [pair, s0.right.outer_role] [pair, s1.left.outer_role]
        [pair, s1.right.outer_role]
        [s1w, s0.marker] [pair, s0.marker, s1.marker] [s0t, s0.left.outer_role, b0r]
        [pair, s0_left] [pair, s1_left] [pair, tag(before), tag(first)] [pair, b0t, b1t]
        [s0w, s0.left.outer_role] [s0t, s0.left.outer_tag, s0.left.second_role]
    });
    if !rich {
        return;
    }
    let s0_right = atom(s0.right.kinds);
    let s1_right = atom(s1.right.kinds);
    let last = &words[state.next - 1];
    let inner = &words[s0.head.saturating_sub(1)];
    visit(&features! { from 101:
        [b0.word, b0.gap] [b1.word] [pair] [s0.reading.role, s1.reading.role] [h0.ending, pair]
        [h1.ending, pair]
        [pair, h0.shape, h1.shape] [h0.ending, h1.ending] [h0.ending, b0t] [s0t, b0.ending, b0t]
        [pair, b0t] [pair, s2t] [s0t, b0t, b1t, tag(b2)] [s0t, b0r, b1.readings[0].role]
        [s0t, b0t, b1.clause] [pair, b0.gap, b0.landmark] [gap, b0.gap, b0.next_verb] [gap, b0.gap, b0.word]
        [pair, s0.left.outer_tag] [pair, s0.right.outer_tag] [pair, s1.left.outer_tag]
        [pair, s1.right.outer_tag]
        [s0t, s0.left.outer_word] [s0w, s1.marker] [s1w, s1.left.outer_tag] [s1w, s1.right.outer_tag]
        [pair, s0.left.outer_tag, s1.left.outer_tag] [pair, s0_left, s1_left]
        [s1t, s1.left.outer_tag, s1.left.second_role] [pair, s1_right] [s0t, s0_right, b0t] [s0w, s0_right]
        [pair, last.readings[0].role, b0t] [pair, tag(&words[s1.head + 1]), tag(inner)] [s0t, before.word]
        [pair, words[s1.start.saturating_sub(1)].readings[0].role] [pair, inner.word] [gap, h0.opener]
        [gap, h1.opener]
        [pair, words[s1.head.saturating_sub(1)].word] [s0t, b0t, b1.word] [pair, s0.marker] [pair, s1.marker]
        [s0t, s0.marker, b0t]
    });
}
