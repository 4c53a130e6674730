//! Resolving and escaping URIs.

use iri_string::format::ToDedicatedString;
use iri_string::types::{IriReferenceStr, IriStr};
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible};

/// `None` if either is not valid, or if `base` is needed and is not absolute.
pub fn resolve(relative: &str, base: &str) -> Option<String> {
    // XQuery allows characters, such as the space, that a URI must escape. They come back as they were.
    let escape = |text: &str| text.replace(' ', "%20");
    let (escaped, base) = (escape(relative), escape(base));
    let reference = IriReferenceStr::new(&escaped).ok()?;
    if reference.scheme_str().is_some() {
        return Some(relative.into());
    }
    let base = IriStr::new(&base).ok()?.to_absolute();
    let resolved = reference.resolve_against(base).try_to_dedicated_string().ok()?.to_string();
    Some(if relative.contains(' ') { resolved.replace("%20", " ") } else { resolved })
}

/// Writes each byte that it does not `keep` as `%` and two digits.
pub fn escape(text: &str, keep: impl Fn(u8) -> bool) -> Result<String> {
    let mut escaped = String::new();
    let ticker = Ticker::default();
    for byte in text.bytes() {
        ticker.tick();
        match keep(byte) {
            true => fallible::append(&mut escaped, char::from(byte).encode_utf8(&mut [0; 4]))?,
            false => fallible::append(&mut escaped, &format!("%{byte:02X}"))?,
        }
    }
    Ok(escaped)
}

pub fn escape_for_html(text: &str) -> Result<String> {
    escape(text, |byte| matches!(byte, b' '..=b'~'))
}
