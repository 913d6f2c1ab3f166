//! Whether a text is in the language that it claims. No detector drops a pair alone: the script
//! must be wrong, or the text's own small words must bear the detector out.

use std::sync::LazyLock;

use hashbrown::HashMap;
use unicode_script::{Script, UnicodeScript};
use whichlang::Lang as Detected;

use crate::language::Lang;
use crate::text::{Kind, WordKey, Words, is_han};

/// The languages in Latin script that the detector knows, each with its commonest words.
const SMALL_WORDS: [(&str, Detected, &str); 9] = [
    (
        "en",
        Detected::Eng,
        "the of and to in is that for it with as was on be are by this at from or an a not you we he she they \
        have has had will would can your our his her their its were been which who what when there but if all i my me do no so \
        said about more than out up how also after",
    ),
    (
        "de",
        Detected::Deu,
        "der die das und in den von zu mit sich des auf für ist im dem nicht ein eine als auch es an werden aus \
        er hat dass sie nach wird bei einer um am sind noch wie einem über einen so zum war haben nur oder aber vor zur bis \
        mehr durch man ich wir ihr ihre sein wurde wenn kann was du mir mich uns hier alle sehr will sagte",
    ),
    (
        "fr",
        Detected::Fra,
        "de la le et les des en un du une que est pour qui dans a par plus pas au sur ne se ce il sont avec son \
        ses sa aux ou mais comme on nous vous je elle ils été être ont cette à y l' d' qu' n' s' c' j' votre vos notre nos leur \
        tout tous très si me tu mon ma lui était où",
    ),
    (
        "nl",
        Detected::Nld,
        "de het een van en in is dat op te zijn voor met die niet aan er om ook als dan maar bij of uit nog door \
        naar hij heeft ze wordt over tot je we ik was werd worden deze dit hebben zei haar hun wat geen kan zal meer zich u uw had",
    ),
    (
        "sv",
        Detected::Swe,
        "och i att det som en på är av för med till den har de inte om ett han men var jag sig från vi så kan \
        man när hon under också efter eller nu sin där vid mot ska skulle kommer sa sade hade du detta var vara mycket",
    ),
    (
        "es",
        Detected::Spa,
        "de la que el en y a los se del las un por con no una su para es al lo como más o pero sus le ha me si sin \
        sobre este ya entre cuando todo esta ser son también fue había era muy hasta desde está mi porque qué han dijo yo hay",
    ),
    (
        "it",
        Detected::Ita,
        "di e il la che è a per in un del non una le i si con da della al sono dei più ha nel alla come anche ma \
        gli delle lo se nella questo ed su dal hanno stato suo sua degli essere era mi ci ho detto molto sul ad",
    ),
    (
        "pt",
        Detected::Por,
        "de a o que e do da em um para é com não uma os no se na por mais as dos como mas foi ao ele das tem à \
        seu sua ou ser quando muito há nos já está eu também pelo pela até isso ela entre era são disse você",
    ),
    (
        "tr",
        Detected::Tur,
        "ve bir bu da de için ile çok daha olarak en gibi ama ne her kadar sonra olan değil var ben o mi",
    ),
];

/// For each small word, a bit for each language that has it.
static OWNERS: LazyLock<HashMap<WordKey, u16>> = LazyLock::new(|| {
    let mut owners = HashMap::new();
    for (n, (_, _, words)) in SMALL_WORDS.iter().enumerate() {
        words.split(' ').for_each(|word| *owners.entry(WordKey::of(word)).or_default() |= 1 << n);
    }
    owners
});

#[derive(Clone, Copy, Debug, Default)]
pub struct LanguageCheck {
    pub wrong: bool,
    /// How many more small words some other language has in the text than its own, if any.
    pub foreign_words: u32,
}

/// Letters by script, as far as the rules tell scripts apart.
#[derive(Default)]
struct Letters {
    latin: usize,
    han: usize,
    kana: usize,
    /// Of the expected script, where that is none of the above.
    own: usize,
    other: usize,
}

fn script_of(lang: Lang) -> Option<Script> {
    Some(match lang.as_str() {
        _ if lang.uses_han() => Script::Han,
        "ru" | "uk" | "bg" | "be" | "mk" => Script::Cyrillic,
        "ar" | "fa" | "ur" | "ps" => Script::Arabic,
        "hi" | "mr" | "ne" => Script::Devanagari,
        "ko" => Script::Hangul,
        "el" => Script::Greek,
        "he" => Script::Hebrew,
        "th" => Script::Thai,
        "bn" => Script::Bengali,
        "ta" => Script::Tamil,
        "en" | "de" | "fr" | "nl" | "sv" | "es" | "it" | "pt" | "tr" | "da" | "nb" | "no" | "fi" | "et"
        | "pl" | "cs" | "sk" | "sl" | "hr" | "hu" | "ro" | "lt" | "lv" | "ca" | "vi" | "id" | "ms" | "sw"
        | "is" | "ga" | "mt" => Script::Latin,
        _ => return None,
    })
}

