//! Numbers as XPath 1.0 spells them.

use crate::xml::chars;

/// The fewest digits that read back as the same number, with no exponent.
pub fn format(value: f64) -> String {
    match value {
        0.0 => "0".into(),
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        _ => value.to_string(),
    }
}

pub fn parse(text: &str) -> f64 {
    let text = chars::trim(text);
    // Rust would also take a plus sign, an exponent and "inf".
    let decimal = text.strip_prefix('-').unwrap_or(text).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if decimal { text.parse().unwrap_or(f64::NAN) } else { f64::NAN }
}

/// Halves go up, and what rounds to zero keeps its sign.
pub fn round(value: f64) -> f64 {
    let floor = value.floor();
    (if value - floor >= 0.5 { floor + 1.0 } else { floor }).copysign(value)
}
