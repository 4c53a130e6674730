//! The functions on strings that take more than a call to the standard library.

use foldhash::HashMap;

use super::{number, pattern};
use crate::host::Ticker;
use crate::xml::chars;
use crate::{Result, limits};

/// What stands before and after the first `separator`; nothing if there is none.
pub fn around<'t>(text: &'t str, separator: &str) -> (&'t str, &'t str) {
    text.split_once(separator).unwrap_or_default()
}

pub fn substring(text: &str, start: f64, length: Option<f64>) -> String {
    let start = number::round(start);
    let end = length.map_or(f64::INFINITY, |length| start + number::round(length));
    // False for NaN, which selects nothing.
    if start < end {
        let start = start.max(1.0);
        text.chars().skip(start as usize - 1).take((end - start) as usize).collect()
    } else {
        String::new()
    }
}

pub fn normalize_space(text: &str) -> String {
    chars::collapse(text, chars::is_space)
}

pub fn translate(text: &str, from: &str, to: &str) -> Result<String> {
    let (mut to, mut map, mut out, ticker) = (to.chars(), HashMap::default(), String::new(), Ticker::default());
    from.chars().for_each(|from| _ = map.entry(from).or_insert(to.next()));
    for c in text.chars().filter_map(|c| map.get(&c).copied().unwrap_or(Some(c))) {
        ticker.tick();
        limits::append(&mut out, c.encode_utf8(&mut [0; 4]))?;
    }
    Ok(out)
}

pub fn matches(text: &str, pattern: &str, flags: &str) -> Result<bool> {
    Ok(pattern::compiled(pattern, flags)?.is_match(text))
}

pub fn replace(text: &str, pattern: &str, replacement: &str, flags: &str) -> Result<String> {
    pattern::replace(text, &*pattern::compiled(pattern, flags)?, replacement)
}

/// Is `language`, the value of an `xml:lang`, the `wanted` one or a variety of it?
pub fn is_language(language: &str, wanted: &str) -> bool {
    let language = language.to_lowercase();
    language.strip_prefix(&wanted.to_lowercase()).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}