fn letters(words: &Words, expected: Script) -> Letters {
    let mut found = Letters::default();
    for n in (0..words.len()).filter(|n| words.tokens()[*n].is_word()) {
        for c in words.folded(n).chars() {
            *match c {
                'a'..='z' | 'ß'..='ſ' => &mut found.latin,
                '\0'..='\u{7f}' => continue,
                '\u{3040}'..='\u{30ff}' => &mut found.kana,
                _ if is_han(c) => &mut found.han,
                _ if c.script() == Script::Latin => &mut found.latin,
                _ if c.script() == expected => &mut found.own,
                _ => &mut found.other,
            } += 1;
        }
    }
    found
}

/// Words that the other side has too are left out, since they may be a quoted title.
fn small_words(words: &Words, is_copied: impl Fn(usize) -> bool) -> [u32; SMALL_WORDS.len()] {
    let mut counts = [0; SMALL_WORDS.len()];
    let short = words
        .tokens()
        .iter()
        .enumerate()
        .filter(|(n, token)| token.kind == Kind::Word && token.span().len() <= 8 && !is_copied(*n));
    for owners in short.filter_map(|(_, token)| OWNERS.get(&token.key)) {
        counts.iter_mut().enumerate().for_each(|(n, count)| *count += u32::from(owners >> n & 1));
    }
    counts
}

pub fn check(words: &Words, lang: Lang, is_copied: impl Fn(usize) -> bool) -> LanguageCheck {
    let Some(script) = script_of(lang) else { return LanguageCheck::default() };
    let Letters { latin, han, kana, own, other } = letters(words, script);
    let wrong = match script {
        Script::Han if lang == Lang::JA => {
            (han + kana == 0 && latin > 0) || (kana == 0 && han >= 15) || other > han + kana
        }
        // Chinese carries any amount of Latin names and code, and a stray の.
        Script::Han => (han == 0 && latin + kana > 0) || (kana >= 2 && kana * 8 > han) || other > 2 * han,
        Script::Latin => 3 * han + 2 * kana + other > latin,
        _ => own < 3 * han + 2 * kana + other || (own == 0 && latin > 0),
    };
    let Some(place) = SMALL_WORDS.iter().position(|(code, ..)| *code == lang.as_str()).filter(|_| !wrong)
    else {
        return LanguageCheck { wrong, foreign_words: 0 };
    };
    let counts = small_words(words, is_copied);
    let foreign_words = counts.iter().max().map_or(0, |most| most - counts[place]);
    if foreign_words == 0 {
        return LanguageCheck::default();
    }
    let detected = whichlang::detect_language(words.text());
    let theirs = SMALL_WORDS.iter().position(|(_, known, _)| *known == detected).map_or(0, |n| counts[n]);
    let lower_case = (0..words.len()).filter(|n| words.surface(*n).starts_with(char::is_lowercase)).count();
    let wrong =
        theirs >= counts[place] + 2 || (theirs > counts[place] && lower_case >= 3 && counts[place] <= 1);
    LanguageCheck { wrong: wrong && lower_case >= 2, foreign_words }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_wrong(lang: &str, text: &str) -> bool {
        let lang = lang.parse().unwrap();
        check(&Words::new(text, lang), lang, |_| false).wrong
    }

    #[test]
    fn another_script_or_a_neighbouring_language_is_wrong() {
        for (lang, text) in [
            ("zh", "図書館で本を借りました。"),
            ("zh", "내일 비가 옵니다."),
            ("zh", "It will rain."),
            ("en", "明天会下雨。"),
            ("de", "Het is morgen niet zo koud als vandaag."),
            ("fr", "El tren llega a las ocho con retraso."),
            ("en", "Der Zug ist nicht gekommen."),
            ("ru", "It will rain."),
        ] {
            assert!(is_wrong(lang, text), "{lang}: {text}");
        }
    }

    #[test]
    fn names_short_texts_and_traditional_characters_are_not() {
        for (lang, text) in [
            ("zh", "請安裝 Microsoft Visual Studio Code"),
            ("en", "Click here"),
            ("de", "Hallo!"),
            ("fr", "Bravo"),
            ("en", "Rio de Janeiro and Las Vegas"),
            ("en", "The word 茶 means tea."),
            ("eu", "Egun on"),
        ] {
            assert!(!is_wrong(lang, text), "{lang}: {text}");
        }
    }
}
