//! Numbers as XPath 1.0 spells them.

use crate::xml::chars::trim;

/// The length of the unsigned number that starts `text`, or 0.
pub(super) fn length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(text);
    match text[whole..].strip_prefix('.').map(digits) {
        Some(fraction) if whole + fraction > 0 => whole + 1 + fraction,
        _ => whole,
    }
}

/// No exponent, plus sign or `Infinity`: each gives NaN.
pub(super) fn parse(text: &str) -> f64 {
    let text = trim(text);
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    if length(unsigned) == unsigned.len() { text.parse().unwrap_or(f64::NAN) } else { f64::NAN }
}

/// The fewest digits that read back exactly, with no exponent.
pub(super) fn format(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ => value.to_string(),
    }
}

/// Halves go up. Adding 0.5 first would be wrong just below a half.
pub(super) fn round(value: f64) -> f64 {
    let floor = value.floor();
    (if value - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(value)
}
