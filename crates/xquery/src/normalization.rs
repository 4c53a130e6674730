//! Unicode's normal forms.

use unicode_normalization::UnicodeNormalization;
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible};

/// `None` for a form that is not known.
pub fn normalized(text: &str, form: &str) -> Result<Option<String>> {
    let characters: &mut dyn Iterator<Item = char> = match form {
        "NFC" => &mut text.nfc(),
        "NFD" => &mut text.nfd(),
        "NFKC" => &mut text.nfkc(),
        "NFKD" => &mut text.nfkd(),
        "none" => &mut text.chars(),
        _ => return Ok(None),
    };
    let mut normal = String::new();
    let ticker = Ticker::default();
    for c in characters {
        ticker.tick();
        fallible::append(&mut normal, c.encode_utf8(&mut [0; 4]))?;
    }
    Ok(Some(normal))
}
