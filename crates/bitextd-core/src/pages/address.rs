//! A page's URL: its site, the form in which it is compared, and the languages that it names.

use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::language_names::language_named;
use crate::language::{Lang, LangTag};
use crate::public_suffix::registered_domain;

/// These stand between the parts of a URL that may name a language.
const SEPARATORS: [char; 6] = ['/', '.', '?', '&', '=', ';'];
const INDEX_FILES: [&str; 4] = ["index.html", "index.htm", "index.php", "index"];
/// A parameter with one of these names is there to choose the language.
const LANGUAGE_PARAMETERS: [&str; 6] = ["lang", "language", "locale", "hl", "lng", "l"];

pub struct Address {
    /// This is unset if the URL cannot be read even with a scheme put in front.
    url: Option<Url>,
    /// The URL without its scheme, `www.`, fragment, index file and final slash.
    pub plain: String,
}

impl Address {
    pub fn new(url: &str) -> Address {
        let has_authority = |parsed: &Url| !parsed.cannot_be_a_base();
        let parsed = Url::parse(url).ok().filter(has_authority).or_else(|| match url.starts_with('/') {
            true => Url::parse(&format!("file://{url}")).ok(),
            false => Url::parse(&format!("http://{url}")).ok(),
        });
        Address { plain: parsed.as_ref().map_or_else(|| url.to_owned(), plain_form), url: parsed }
    }

    /// The registered domain, since the versions of a page often lie on sibling hosts. Pages with no host
    /// all have the empty one.
    pub fn site(&self) -> &str {
        match self.url.as_ref().and_then(Url::domain).map(|host| host.trim_end_matches('.')) {
            Some(host) => registered_domain(host).unwrap_or(host),
            None => self.url.as_ref().and_then(Url::host_str).unwrap_or_default(),
        }
    }

    /// The key of the page that a link on this page leads to.
    pub fn key_of_link(&self, base: Option<&str>, target: &str) -> Option<u64> {
        let url = self.url.as_ref()?;
        let base = base.and_then(|base| url.join(base).ok());
        Some(key_of(&plain_form(&base.as_ref().unwrap_or(url).join(target).ok()?)))
    }

    /// The languages that a subdomain, a folder, a suffix or a parameter names. `/it/` may of course be about
    /// computers.
    pub fn named_languages(&self) -> impl Iterator<Item = LangTag> {
        let (subdomains, rest) = self.around_site();
        subdomains.split('.').chain(rest.split(SEPARATORS)).filter_map(language_named)
    }

    /// A hash of the URL without the parts that name `lang`. The versions of a page often share it.
    pub fn neutral_key(&self, lang: Lang) -> u64 {
        let names_lang = |part: &str| language_named(part).is_some_and(|tag| tag.lang == lang);
        let (subdomains, rest) = self.around_site();
        let mut kept: Vec<&str> = Vec::new();
        for part in subdomains.split('.').chain(rest.split(SEPARATORS)).filter(|part| !part.is_empty()) {
            if names_lang(part) {
                kept.pop_if(|name| LANGUAGE_PARAMETERS.contains(name));
                continue;
            }
            // The language may also end a name, as in `about_de` and `about-pt-br`.
            let mut suffixes = part.rmatch_indices(['-', '_']).take(2).map(|(at, _)| at).collect::<Vec<_>>();
            suffixes.retain(|at| names_lang(&part[at + 1..]));
            kept.push(&part[..suffixes.pop().unwrap_or(part.len())]);
        }
        if kept.len() > 1 && INDEX_FILES.contains(&&*kept[kept.len() - 2..].join(".")) {
            kept.truncate(kept.len() - 2);
        }
        key_of(&kept.join("/"))
    }

    /// What stands before and after the registered domain.
    fn around_site(&self) -> (&str, &str) {
        self.plain.split_once(self.site()).unwrap_or(("", &self.plain))
    }
}

/// The hash by which a URL in its plain form is looked up.
pub fn key_of(plain: &str) -> u64 {
    xxh3_64(plain.as_bytes())
}

fn plain_form(url: &Url) -> String {
    let host = url.host_str().unwrap_or_default();
    let port = url.port().map(|port| format!(":{port}")).unwrap_or_default();
    let path = match url.path().rsplit_once('/') {
        Some((folder, file)) if file.is_empty() || INDEX_FILES.contains(&file) => folder,
        _ => url.path(),
    };
    let query = url.query().map(|query| format!("?{query}")).unwrap_or_default();
    format!("{}{port}{path}{query}", host.strip_prefix("www.").unwrap_or(host))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_places_of_a_language_in_a_url_are_seen_through() {
        for (german, english) in [
            ("https://example.org/de/a/b.html", "http://www.example.org/en-US/a/b.html#top"),
            ("https://de.example.org/a/", "https://example.org/a/index.html"),
            ("https://example.org/a/index.de.html", "https://example.org/a/"),
            ("https://example.org/a_de.html", "https://example.org/a-en-gb.html"),
            ("https://example.org/a?id=4&lang=de", "https://example.org/a?id=4"),
            ("example.org/german/a", "example.org/english/a"),
        ] {
            let keys = [(german, Lang::DE), (english, Lang::EN)]
                .map(|(url, lang)| Address::new(url).neutral_key(lang));
            assert_eq!(keys[0], keys[1], "{german}");
        }
        let key = |url| Address::new(url).neutral_key(Lang::DE);
        assert_ne!(key("https://example.org/de/a?id=4"), key("https://example.org/de/a?id=5"));
        assert_ne!(key("https://example.org/it/a"), key("https://example.org/a"));
    }

    #[test]
    fn sibling_hosts_are_one_site_and_a_country_domain_names_no_language() {
        for (url, site) in [
            ("https://fr.shop.example.co.uk/a", "example.co.uk"),
            ("http://192.0.2.1:8000/", "192.0.2.1"),
            ("localhost:8000/a", "localhost"),
            ("/a/b.html", ""),
        ] {
            assert_eq!(Address::new(url).site(), site);
        }
        assert_eq!(Address::new("https://example.de/news").named_languages().count(), 0);
    }
}
