//! Canonical XML 1.0 with comments, and the order and hash that it defines.

use std::cmp::Ordering;

use foldhash::HashMap;
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Kind, NodeTest, Tree, Walk};
use xmlb_model::xml::{Escapes, Name, Output, Sink, XML_NAMESPACE};
use xmlb_model::{Error, ErrorKind, Result, fallible};
use xxhash_rust::xxh3::Xxh3;

pub fn canonical(document: &impl Tree) -> Result<String> {
    let mut text = String::new();
    write(document, &mut text).map(|()| text)
}

/// XXH3-64 of the canonical form. Hash indexes and partitions store it, so it must never change.
pub fn hash(document: &impl Tree, seed: u64) -> Result<u64> {
    struct Hasher(Xxh3);
    impl Output for Hasher {
        fn put(&mut self, text: &str) -> Result<()> {
            self.0.update(text.as_bytes());
            Ok(())
        }
    }
    let mut hasher = Hasher(Xxh3::with_seed(seed));
    write(document, &mut hasher).map(|()| hasher.0.digest())
}

/// The byte order of the canonical forms. Most pairs differ early, so this compares the first 1 kB, then 16 kB, and so
/// on.
pub fn compare(left: &impl Tree, right: &impl Tree) -> Result<Ordering> {
    let mut limit = 1024;
    loop {
        let left = start(left, limit)?;
        let right = start(right, limit)?;
        match left.cmp(&right) {
            Ordering::Equal if left.len() == limit => limit *= 16,
            order => return Ok(order),
        }
    }
}

/// At most `limit` bytes of the canonical form.
fn start(document: &impl Tree, limit: usize) -> Result<Vec<u8>> {
    struct Start {
        bytes: Vec<u8>,
        limit: usize,
    }
    impl Output for Start {
        fn put(&mut self, text: &str) -> Result<()> {
            let length = text.len().min(self.limit - self.bytes.len());
            fallible::reserve(|| self.bytes.try_reserve(length))?;
            self.bytes.extend_from_slice(&text.as_bytes()[..length]);
            // An error is how a sink stops a replay.
            if length < text.len() { Err(Error::new(ErrorKind::TooBig, "")) } else { Ok(()) }
        }
    }
    let mut start = Start { bytes: Vec::with_capacity(256), limit };
    match write(document, &mut start) {
        Err(error) if start.bytes.len() < limit => Err(error),
        _ => Ok(start.bytes),
    }
}

/// Is the top level one element, with only comments and instructions around it?
pub fn is_document(document: &impl Tree) -> Result<bool> {
    let mut roots = 0;
    let no_text = document.walk(&document.root(), Walk::Children, &document.resolve(&NodeTest::Any)?, &mut |node| {
        let kind = document.kind(&node)?;
        roots += usize::from(kind == Kind::Element);
        Ok(kind != Kind::Text)
    })?;
    Ok(no_text && roots == 1)
}

fn write(document: &impl Tree, out: &mut impl Output) -> Result<()> {
    document.replay_all(&mut Canonical {
        out,
        document,
        is_document: None,
        after_root: false,
        declarations: Vec::new(),
        attributes: Vec::new(),
        bound: HashMap::default(),
        shadowed: Vec::new(),
        depth: 0,
    })
}

struct Canonical<'a, T, O> {
    out: &'a mut O,
    document: &'a T,
    is_document: Option<bool>,
    after_root: bool,
    /// The current start tag's declarations and attributes, held back to be sorted.
    declarations: Vec<Declaration>,
    attributes: Vec<Attribute>,
    /// The URI in scope for each prefix.
    bound: HashMap<String, String>,
    shadowed: Vec<Shadowed>,
    depth: usize,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Declaration {
    prefix: String,
    uri: String,
}

struct Attribute {
    prefix: String,
    local: String,
    value: String,
}

/// The URI that `prefix` gets back when the element at `depth` ends.
struct Shadowed {
    depth: usize,
    prefix: String,
    uri: String,
}

