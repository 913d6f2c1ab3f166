//! Writes superscripts and subscripts in plain text, so that `10<sup>6</sup>` does not become 106.

const PLAIN: &str = "0123456789+-−–";
const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻";
const LOWERED: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₋";

/// Anything longer is a note, and no exponent.
const LONGEST_EXPONENT: usize = 24;

/// Respells the end of `text`, from `start` on, as a superscript. Endings such as those of `1st` and `Mme`
/// are written on the line.
pub fn raise(text: &mut String, start: usize) {
    if text.len() - start > LONGEST_EXPONENT {
        return;
    }
    let content = html_escape::decode_html_entities(&text[start..]);
    let is_variable = matches!(&*content, "i" | "j" | "k" | "n" | "x" | "y");
    let is_formula = content.starts_with(|c: char| c.is_alphanumeric() || PLAIN.contains(c))
        && content.contains(|c| PLAIN.contains(c));
    let respelled = match in_forms(content.trim(), RAISED) {
        Some(raised) if !raised.is_empty() => raised + &content[content.trim_end().len()..],
        _ if is_variable => format!("^{content}"),
        _ if is_formula => format!("^({content})"),
        _ => return,
    };
    text.replace_range(start.., &respelled);
}

/// Respells the end of `text` as a subscript if it follows a digit. After a letter, `H2O` is the usual spelling.
pub fn lower(text: &mut String, start: usize) {
    if text.len() - start <= LONGEST_EXPONENT
        && text[..start].ends_with(|c: char| c.is_ascii_digit())
        && let Some(lowered) = in_forms(&text[start..], LOWERED)
    {
        text.replace_range(start.., &lowered);
    }
}

/// Returns `None` unless every character has one of the `forms`.
fn in_forms(content: &str, forms: &str) -> Option<String> {
    content.chars().map(|c| forms.chars().nth(PLAIN.chars().position(|plain| plain == c)?)).collect()
}
