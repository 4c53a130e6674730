//! Numbers as libxml2 reads and prints them.

use xmlb_model::xml::chars;

use crate::xpath::number;

/// An `f64` holds every integer of so many digits.
const EXACT_DIGITS: usize = 15;

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

/// Is this the same number for both, or a number for neither? libxml2 adds the fraction to the whole part, and so
/// rounds twice: `1.14` is one bit off. It also takes `-` and `1e` for numbers.
pub fn reads_alike(text: &str) -> bool {
    let text = chars::trim(text);
    if !text.starts_with(|c: char| c.is_ascii_digit() || c == '.' || c == '-') {
        return true;
    }
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, rest) = split_digits(unsigned);
    let (fraction, rest) = rest.strip_prefix('.').map_or(("", rest), split_digits);
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        let (_, after) = split_digits(exponent.strip_prefix(['+', '-']).unwrap_or(exponent));
        return !after.is_empty();
    }
    if !rest.is_empty() {
        return true;
    }
    let value = |digits: &str| digits.bytes().fold(0.0, |value, digit| value * 10.0 + f64::from(digit - b'0'));
    whole.len().max(fraction.len()) <= EXACT_DIGITS
        && value(whole) + value(fraction) / 10_u64.pow(fraction.len() as u32) as f64 == number::parse(unsigned)
}

/// libxml2 prints these as xmlb does.
pub fn is_small_integer(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < f64::from(i32::MAX)
}

/// `None` where libxml2 would use an exponent.
pub fn format(value: f64) -> Option<String> {
    if !value.is_finite() || is_small_integer(value) {
        return Some(number::format(value));
    }
    if !(1e-5..=1e9).contains(&value.abs()) {
        return None;
    }
    let magnitude = value.abs().log10() as i32;
    let places = (EXACT_DIGITS as i32 - magnitude - i32::from(magnitude > 0)) as usize;
    let text = format!("{value:.places$}");
    Some(text.trim_end_matches('0').trim_end_matches('.').into())
}
