//! Writes text so that a reader cannot take it for markup.

use super::{Output, Repertoire};
use crate::Result;
use crate::cancel::Ticker;
use crate::scan::{self, Word};

/// The escapes that differ between text and attribute values, or between styles of output such as canonical XML.
#[derive(Clone, Copy)]
pub struct Escapes {
    /// If set, double quotes, tabs and line feeds are escaped too.
    pub in_attribute: bool,
    pub greater_than: &'static str,
    pub carriage_return: &'static str,
    pub line_feed: &'static str,
    pub tab: &'static str,
}

impl Escapes {
    pub const TEXT: Self =
        Self { in_attribute: false, greater_than: "&gt;", carriage_return: "&#xD;", line_feed: "&#xA;", tab: "&#x9;" };
    /// For a value in double quotes.
    pub const ATTRIBUTE: Self = Self { in_attribute: true, ..Self::TEXT };

    /// A character that the `repertoire` lacks becomes a reference. With none, every character can be written.
    #[inline(always)]
    pub fn write(&self, out: &mut impl Output, text: &str, repertoire: Option<Repertoire>) -> Result<()> {
        match self.find_special(text, repertoire.is_some()) {
            None => out.put(text),
            Some(at) => self.write_from(at, out, text, repertoire),
        }
    }

    #[inline(always)]
    fn find_special(&self, text: &str, beyond_ascii: bool) -> Option<usize> {
        scan::find(text.as_bytes(), |word: Word| {
            let by_place = if self.in_attribute { word.is_below(b' ') | word.is(b'"') } else { word.is(b'\r') };
            let by_encoding = if beyond_ascii { word.is_not_ascii() } else { 0 };
            word.is(b'&') | word.is(b'<') | word.is(b'>') | by_place | by_encoding
        })
    }

    /// The offset of the first byte that needs an escape in any encoding, or that is a NUL.
    #[inline(always)]
    pub fn find_special_or_nul(&self, bytes: &[u8]) -> Option<usize> {
        scan::find_in_lanes(bytes, |lanes| {
            let by_place =
                if self.in_attribute { lanes.is_at_most(0x1F) | lanes.is(b'"') } else { lanes.is(0) | lanes.is(b'\r') };
            lanes.is(b'&') | lanes.is(b'<') | lanes.is(b'>') | by_place
        })
    }

    /// The first special character is at `first`.
    fn write_from(
        &self,
        first: usize,
        out: &mut impl Output,
        mut text: &str,
        repertoire: Option<Repertoire>,
    ) -> Result<()> {
        let ticker = Ticker::default();
        let mut next = Some(first);
        while let Some(at) = next {
            ticker.tick();
            out.put(&text[..at])?;
            let mut rest = text[at..].chars();
            match rest.next().unwrap_or_default() {
                '&' => out.put("&amp;"),
                '<' => out.put("&lt;"),
                '"' => out.put("&quot;"),
                '>' => out.put(self.greater_than),
                '\r' => out.put(self.carriage_return),
                '\n' => out.put(self.line_feed),
                '\t' => out.put(self.tab),
                c if !c.is_ascii() && repertoire.is_some_and(|has| has(c)) => out.put(c.encode_utf8(&mut [0; 4])),
                c => put_reference(out, c),
            }?;
            text = rest.as_str();
            next = self.find_special(text, repertoire.is_some());
        }
        out.put(text)
    }
}

pub(super) fn put_reference(out: &mut impl Output, c: char) -> Result<()> {
    out.put(&format!("&#x{:X};", u32::from(c)))
}