impl<T: Tree, O: Output> Canonical<'_, T, O> {
    /// Writes a comment or instruction. In a document, a line feed separates it from the root element. A fragment gets
    /// no line feeds, because they would look like its own text.
    fn misc(&mut self, pieces: &[&str]) -> Result<()> {
        if self.depth == 0 && self.is_document.is_none() {
            self.is_document = Some(is_document(self.document)?);
        }
        let separated = self.depth == 0 && self.is_document == Some(true);
        self.out.put(if separated && self.after_root { "\n" } else { "" })?;
        pieces.iter().try_for_each(|piece| self.out.put(piece))?;
        self.out.put(if separated && !self.after_root { "\n" } else { "" })
    }
}

fn assignment(out: &mut impl Output, prefix: &str, local: &str, value: &str) -> Result<()> {
    out.put(" ")?;
    out.put_name(prefix, local)?;
    out.put("=\"")?;
    Escapes { greater_than: ">", ..Escapes::ATTRIBUTE }.write(out, value, None)?;
    out.put("\"")
}

impl<T: Tree, O: Output> Sink for Canonical<'_, T, O> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.depth += 1;
        self.out.put("<")?;
        self.out.put_name(name.prefix, name.local)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if prefix == "xml" || self.bound.get(prefix).map_or("", String::as_str) == uri {
            return Ok(());
        }
        fallible::check_room_if_large(2 * prefix.len() + uri.len())?;
        fallible::push(&mut self.declarations, Declaration { prefix: prefix.to_owned(), uri: uri.to_owned() })
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        fallible::check_room_if_large(name.prefix.len() + name.local.len() + value.len())?;
        let attribute =
            Attribute { prefix: name.prefix.to_owned(), local: name.local.to_owned(), value: value.to_owned() };
        fallible::push(&mut self.attributes, attribute)
    }

    fn end_attributes(&mut self) -> Result<()> {
        let ticker = Ticker::default();
        self.declarations.sort_unstable_by(|one, other| {
            ticker.tick();
            one.cmp(other)
        });
        for Declaration { prefix, uri } in self.declarations.drain(..) {
            ticker.tick();
            let name = Name::of_declaration(&prefix);
            assignment(self.out, name.prefix, name.local, &uri)?;
            fallible::reserve(|| self.bound.try_reserve(1))?;
            let hidden = self.bound.insert(prefix.clone(), uri).unwrap_or_default();
            fallible::push(&mut self.shadowed, Shadowed { depth: self.depth, prefix, uri: hidden })?;
        }
        // URIs are looked up, because a copy of a long one for each attribute could fill memory.
        let uri = |prefix: &str| match prefix {
            "" => "",
            "xml" => XML_NAMESPACE,
            _ => self.bound.get(prefix).map_or("", String::as_str),
        };
        self.attributes.sort_unstable_by(|one, other| {
            ticker.tick();
            let by_uri =
                if one.prefix == other.prefix { Ordering::Equal } else { uri(&one.prefix).cmp(uri(&other.prefix)) };
            by_uri.then_with(|| one.local.cmp(&other.local))
        });
        for Attribute { prefix, local, value } in self.attributes.drain(..) {
            ticker.tick();
            assignment(self.out, &prefix, &local, &value)?;
        }
        self.out.put(">")
    }

    fn text(&mut self, mut text: &str) -> Result<()> {
        // A reader would drop a leading U+FEFF as a byte order mark.
        if (self.depth, self.after_root, self.is_document) == (0, false, None)
            && let Some(rest) = text.strip_prefix('\u{FEFF}')
        {
            self.out.put("&#xFEFF;")?;
            text = rest;
        }
        Escapes::TEXT.write(self.out, text, None)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.misc(&["<!--", text, "-->"])
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.misc(&["<?", target, if data.is_empty() { "" } else { " " }, data, "?>"])
    }

    fn end(&mut self, name: Name) -> Result<()> {
        while let Some(shadowed) = self.shadowed.pop_if(|shadowed| shadowed.depth == self.depth) {
            self.bound.insert(shadowed.prefix, shadowed.uri);
        }
        self.depth -= 1;
        self.after_root = true;
        self.out.put("</")?;
        self.out.put_name(name.prefix, name.local)?;
        self.out.put(">")
    }
}
