//! What a word before a full stop says about the end of a sentence, by language.

use crate::language::Lang;

/// Word lists, with spaces between the words. All but `openers` are in lower case.
pub struct Habits {
    /// Abbreviations that never end a sentence.
    pub never_final: &'static str,
    /// Abbreviations that stand before a number.
    pub before_numbers: &'static str,
    /// Abbreviations that end a sentence only if one of the `openers` follows.
    pub seldom_final: &'static str,
    /// Words that have a capital only at the start of a sentence.
    pub openers: &'static str,
    /// Whether a full stop makes a number an ordinal.
    pub dotted_ordinals: bool,
}

const ENGLISH: Habits = Habits {
    never_final: "mr mrs ms messrs dr prof rev hon sen rep gov gen col lt sgt capt cmdr adm pres supt mt ft \
        e.g eg i.e ie cf vs v viz approx esp incl resp",
    before_numbers: "no nos fig figs p pp vol vols ch chap sec sect art eq eqn ref refs para tel ext ca ver \
        jan feb mar apr jun jul aug sep sept oct nov dec al est max min",
    seldom_final: "inc ltd co corp bros jr sr st ave blvd rd dept univ esq",
    openers: "A An The This That These Those There Here I It He She We They You His Her Its Our Their Your My \
        In On At As If But And So For With When While What Why How Who Where After Before However Then Now To \
        Some Many Most All Each Both Do Is Are Please Although Since Because By From Not No Yet Thus Let See",
    dotted_ordinals: false,
};

const GERMAN: Habits = Habits {
    never_final: "dr prof hr hrn fr frl dipl ing med z.b d.h u.a z.t v.a i.d.r bzw bspw ca vgl ggf evtl inkl exkl \
        zzgl sog bzgl insb gem lt engl dt franz lat geb gest ehem allg einschl entspr mind max hl st vs zb",
    before_numbers: "nr abb abs art bd kap tab tel min jan feb febr apr aug sep sept okt nov dez ziff rd",
    seldom_final: "mio mrd tsd str jh jhd co inc ltd std sek chr hrsg aufl",
    openers: "Der Die Das Den Dem Des Ein Eine Einen Einem Einer Ich Du Er Sie Es Wir Ihr Ihre Man Dies Diese Dieser \
        Dieses In Im Am An Auf Aus Bei Mit Nach Von Vor Zu Zum Für Um Und Aber Doch Wenn Als Wie Was Wer Wo Warum \
        Da Dann Dort Hier So Auch Nun Jetzt Danach Dabei Damit Daher Deshalb Außerdem Sein Seine Mein Meine Unser \
        Unsere Alle Viele Bitte Seit Nur Nicht Heute",
    dotted_ordinals: true,
};

const FRENCH: Habits = Habits {
    never_final: "m mm mme mmes mlle mlles dr pr mgr st ste mr mrs cf ex p.ex env c.-à-d c-à-d av apr bd boul vs resp",
    before_numbers: "p pp art vol chap fig no tél réf janv févr avr juil sept oct nov déc al par max min",
    seldom_final: "inc ltée cie co ltd corp éd j.-c",
    openers: "Le La Les L Un Une Des Ce Cet Cette Ces C Cela Il Ils Elle Elles Je J Tu Nous Vous On Son Sa Ses Mon Ma \
        Notre Votre Leur En Dans Sur Pour Par Avec Mais Et Si Quand Lorsque Après Depuis Puis Alors Ainsi Au Aux À \
        Tout Tous Cependant Toutefois Voici Que Qui Comme Pourquoi Comment Où Quel Quelle",
    dotted_ordinals: false,
};

/// For any other language: the titles and references that most of Europe shares.
const OTHER: Habits = Habits {
    never_final: "dr dra prof sr sra srta sig dott ing mr mrs ms st e.g i.e vs cf ej p.ej bijv t.ex np",
    before_numbers: "no nr núm art fig p pp pág vol cap tel ca",
    seldom_final: "inc ltd co corp",
    openers: "",
    dotted_ordinals: false,
};

const OTHER_WITH_ORDINALS: Habits = Habits { dotted_ordinals: true, ..OTHER };

pub fn habits(lang: Lang) -> &'static Habits {
    match lang.as_str() {
        // Latin text inside Chinese or Japanese is nearly always English.
        "en" | "zh" | "ja" => &ENGLISH,
        "de" => &GERMAN,
        "fr" => &FRENCH,
        "cs" | "da" | "et" | "fi" | "hr" | "hu" | "is" | "nb" | "no" | "sk" | "sl" | "sr" | "tr" => {
            &OTHER_WITH_ORDINALS
        }
        _ => &OTHER,
    }
}

pub fn listed(list: &str, word: &str) -> bool {
    let bounded = |at: usize| {
        let after = list.as_bytes().get(at + word.len());
        (at == 0 || list.as_bytes()[at - 1] == b' ') && after.is_none_or(|byte| *byte == b' ')
    };
    !word.is_empty() && memchr::memmem::find_iter(list.as_bytes(), word).any(bounded)
}
