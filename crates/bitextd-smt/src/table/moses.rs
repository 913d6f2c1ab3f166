//! Moses' text format: `source ||| target ||| scores ||| links ||| counts`.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{Counts, Tally};

pub const SEPARATOR: &str = " ||| ";

/// A decoder takes logarithms, so nothing smaller is written.
const FLOOR: f32 = 1e-7;

/// As Moses' tokeniser writes the characters that have a meaning in its files.
pub fn escaped(word: &str) -> Cow<'_, str> {
    const ENTITIES: [(char, &str); 8] = [
        ('&', "&amp;"),
        ('|', "&#124;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('\'', "&apos;"),
        ('"', "&quot;"),
        ('[', "&#91;"),
        (']', "&#93;"),
    ];
    ENTITIES.iter().fold(word.into(), |word: Cow<str>, (mark, entity)| {
        if word.contains(*mark) { word.replace(*mark, entity).into() } else { word }
    })
}

/// Writes what follows the two phrases and their separators, with the first `columns` scores.
pub fn write_rest(
    out: &mut dyn Write,
    tally: &Tally,
    [source, target]: [&Counts; 2],
    columns: usize,
) -> io::Result<()> {
    for score in tally.columns(source, target).into_iter().take(columns).map(|score| score.clamp(FLOOR, 1.0))
    {
        if score < 1e-4 { write!(out, "{score:e} ") } else { write!(out, "{score} ") }?;
    }
    write!(out, "|||")?;
    tally.links().try_for_each(|(i, j)| write!(out, " {i}-{j}"))?;
    writeln!(out, "{SEPARATOR}{} {} {}", target.plain, source.plain, tally.counts.plain)
}
