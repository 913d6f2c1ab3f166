//! Numbers that are written in Chinese characters, in any language that uses them.

/// These start with a power of ten, which scales the unit and not the number before it.
const UNITS_WITH_A_PREFIX: [&str; 4] = ["千米", "千克", "千瓦", "百分"];

fn digit_value(c: char) -> Option<f64> {
    Some(match c {
        '零' | '〇' => 0.0,
        '一' => 1.0,
        '二' | '两' => 2.0,
        '三' => 3.0,
        '四' => 4.0,
        '五' => 5.0,
        '六' => 6.0,
        '七' => 7.0,
        '八' => 8.0,
        '九' => 9.0,
        _ => return None,
    })
}

fn power_of_ten(c: char) -> Option<f64> {
    match c {
        '十' => Some(1e1),
        '百' => Some(1e2),
        '千' => Some(1e3),
        '万' | '萬' => Some(1e4),
        '亿' | '億' => Some(1e8),
        _ => None,
    }
}

pub(super) fn is_han_digit(c: char) -> bool {
    digit_value(c).is_some()
}

/// Whether a character is a digit or a power of ten.
pub fn is_han_numeral(c: char) -> bool {
    is_han_digit(c) || power_of_ten(c).is_some()
}

/// What the characters after some digits, such as `万`, `多万` or `千万`, multiply them by.
pub(super) fn han_scale(after_digits: &str) -> f64 {
    let text = after_digits.trim_start_matches([' ', '多', '余']);
    let unit_start = UNITS_WITH_A_PREFIX.iter().filter_map(|unit| text.find(unit)).min();
    text[..unit_start.unwrap_or(text.len())].chars().map_while(power_of_ten).take(3).product()
}

/// The value of a numeral such as `三十五` or `两万五`, or of one that goes digit by digit, such as `二〇一八`.
pub fn han_value(numeral: &str) -> f64 {
    if numeral.chars().all(is_han_digit) {
        return numeral.chars().filter_map(digit_value).fold(0.0, |value, digit| 10.0 * value + digit);
    }
    let mut total = 0.0f64;
    // This is the part below ten thousand, which a `万` or `亿` may yet multiply.
    let mut group = 0.0f64;
    let mut digit = 0.0f64;
    // A last digit with no power of ten counts in the power under the one before it.
    let mut implied_power = 1.0;
    for c in numeral.chars() {
        match (digit_value(c), power_of_ten(c)) {
            (Some(0.0), _) => implied_power = 1.0,
            (Some(value), _) => digit = value,
            (_, Some(power)) => {
                if power < 1e4 {
                    group += digit.max(1.0) * power;
                } else if total < power {
                    total = (total + group + digit).max(1.0) * power;
                    group = 0.0;
                } else {
                    total += (group + digit) * power;
                    group = 0.0;
                }
                digit = 0.0;
                implied_power = power / 10.0;
            }
            _ => {}
        }
    }
    total + group + digit * implied_power
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chinese_numerals_have_their_value() {
        for (numeral, value) in [
            ("三十五", 35.0),
            ("十二", 12.0),
            ("一百零五", 105.0),
            ("两万五", 25e3),
            ("一亿二千万", 12e7),
            ("二〇一八", 2018.0),
        ] {
            assert_eq!(han_value(numeral), value, "{numeral}");
        }
    }
}
