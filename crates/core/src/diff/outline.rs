//! A document as a list of its nodes, each with a hash of all that equality sees in it.

use std::ops::Range;

use foldhash::HashMap;
use xmlb_model::tree::{Kind, NodeTest, Tree, Walk};
use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Error, Result, fallible};
use xxhash_rust::xxh3::{Xxh3Default, xxh3_128, xxh3_128_with_seed};

pub type Hash = u128;

/// The index of the document node.
pub const ROOT: usize = 0;

/// Any node but an attribute or a namespace.
pub struct Entry {
    pub kind: Kind,
    /// A text of only white space.
    pub is_blank: bool,
    /// Of its kind, and its name as written.
    pub name: Hash,
    /// Of its whole subtree. A name's URI is left to the declaration, so a changed URI is one difference.
    pub hash: Hash,
    /// The index after that of its last descendant.
    end: usize,
    attributes: Range<u32>,
    declarations: Range<u32>,
}

/// One that changes what its prefix means.
pub struct Declaration {
    pub prefix: String,
    pub uri: String,
}

#[derive(Default)]
struct Lists {
    entries: Vec<Entry>,
    attributes: Vec<Hash>,
    declarations: Vec<Declaration>,
}

/// Nodes go by their index in document order.
pub struct Outline<'t, T: Tree> {
    pub tree: &'t T,
    nodes: Vec<T::Node>,
    lists: Lists,
}

impl<'t, T: Tree> Outline<'t, T> {
    pub fn new(tree: &'t T) -> Result<Self> {
        let mut hasher = Hasher::default();
        hasher.open(Kind::Document, "", "")?;
        tree.replay_all(&mut hasher)?;
        hasher.close();
        let mut nodes = vec![tree.root()];
        tree.walk(&tree.root(), Walk::Descendants, &tree.resolve(&NodeTest::Any)?, &mut |node| {
            fallible::push(&mut nodes, node).map(|()| true)
        })?;
        if nodes.len() != hasher.lists.entries.len() {
            return Err(Error::damaged("a text node is empty, or follows another"));
        }
        Ok(Self { tree, nodes, lists: hasher.lists })
    }

    pub fn node(&self, index: usize) -> &T::Node {
        &self.nodes[index]
    }

    pub fn entry(&self, index: usize) -> &Entry {
        &self.lists.entries[index]
    }

    pub fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        let within = move |&next: &usize| next < self.entry(index).end;
        std::iter::successors(Some(index + 1).filter(within), move |&last| Some(self.entry(last).end).filter(within))
    }

    /// Is it an element with at most a text in it?
    pub fn is_leaf(&self, index: usize) -> bool {
        self.entry(index).kind == Kind::Element
            && self.children(index).all(|child| self.entry(child).kind == Kind::Text)
    }

    /// Each is of a name and a value.
    pub fn attribute_hashes(&self, index: usize) -> &[Hash] {
        let Range { start, end } = self.entry(index).attributes;
        &self.lists.attributes[start as usize..end as usize]
    }

    pub fn declarations(&self, index: usize) -> &[Declaration] {
        let Range { start, end } = self.entry(index).declarations;
        &self.lists.declarations[start as usize..end as usize]
    }
}

/// The namespaces that the open elements bind.
#[derive(Default)]
pub struct Scope(HashMap<String, Vec<String>>);

impl Scope {
    /// Empty if the prefix is not bound.
    pub fn uri(&self, prefix: &str) -> &str {
        self.0.get(prefix).and_then(|uris| uris.last()).map_or("", String::as_str)
    }

    pub fn bind(&mut self, Declaration { prefix, uri }: &Declaration) -> Result<()> {
        fallible::check_room_if_large(prefix.len() + uri.len())?;
        fallible::reserve(|| self.0.try_reserve(1))?;
        fallible::push(self.0.entry(prefix.clone()).or_default(), uri.clone())
    }

    pub fn unbind(&mut self, declarations: &[Declaration]) {
        for declaration in declarations {
            self.0.get_mut(&declaration.prefix).and_then(Vec::pop);
        }
    }
}

