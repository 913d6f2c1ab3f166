//! HTML files as `wget` leaves them: how they are told from other files, and what their URLs were.

use std::path::Path;

use bitextd_core::public_suffix::has_known_suffix;

/// So much of a file is looked at to tell whether it is HTML.
pub const HEAD_BYTES: usize = 1024;

pub fn has_html_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    [".html", ".htm", ".xhtml", ".shtml"].iter().any(|extension| name.ends_with(extension))
}

/// Whether the bytes start as a whole HTML document does. A corpus may well start with some other tag.
pub fn has_html_tags(bytes: &[u8]) -> bool {
    let head = bytes[..bytes.len().min(HEAD_BYTES)].to_ascii_lowercase();
    let mut rest = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&head).trim_ascii_start();
    while let Some(end) =
        [(&b"<?xml"[..], &b"?>"[..]), (&b"<!--"[..], &b"-->"[..])].iter().find_map(|(start, end)| {
            Some(memchr::memmem::find(rest.strip_prefix(*start)?, end)? + start.len() + end.len())
        })
    {
        rest = rest[end..].trim_ascii_start();
    }
    [&b"<!doctype html"[..], b"<html", b"<head>"].iter().any(|tag| rest.starts_with(tag))
}

/// The URL of a file under `root`, which is the path that the user named.
///
/// `wget` names a folder after each host. That may be `root`, a folder in it, or one above it. Without any,
/// the URL is that of the file.
pub fn url_of_file(root: &Path, file: &Path) -> String {
    let parts_of = |path: &Path| -> Vec<String> {
        path.iter().filter(|part| *part != "/").map(|part| part.to_string_lossy().into_owned()).collect()
    };
    let mut parts = parts_of(&root.canonicalize().unwrap_or_else(|_| root.to_owned()));
    let root_depth = parts.len();
    parts.extend(parts_of(file.strip_prefix(root).unwrap_or(file)));
    let folders = &parts[..parts.len().saturating_sub(1)];
    let nearest = [root_depth.wrapping_sub(1), root_depth];
    let is_host = |depth: &usize| folders.get(*depth).is_some_and(|name| looks_like_host(name));
    let is_public_host = |depth: &usize| is_host(depth) && has_known_suffix(&folders[*depth]);
    let host_depth = (nearest.into_iter().find(is_public_host))
        .or_else(|| nearest.into_iter().rev().find(is_host))
        .or_else(|| (0..root_depth).rev().find(is_public_host));
    let escaped = |parts: &[String]| parts.join("/").replace(' ', "%20").replace('#', "%23");
    match host_depth {
        Some(depth) => format!("http://{}", escaped(&parts[depth..])),
        None => format!("file:///{}", escaped(&parts)),
    }
}

fn looks_like_host(name: &str) -> bool {
    let host =
        name.split_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(name, |(host, _)| host);
    let is_domain = host.rsplit_once('.').is_some_and(|(before, last)| {
        !before.is_empty() && last.len() > 1 && last.chars().all(char::is_lowercase) && !before.contains(' ')
    });
    is_domain || host == "localhost" || host.parse::<std::net::Ipv4Addr>().is_ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_host_is_found_whichever_folder_of_a_mirror_is_named() {
        let file = Path::new("/absent/crawl.d/example.org/de/a b.html");
        for root in file.ancestors().take(4) {
            assert_eq!(url_of_file(root, file), "http://example.org/de/a%20b.html", "{root:?}");
        }
        let local = Path::new("/absent/localhost:8000/a.html");
        assert_eq!(url_of_file(Path::new("/absent"), local), "http://localhost:8000/a.html");
        assert_eq!(
            url_of_file(Path::new("/absent"), Path::new("/absent/v1.2/a.html")),
            "file:///absent/v1.2/a.html"
        );
    }
}
