//! Lists the sites that stand out, each with its reasons, templates, samples and the command that withdraws it.

use bitextd_core::weigh::Site;
use maud::{Markup, html};

use super::charts;
use super::list::{Cell, List, Order, Row, WantedRows, row_id};
use super::numbers::{thousands, three_decimals};
use super::samples::{flag_tag, reason_tag, sample_list};
use super::text::{direction, replace_controls};
use crate::console::counted;
use crate::settings::TopicSettings;
use crate::telemetry::{Notable, SiteChoice, SiteFigures, Template, TopicsAddress, is_plain_host_name};

/// The first gives the order "Worst first".
pub const SITES_SHOWN: [(Notable, usize); 4] = [
    (Notable::LowKeepRate, 25),
    (Notable::MachineTranslation, 25),
    (Notable::Templates, 10),
    (Notable::Size, 10),
];
const TEMPLATES_SHOWN: usize = 5;

pub const SITE_LIST: List = List {
    id: "site-list",
    subject: "Site",
    columns: &["Kept", "Pairs", "Machine", "Templates"],
    has_reasons: true,
    orders: &[
        Order::AsGiven("Worst first"),
        Order::Lowest("Lowest keep rate", 0),
        Order::Highest("Most machine", 2),
        Order::Highest("Most templates", 3),
        Order::Highest("Most pairs", 1),
    ],
};

/// `topics` are those that hold the pairs, if any do.
pub fn sites_section(
    choice: &SiteChoice<SiteFigures>,
    topics: Option<&TopicsAddress>,
    wanted: &WantedRows,
) -> Markup {
    let row = |(name, site): &(String, SiteFigures)| {
        let id = row_id(SITE_LIST.id, name);
        let pairs = site.verdicts.total();
        Row {
            name: html! {
                b { bdi { (replace_controls(name)) } }
                @if site.has_several_hosts() { " " small.quiet { "with subdomains" } }
            },
            bar: charts::verdict_bar(site.verdicts),
            cells: vec![
                Cell::percent(site.verdicts.kept, pairs),
                Cell::count(pairs),
                Cell::share(site.means.machine()),
                Cell::count(site.template_pairs()),
            ],
            reason: site.reasons().first().map(|(reason, _)| reason_tag(*reason)),
            body: wanted.body_of(&id, || site_details(name, site, topics)),
            is_open: false,
            id,
        }
    };
    html! {
        section id="sites" {
            h2 { "Sites " small { (scope_of(choice)) } }
            @if choice.known == 0 {
                p.quiet { "No pair has a " code { "src_url" } " or " code { "tgt_url" } "." }
            }
            (SITE_LIST.draw(choice.sites.iter().map(row).collect()))
            @if choice.known > 0 {
                p.quiet { small {
                    "Machine is the share of machine translation among the kept pairs. It marks text that reads badly, "
                    "so open a site and read its samples before you withdraw it. "
                    "Templates counts the pairs dropped as such. Worst first goes by the keep rate, and allows for how few pairs a site has."
                } }
            }
        }
    }
}

/// Says which part of all sites is listed.
pub fn scope_of<T>(choice: &SiteChoice<T>) -> String {
    let known = counted(choice.known as u64, "site");
    match choice.sites.len() {
        listed if listed < choice.known => format!("{listed} of {known}, chosen for standing out"),
        _ => known,
    }
}

fn site_details(name: &str, site: &SiteFigures, topics: Option<&TopicsAddress>) -> Markup {
    let templates = site.quotes.templates.largest_first();
    html! {
        p.measures {
            @if let Some(quality) = site.means.quality() {
                span { "mean quality " b { (three_decimals(quality as f32)) } } " "
            }
            @for (reason, pairs) in site.reasons() { span { (reason_tag(reason)) b { (thousands(pairs)) } } " " }
            @for (flag, pairs) in site.flags() { span { (flag_tag(flag)) b { (thousands(pairs)) } } " " }
        }
        div {
            @if !templates.is_empty() {
                figure.templates {
                    figcaption { "Templates, with the words that vary underlined" }
                    @for template in templates.iter().take(TEMPLATES_SHOWN) { (template_line(template)) }
                }
            }
        }
        div.halves {
            (sample_list("Kept, drawn at random", site.quotes.kept.samples()))
            (sample_list(if site.template_pairs() > 0 { "Dropped for other reasons" } else { "Dropped, drawn at random" }, site.quotes.dropped.samples()))
        }
        (withdrawal(name, topics))
    }
}

fn template_line(template: &Template) -> Markup {
    let side = template.side();
    html! {
        p.sample {
            span.text lang=(side.tag) dir=(direction(side.tag, &side.text)) {
                @for (word, is_slot) in template.words() {
                    @if is_slot { var { (replace_controls(word)) } } @else { (replace_controls(word)) }
                    " "
                }
            }
            small.quiet { (counted(template.pairs, "pair")) " dropped" }
        }
    }
}

fn withdrawal(name: &str, topics: Option<&TopicsAddress>) -> Markup {
    let Some(command) = withdraw_command(name, topics) else {
        return html! { p.quiet { "This is not the host name of one owner, so no command withdraws it as a site." } };
    };
    html! {
        p.quiet {
            @if topics.is_some() {
                "To take its pairs back and refuse new ones, with its subdomains (" code { "--dry-run" } " only counts):"
            } @else {
                "For " code { "clean" } ", list it in the file of " code { "filter.blocked_sites" } ". To take it back from a daemon:"
            }
        }
        p.command { code { (command) } button.needs-script type="button" data-own { "Copy" } }
        @if topics.is_none_or(|address| address.brokers.is_none()) {
            p.quiet { "Add " code { "--brokers" } ", unless your settings name the cluster." }
        }
    }
}

/// The command will be pasted into a shell, so a name that could be more than a name gets none.
fn withdraw_command(name: &str, topics: Option<&TopicsAddress>) -> Option<String> {
    if !is_plain_host_name(name) || name.parse::<Site>().ok()?.is_public_suffix() {
        return None;
    }
    let mut command = format!("bitextd withdraw --site {name}");
    if let Some(TopicsAddress { brokers, topics }) = topics {
        command.extend(brokers.iter().map(|brokers| format!(" --brokers '{brokers}'")));
        if topics.prefix != TopicSettings::default().prefix {
            command += &format!(" --set topics.prefix={}", topics.prefix);
        }
        // `withdraw` creates the topics that it misses, and would else make a second input topic.
        command.extend(topics.raw.iter().map(|raw| format!(" --set topics.raw={raw}")));
    }
    Some(command)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_plain_name_of_one_owner_gets_a_command() {
        let topics = TopicSettings { prefix: "crawl".into(), raw: Some("in".into()), ..Default::default() };
        let address = TopicsAddress { brokers: Some("[::1]:9092".into()), topics };
        assert_eq!(
            withdraw_command("shop.example", Some(&address)).unwrap(),
            "bitextd withdraw --site shop.example --brokers '[::1]:9092' --set topics.prefix=crawl --set topics.raw=in"
        );
        for name in ["a.example;id", "$(id).example", "a b.example", "a.example,b.example", "--lift", "co.uk"]
        {
            assert_eq!(withdraw_command(name, None), None, "{name}");
        }
    }

    #[test]
    fn a_command_with_no_brokers_asks_for_them() {
        let asks = |brokers: Option<&str>| {
            let address = TopicsAddress { brokers: brokers.map(Into::into), topics: Default::default() };
            withdrawal("shop.example", Some(&address)).into_string().contains("Add <code>--brokers")
        };
        assert_eq!([asks(None), asks(Some("kafka:9092"))], [true, false]);
    }
}
