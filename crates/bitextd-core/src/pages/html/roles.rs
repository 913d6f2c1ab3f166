//! What an element is for, as far as its name, its ARIA role, its classes and its id tell.

use super::start_tag::{Attribute, StartTag};
use super::tag::Tag;

/// Where an element has signs of several roles, the later one here wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Plain,
    /// The top of a page or of an article: a heading, among dates and names.
    Header,
    /// It has a name that themes give to the text of an article.
    LikelyMain,
    /// Probably no part of the text. But themes also give names such as `sidebar` to a whole layout.
    LikelyFurniture,
    /// A note or a warning, which belongs to the text though it is set aside.
    Note,
    /// Menus, comments and cookie notices, which are no part of the text however long they are.
    Furniture,
    /// The page says that its text is in here.
    Main,
    /// A block that is not shown until a script says so. That may be a dialogue, or the whole page.
    Folded,
    /// It is not shown.
    Hidden,
}

/// A class that starts so tells of the content's state or subject, as `has-sidebar` and `tag-social` do.
const DESCRIBING_PREFIXES: [&str; 9] =
    ["has-", "with-", "no-", "is-", "tag-", "category-", "language-", "hljs", "wp-block-heading"];

pub fn role_of(start: &StartTag, tag: Tag) -> Role {
    let classes = start.value(Attribute::Class);
    let mut role = role_by_name(&start.name).max(role_by_aria(start.value(Attribute::Role)));
    if start.value(Attribute::ItemProperty) == "articleBody" {
        role = Role::Main;
    }
    for class in classes.split_ascii_whitespace() {
        if is_for_screen_readers(class) {
            return Role::Hidden;
        }
        // A class with a colon or a bracket is a rule of style, such as `md:top-[--header]`.
        if !DESCRIBING_PREFIXES.iter().any(|prefix| class.starts_with(prefix)) && !class.contains([':', '['])
        {
            role = role.max(role_by_words(class));
        }
    }
    // The id of a section or a heading is made from its words, which may well be about cookies or menus.
    let id = start.value(Attribute::Id);
    let may_name_a_subject = !matches!(tag, Tag::Container | Tag::List | Tag::Table | Tag::Cell | Tag::Row)
        || classes.contains("sect");
    if !may_name_a_subject || id == "comments" && tag == Tag::Section && !classes.is_empty() {
        role = role.max(role_by_words(id));
    }
    match is_hidden(start) && role != Role::Main && start.value(Attribute::Role) != "tabpanel" {
        true if tag.is_block() => Role::Folded,
        true => Role::Hidden,
        false => role,
    }
}

fn is_hidden(start: &StartTag) -> bool {
    let hides = |declaration: &str| {
        let parts = declaration.split_once(':').map(|(property, value)| (property.trim(), value.trim()));
        parts.is_some_and(|(property, value)| property == "display" && value.starts_with("none"))
    };
    start.has(Attribute::Hidden) || start.value(Attribute::Style).split(';').any(hides)
}

fn is_for_screen_readers(class: &str) -> bool {
    matches!(
        class,
        "sr-only"
            | "visually-hidden"
            | "visuallyhidden"
            | "screen-reader-text"
            | "element-invisible"
            | "headerlink"
            | "mw-editsection"
    )
}

fn role_by_name(name: &[u8]) -> Role {
    match name {
        b"main" => Role::Main,
        b"nav" | b"footer" | b"dialog" | b"search" => Role::Furniture,
        b"aside" | b"form" | b"figcaption" | b"label" => Role::LikelyFurniture,
        b"header" => Role::Header,
        _ => Role::Plain,
    }
}

fn role_by_aria(role: &str) -> Role {
    match role {
        "main" => Role::Main,
        "navigation" | "menu" | "menubar" | "contentinfo" | "dialog" | "alertdialog" | "search" => {
            Role::Furniture
        }
        "banner" | "complementary" | "toolbar" | "tooltip" => Role::LikelyFurniture,
        "note" => Role::Note,
        _ => Role::Plain,
    }
}

/// Cuts a name such as `post-shareBar2` into its words.
fn role_by_words(name: &str) -> Role {
    let mut follows_article = false;
    let mut role = Role::Plain;
    let mut word = [0; 16];
    let mut length = 0;
    let mut previous = b' ';
    for byte in name.bytes().chain([b' ']) {
        if !byte.is_ascii_alphabetic() || byte.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            role = role.max(role_by_word(&word[..length]));
            if follows_article && matches!(&word[..length], b"body" | b"content" | b"text") {
                role = role.max(Role::LikelyMain);
            }
            follows_article = matches!(&word[..length], b"article" | b"entry" | b"post" | b"story")
                || follows_article && length == 0;
            length = 0;
        }
        if byte.is_ascii_alphabetic() && length < word.len() {
            word[length] = byte.to_ascii_lowercase();
            length += 1;
        }
        previous = byte;
    }
    role
}

fn role_by_word(word: &[u8]) -> Role {
    match word {
        b"comment" | b"comments" | b"commentlist" | b"disqus" | b"cookie" | b"cookies" | b"consent"
        | b"gdpr" | b"footer" | b"breadcrumb" | b"breadcrumbs" | b"navbar" => Role::Furniture,
        b"note" | b"admonition" | b"footnote" | b"footnotes" | b"warning" | b"tip" | b"caution" => Role::Note,
        b"nav" | b"navigation" | b"menu" | b"sidebar" | b"toolbar" | b"masthead" | b"pagination"
        | b"pager" | b"toc" | b"skip" | b"share" | b"sharing" | b"sharedaddy" | b"social" | b"related"
        | b"relatedposts" | b"recommended" | b"recommendations" | b"trending" | b"popular"
        | b"newsletter" | b"subscribe" | b"subscription" | b"signup" | b"login" | b"promo" | b"ad"
        | b"ads" | b"advert" | b"advertisement" | b"advertising" | b"sponsor" | b"sponsored"
        | b"outbrain" | b"taboola" | b"popup" | b"modal" | b"byline" | b"author" | b"bio" | b"caption"
        | b"credit" | b"credits" | b"copyright" | b"tags" | b"meta" | b"timestamp" | b"dateline"
        | b"gallery" | b"slideshow" | b"disclaimer" | b"nocontent" | b"noprint" => Role::LikelyFurniture,
        b"header" => Role::Header,
        _ => Role::Plain,
    }
}
