//! The speech in SRT and WebVTT subtitles. Two files are cut into cues in different ways, so their
//! sentences are aligned as those of any two documents are.

use bitextd_core::language::Lang;

fn is_timing(line: &str) -> bool {
    line.split_once("-->").is_some_and(|(start, _)| {
        start.contains(':') && start.trim().chars().all(|c| c.is_ascii_digit() || ":,.".contains(c))
    })
}

pub fn starts_with_cue(head: &[u8]) -> bool {
    let text = String::from_utf8_lossy(&head[..head.len().min(200)]);
    text.starts_with("WEBVTT") || text.lines().filter(|line| !line.trim().is_empty()).take(2).any(is_timing)
}

/// The text of each cue, without its formatting. Each speaker in a cue counts as a cue.
fn cues(file: &str, lang: Option<Lang>) -> Vec<String> {
    let mut cues: Vec<String> = Vec::new();
    let mut is_in_cue = false;
    let mut lines = file.lines().map(str::trim).peekable();
    while let Some(line) = lines.next() {
        // The empty line before the number of the next cue is sometimes missing.
        let is_cue_number = line.parse::<u64>().is_ok() && lines.peek().is_some_and(|next| is_timing(next));
        if is_timing(line) {
            is_in_cue = true;
            cues.push(String::new());
        } else if line.is_empty() || is_cue_number {
            is_in_cue = false;
        } else if let Some(cue) = cues.last_mut().filter(|_| is_in_cue) {
            let line = without_formatting(line);
            match line.trim().strip_prefix(['-', '–']).filter(|rest| !rest.starts_with(char::is_numeric)) {
                Some(speech) => cues.push(speech.trim().into()),
                None if cue.is_empty() => *cue = line.trim().into(),
                None => cue.extend([lang.map_or(" ", Lang::sentence_joiner), line.trim()]),
            }
        }
    }
    cues.retain(|cue| !cue.is_empty());
    cues
}

/// A paragraph for each cue, or for each run of cues through which one sentence goes on.
pub fn spoken_text(file: &str, lang: Option<Lang>) -> String {
    let mut text = String::new();
    for cue in cues(file, lang) {
        let has_ended = text.ends_with(['.', '?', '!']) && !text.ends_with("...");
        let goes_on = text.ends_with(',') || !has_ended && cue.starts_with(char::is_lowercase);
        if !text.is_empty() {
            text.push(if goes_on { ' ' } else { '\n' });
        }
        text.push_str(&cue);
    }
    text
}

/// Takes out tags such as `<i>` and `{\an8}`.
fn without_formatting(line: &str) -> String {
    let mut text = String::new();
    let mut tag_start = None;
    for c in line.chars() {
        text.push(c);
        match c {
            '<' | '{' => tag_start = Some(text.len() - 1),
            '>' | '}' => {
                let Some(start) = tag_start.take() else { continue };
                let tag = &text[start..];
                if tag.starts_with("{\\") || tag.starts_with('<') && !tag.starts_with("< ") && c == '>' {
                    text.truncate(start);
                }
            }
            _ => {}
        }
    }
    text
}
