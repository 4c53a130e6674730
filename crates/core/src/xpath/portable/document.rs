//! Which values libxml2 parses, once they are printed, into the same tree and with no message.

use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Output, Writer};

use super::doubt;
use crate::value::{Document, Rarity};

/// These are below libxml2's limits: 256 levels, 50,000 bytes in a name, and ten million in a text, a tag or its table
/// of names, which is also the most nodes in a set.
const MOST_LEVELS: usize = 255;
const LONGEST_NAME: usize = 10_000;
const MOST_BYTES: usize = 9_000_000;

pub fn is_portable(doc: &Document) -> bool {
    doc.skim(|rarity| if is_allowed(rarity) { Ok(()) } else { Err(doubt()) }).is_ok_and(|measures| {
        measures.roots == 1
            && measures.depth <= MOST_LEVELS
            && measures.longest_name <= LONGEST_NAME
            && (measures.printed_len <= MOST_BYTES
                || doc.replay_all(&mut Writer::new(Allowance(MOST_BYTES), None)).is_ok())
    })
}

/// How many more bytes may be printed.
struct Allowance(usize);

impl Output for Allowance {
    #[inline(always)]
    fn put(&mut self, text: &str) -> Result<()> {
        self.0 = self.0.checked_sub(text.len()).ok_or_else(doubt)?;
        Ok(())
    }
}

fn is_allowed(rarity: Rarity) -> bool {
    match rarity {
        Rarity::Doctype | Rarity::TopLevelText => false,
        Rarity::Binding { prefix, uri } => uri.len() <= LONGEST_NAME && is_plain_uri(prefix, uri),
        // libxml2 checks that these are names, and unique.
        Rarity::XmlAttribute { local: "id", .. } => false,
        Rarity::XmlAttribute { local, value } => local != "space" || matches!(value, "default" | "preserve"),
        Rarity::Comment(text) => !has_carriage_return(text),
        Rarity::Instruction { target, data } => {
            let is_reserved = target.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("xml"))
                && !matches!(target, "xml-stylesheet" | "xml-model");
            let is_special = is_reserved || target == "oasis-xml-catalog" || target.contains(':');
            // With no data, libxml2's `number()` is 0.
            !is_special && target.len() <= LONGEST_NAME && !data.is_empty() && !has_carriage_return(data)
        }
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
#[inline(always)]
fn consists_of<const N: usize>(text: &str, signs: &[u8; N]) -> bool {
    // With no early exit, this vectorises.
    let is_listed = |byte: u8| signs.iter().fold(byte.is_ascii_alphanumeric(), |found, &sign| found | (byte == sign));
    text.bytes().fold(true, |all, byte| all & is_listed(byte))
}
