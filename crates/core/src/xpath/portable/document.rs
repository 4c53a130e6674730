//! Which values libxml2 parses, once they are printed, into the same tree and with no message.

use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Sink};

use super::doubt;
use crate::value::Document;

/// These are below libxml2's limits: 256 levels, 50,000 bytes in a name, and ten million in a text, a tag or its table
/// of names, which is also the most nodes in a set.
const MOST_LEVELS: usize = 255;
const LONGEST_NAME: usize = 10_000;
const MOST_BYTES: usize = 9_000_000;
/// A tag's limit applies before its references are replaced, and `&quot;` is the longest.
const LONGEST_ESCAPE: usize = 6;
/// What is printed around a name or a value.
const MARKUP_BYTES: usize = 4;

pub fn is_portable(doc: &Document) -> bool {
    let mut survey = Survey::default();
    doc.replay_all(&mut survey).is_ok() && survey.roots == 1
}

#[derive(Default)]
struct Survey {
    depth: usize,
    roots: usize,
    bytes: usize,
}

impl Survey {
    #[inline(always)]
    fn admit(&mut self, bytes: usize, is_allowed: bool) -> Result<()> {
        self.bytes += bytes + MARKUP_BYTES;
        if is_allowed && self.bytes <= MOST_BYTES { Ok(()) } else { Err(doubt()) }
    }
}

impl Sink for Survey {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Err(doubt())
    }

    #[inline(always)]
    fn start(&mut self, name: Name) -> Result<()> {
        self.roots += usize::from(self.depth == 0);
        self.depth += 1;
        self.admit(name.prefix.len() + name.local.len(), self.depth <= MOST_LEVELS && name.local.len() <= LONGEST_NAME)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.admit(prefix.len() + uri.len(), prefix.len().max(uri.len()) <= LONGEST_NAME && is_plain_uri(prefix, uri))
    }

    #[inline(always)]
    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        let is_allowed = match (name.prefix, name.local) {
            // libxml2 checks that these are names, and unique.
            ("xml", "id") => false,
            ("xml", "space") => matches!(value, "default" | "preserve"),
            (_, local) => local.len() <= LONGEST_NAME,
        };
        self.admit(name.prefix.len() + name.local.len() + LONGEST_ESCAPE * value.len(), is_allowed)
    }

    #[inline(always)]
    fn text(&mut self, text: &str) -> Result<()> {
        self.admit(text.len(), self.depth > 0)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.admit(text.len(), !has_carriage_return(text))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        let is_reserved = target.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"))
            && !matches!(target, "xml-stylesheet" | "xml-model");
        let is_special = is_reserved || target == "oasis-xml-catalog" || target.contains(':');
        // With no data, libxml2's `number()` is 0.
        let has_plain_data = !data.is_empty() && !has_carriage_return(data);
        self.admit(target.len() + data.len(), !is_special && target.len() <= LONGEST_NAME && has_plain_data)
    }

    #[inline(always)]
    fn end(&mut self, _: Name) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }
}

/// Where it cannot be escaped, it would be read back as a line feed.
fn has_carriage_return(text: &str) -> bool {
    memchr::memchr(b'\r', text.as_bytes()).is_some()
}

/// libxml2 refuses a namespace that is no URI, and warns of a default one that is relative.
fn is_plain_uri(prefix: &str, uri: &str) -> bool {
    let Some((scheme, rest)) = uri.split_once(':') else {
        return uri.is_empty() || !prefix.is_empty() && !uri.starts_with("//") && consists_of(uri, b"-._/");
    };
    let rest = match rest.strip_prefix("//") {
        Some(rest) => {
            let (authority, rest) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
            let (host, port) = authority.split_once(':').unwrap_or((authority, "0"));
            if !host.starts_with(is_letter) || !consists_of(host, b"-._") || !is_port(port) {
                return false;
            }
            rest
        }
        None => rest,
    };
    let (path, fragment) = rest.split_once('#').unwrap_or((rest, ""));
    scheme.starts_with(is_letter)
        && consists_of(scheme, b"+-.")
        && [path, fragment].iter().all(|part| consists_of(part, b"-._~:/?=+,;@"))
}

fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic()
}

fn is_port(text: &str) -> bool {
    (1..=5).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Is each character an ASCII letter, a digit or one of `signs`?
fn consists_of(text: &str, signs: &[u8]) -> bool {
    text.bytes().all(|byte| byte.is_ascii_alphanumeric() || signs.contains(&byte))
}