/// A hash of two hashes, in which their order counts.
pub fn combine(first: Hash, second: Hash) -> Hash {
    xxh3_128([first.to_le_bytes(), second.to_le_bytes()].as_flattened())
}

fn hash_name(kind: Kind, prefix: &str, local: &str) -> Hash {
    combine(xxh3_128_with_seed(prefix.as_bytes(), kind as u64), xxh3_128(local.as_bytes()))
}

#[derive(Default)]
struct Hasher {
    lists: Lists,
    /// The last may be a text, which stays open for its further pieces.
    open: Vec<usize>,
    text: Xxh3Default,
    scope: Scope,
}

impl Hasher {
    fn current(&mut self) -> &mut Entry {
        &mut self.lists.entries[self.open[self.open.len() - 1]]
    }

    fn is_in_text(&self) -> bool {
        self.open.last().is_some_and(|&index| self.lists.entries[index].kind == Kind::Text)
    }

    fn open(&mut self, kind: Kind, prefix: &str, local: &str) -> Result<()> {
        self.end_text();
        let name = hash_name(kind, prefix, local);
        let from = |count: usize| u32::try_from(count).map(|count| count..count).map_err(|_| too_many());
        let entry = Entry {
            kind,
            is_blank: kind == Kind::Text,
            name,
            hash: name,
            end: 0,
            attributes: from(self.lists.attributes.len())?,
            declarations: from(self.lists.declarations.len())?,
        };
        self.open.push(self.lists.entries.len());
        fallible::push(&mut self.lists.entries, entry)
    }

    fn append(&mut self, part: Hash) {
        let entry = self.current();
        entry.hash = combine(entry.hash, part);
    }

    /// For the parts of a start tag, whose order does not count.
    fn add(&mut self, part: Hash) {
        let entry = self.current();
        entry.hash = entry.hash.wrapping_add(part);
    }

    fn end_text(&mut self) {
        if self.is_in_text() {
            self.append(self.text.digest128());
            self.finish_entry();
        }
    }

    fn close(&mut self) {
        self.end_text();
        self.finish_entry();
    }

    fn finish_entry(&mut self) {
        self.current().end = self.lists.entries.len();
        let Entry { hash, declarations: Range { start, end }, .. } = *self.current();
        self.scope.unbind(&self.lists.declarations[start as usize..end as usize]);
        self.open.pop();
        if !self.open.is_empty() {
            self.append(hash);
        }
    }

    fn childless(&mut self, kind: Kind, name: &str, text: &str) -> Result<()> {
        self.open(kind, "", name)?;
        self.append(xxh3_128(text.as_bytes()));
        self.close();
        Ok(())
    }
}

fn too_many() -> Error {
    xmlb_model::limits::too_big("the list of attributes")
}

impl Sink for Hasher {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.open(Kind::Element, name.prefix, name.local)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if prefix == "xml" || self.scope.uri(prefix) == uri {
            return Ok(());
        }
        self.add(combine(hash_name(Kind::Namespace, "", prefix), xxh3_128(uri.as_bytes())));
        fallible::check_room_if_large(prefix.len() + uri.len())?;
        let declaration = Declaration { prefix: prefix.to_owned(), uri: uri.to_owned() };
        self.scope.bind(&declaration)?;
        self.current().declarations.end += 1;
        fallible::push(&mut self.lists.declarations, declaration)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        let hash = combine(hash_name(Kind::Attribute, name.prefix, name.local), xxh3_128(value.as_bytes()));
        self.add(hash);
        self.current().attributes.end += 1;
        fallible::push(&mut self.lists.attributes, hash)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        if !self.is_in_text() {
            self.open(Kind::Text, "", "")?;
            self.text.reset();
        }
        self.text.update(text.as_bytes());
        self.current().is_blank &= chars::is_blank(text.as_bytes());
        Ok(())
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.childless(Kind::Comment, "", text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.childless(Kind::Instruction, target, data)
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.close();
        Ok(())
    }
}
