//! Constructs a tree. It enforces XQuery's rules on content, and declares whatever prefixes the names need.

use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use xmlb_model::atomic::Atomic;
use xmlb_model::error::excerpt;
use xmlb_model::tree::Kind;
use xmlb_model::xml::{Name, QualifiedName, Sink, XML_NAMESPACE};
use xmlb_model::{Result, cancel, fallible, limits};

use super::built::{Built, Entry};
use super::{Item, Node, Source};

/// With more attributes than this, a set finds a repeated one.
const FEW_ATTRIBUTES: usize = 8;

/// As `declare copy-namespaces` sets it.
#[derive(Clone, Copy, PartialEq)]
pub struct Copying {
    pub preserves: bool,
    pub inherits: bool,
}

impl Default for Copying {
    fn default() -> Self {
        Self { preserves: true, inherits: true }
    }
}

/// The first node that is added becomes the root.
#[derive(Default)]
pub struct Builder {
    built: Built,
    open: Vec<Open>,
    /// The declarations of the open elements.
    scope: Vec<u32>,
    /// The innermost element can still take attributes.
    in_tag: bool,
    /// The prefixes that the start tag needs as they are now bound.
    pinned: Vec<Box<str>>,
    attributes: Vec<u32>,
    attribute_names: HashSet<Rc<QualifiedName>>,
    /// The text node that more text would join.
    last_text: Option<u32>,
    after_atomic: bool,
    /// The names of copied nodes, by their hash.
    names: HashMap<u64, Rc<QualifiedName>>,
}

struct Open {
    node: u32,
    /// Where its own declarations start in `scope`, and where those that it sees do.
    own: usize,
    visible: usize,
}

impl Builder {
    pub fn finish<'t>(self, base_uri: Option<Rc<str>>) -> Node<'t> {
        let mut source = Source::new::<Built>(self.built);
        source.base_uri = base_uri;
        source.root()
    }

    fn push(&mut self, kind: Kind, name: Option<Rc<QualifiedName>>, text: &str) -> Result<u32> {
        let Built { entries, text: all } = &mut self.built;
        if entries.len() >= limits::MAX_NODE_SET {
            return Err(limits::too_big("a constructed node"));
        }
        let (node, start) = (entries.len() as u32, all.len() as u32);
        fallible::append(all, text)?;
        let parent = self.open.last().map_or(0, |open| open.node);
        fallible::push(
            entries,
            Entry { kind, inherits: true, parent, end: node + 1, name, text: start..all.len() as u32 },
        )?;
        self.last_text = None;
        self.after_atomic = false;
        Ok(node)
    }

    fn open(&mut self, kind: Kind, name: Option<Rc<QualifiedName>>, inherits: bool) -> Result<()> {
        self.close_tag()?;
        if self.open.len() > limits::MAX_DEPTH {
            return Err(limits::too_deep());
        }
        let node = self.push(kind, name, "")?;
        self.built.entries[node as usize].inherits = inherits;
        let own = self.scope.len();
        let visible = if inherits { self.open.last().map_or(0, |outer| outer.visible) } else { own };
        self.open.push(Open { node, own, visible });
        self.in_tag = kind == Kind::Element;
        Ok(())
    }

    pub fn start_document(&mut self) -> Result<()> {
        self.open(Kind::Document, None, true)
    }

    pub fn start_element(&mut self, name: Rc<QualifiedName>) -> Result<()> {
        self.open(Kind::Element, Some(name), true)
    }

    /// Ends the innermost element or document.
    pub fn close(&mut self) -> Result<()> {
        self.close_tag()?;
        if let Some(Open { node, own, .. }) = self.open.pop() {
            self.built.entries[node as usize].end = self.built.entries.len() as u32;
            self.scope.truncate(own);
        }
        self.last_text = None;
        self.after_atomic = false;
        Ok(())
    }

    /// Checks that an attribute or a namespace may come now.
    fn check_in_tag(&self, what: &str) -> Result<()> {
        match self.open.last().map(|open| self.built.entries[open.node as usize].kind) {
            Some(Kind::Document) => fail!("XPTY0004", "a document cannot have {what}"),
            Some(_) if !self.in_tag => fail!("XQTY0024", "{what} cannot come after other content of its element"),
            _ => Ok(()),
        }
    }

    pub fn add_attribute(&mut self, name: Rc<QualifiedName>, value: &str) -> Result<()> {
        self.check_in_tag("an attribute")?;
        let mut earlier = self.attributes.iter().filter_map(|&node| self.built.entries[node as usize].name.as_ref());
        let is_repeated = if self.attributes.len() < FEW_ATTRIBUTES {
            earlier.any(|other| *other == name)
        } else {
            if self.attribute_names.is_empty() {
                self.attribute_names.extend(earlier.cloned());
            }
            fallible::reserve(|| self.attribute_names.try_reserve(1))?;
            !self.attribute_names.insert(Rc::clone(&name))
        };
        if is_repeated {
            return fail!("XQDY0025", "attribute \"{name}\" is given twice");
        }
        let node = self.push(Kind::Attribute, Some(name), value)?;
        fallible::push(&mut self.attributes, node)
    }

    /// Binds a prefix on the innermost element. With no element, it makes a namespace node.
    pub fn add_namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.check_in_tag("a namespace")?;
        self.after_atomic = false;
        if self.open.is_empty() {
            return self.declare(prefix, uri);
        }
        if !self.bind(prefix, uri)? {
            return fail!("XQDY0102", "prefix \"{}\" is bound to two namespaces on one element", excerpt(prefix));
        }
        Ok(())
    }

    /// Binds a prefix that a constructor declares or lies inside. Unlike [`Self::add_namespace`], it gives way to the
    /// element's own name.
    pub fn add_outer_namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let name = self.open.last().map(|open| self.built.own_name(open.node));
        if name.is_some_and(|name| name.prefix == prefix && name.uri != uri) || self.uri_of(prefix) == uri {
            return Ok(());
        }
        self.bind(prefix, uri).map(drop)
    }

    fn uri_from(&self, start: usize, prefix: &str) -> &str {
        let declared = self.scope[start..].iter().rfind(|&&node| self.built.own_name(node).local == prefix);
        declared.map_or(if prefix == "xml" { XML_NAMESPACE } else { "" }, |&node| self.built.own_text(node))
    }

    fn uri_of(&self, prefix: &str) -> &str {
        self.uri_from(self.open.last().map_or(0, |open| open.visible), prefix)
    }

    fn declare(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let name = self.intern(Name { local: prefix, ..Name::default() })?;
        let node = self.push(Kind::Namespace, Some(name), uri)?;
        fallible::push(&mut self.scope, node)
    }

    /// False if the start tag needs the prefix for another namespace.
    fn bind(&mut self, prefix: &str, uri: &str) -> Result<bool> {
        if self.scope.len() > 64 {
            cancel::poll();
        }
        let is_pinned = self.pinned.iter().any(|pinned| **pinned == *prefix);
        if self.uri_of(prefix) != uri {
            if is_pinned {
                return Ok(false);
            }
            self.declare(prefix, uri)?;
        }
        if !is_pinned {
            self.pinned.push(prefix.into());
        }
        Ok(true)
    }

    /// Declares the prefix of a name in the start tag, or gives it one that is free.
    fn fix_name(&mut self, node: u32, is_attribute: bool) -> Result<()> {
        let Some(name) = self.built.entries[node as usize].name.clone() else { return Ok(()) };
        let needs_prefix = is_attribute && name.prefix.is_empty();
        if name.uri.is_empty() && (is_attribute || self.scope.is_empty())
            || !needs_prefix && self.bind(&name.prefix, &name.uri)?
        {
            return Ok(());
        }
        if name.uri.is_empty() {
            return fail!("XQDY0102", "element \"{name}\" is in no namespace, so it cannot have a default one");
        }
        let is_free = |prefix: &String| ["", &*name.uri].contains(&self.uri_of(prefix));
        let prefix = (0..).map(|number| format!("ns{number}")).find(is_free).unwrap_or_default();
        self.bind(&prefix, &name.uri)?;
        self.built.entries[node as usize].name = Some(QualifiedName::new(&prefix, &name.local, &name.uri).into());
        Ok(())
    }

    #[inline]
    fn close_tag(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.in_tag) {
            return Ok(());
        }
        let Some(&Open { node, visible, .. }) = self.open.last() else { return Ok(()) };
        self.fix_name(node, false)?;
        for index in 0..self.attributes.len() {
            self.fix_name(self.attributes[index], true)?;
        }
        // XML can hide an outer default namespace, but no other prefix.
        if visible > 0 && self.uri_from(0, "") != self.uri_of("") {
            self.declare("", "")?;
        }
        self.pinned.clear();
        self.attributes.clear();
        self.attribute_names.clear();
        Ok(())
    }

    /// Empty text makes a node only as the root.
    pub fn add_text(&mut self, text: &str) -> Result<()> {
        self.after_atomic = false;
        if text.is_empty() && !self.open.is_empty() {
            return Ok(());
        }
        self.close_tag()?;
        match self.last_text {
            Some(node) => {
                fallible::append(&mut self.built.text, text)?;
                self.built.entries[node as usize].text.end = self.built.text.len() as u32;
            }
            None => self.last_text = Some(self.push(Kind::Text, None, text)?),
        }
        Ok(())
    }

    pub fn add_comment(&mut self, text: &str) -> Result<()> {
        self.close_tag()?;
        self.push(Kind::Comment, None, text).map(drop)
    }

    pub fn add_instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.close_tag()?;
        let name = self.intern(Name { local: target, ..Name::default() })?;
        self.push(Kind::Instruction, Some(name), data).map(drop)
    }

    /// Atomic values that follow each other are parted by a space, until this is called.
    pub fn end_expression(&mut self) {
        self.after_atomic = false;
    }

    pub fn add_atomic(&mut self, value: &Atomic) -> Result<()> {
        if self.after_atomic {
            self.add_text(" ")?;
        }
        self.add_text(&value.spelling()?)?;
        self.after_atomic = true;
        Ok(())
    }

    /// Adds an item as content. A node is copied, and an array gives its members.
    pub fn add(&mut self, item: &Item, copying: Copying) -> Result<()> {
        match item {
            Item::Atomic(value) => self.add_atomic(value),
            Item::Node(node) => self.add_copy(node, copying),
            Item::Array(array) => {
                cancel::poll();
                array
                    .members()
                    .try_for_each(|member| member.each(&mut |item| self.add(&item, copying).map(|()| true)).map(drop))
            }
            Item::Map(_) | Item::Function(_) => {
                fail!("XQTY0105", "{} cannot be the content of a node", item.describe())
            }
        }
    }

    /// A document gives its children, unless it is the first node.
    pub fn add_copy(&mut self, node: &Node, copying: Copying) -> Result<()> {
        self.after_atomic = false;
        match node.kind()? {
            Kind::Text => self.add_text(&node.string_value()?),
            Kind::Attribute => {
                let name = self.intern(node.name()?)?;
                self.add_attribute(name, &node.string_value()?)
            }
            Kind::Namespace => self.add_namespace(node.name()?.local, &node.string_value()?),
            Kind::Document if self.built.entries.is_empty() => {
                self.start_document()?;
                node.replay(&mut self.sink(copying))?;
                self.close()
            }
            _ => node.replay(&mut self.sink(copying)),
        }
    }

    /// Takes events as copied content.
    pub fn sink(&mut self, copying: Copying) -> impl Sink {
        Copier { floor: self.open.len(), builder: self, copying }
    }

    pub fn intern(&mut self, name: Name) -> Result<Rc<QualifiedName>> {
        let hash = self.names.hasher().hash_one((name.local, name.prefix, name.uri.len()));
        if let Some(known) = self.names.get(&hash).filter(|known| known.as_name() == name) {
            return Ok(Rc::clone(known));
        }
        fallible::check_room_if_large(name.local.len() + name.uri.len())?;
        let new = Rc::new(QualifiedName::from(name));
        fallible::reserve(|| self.names.try_reserve(1))?;
        self.names.insert(hash, Rc::clone(&new));
        Ok(new)
    }
}

struct Copier<'b> {
    builder: &'b mut Builder,
    copying: Copying,
    /// How many nodes were open when the copy began.
    floor: usize,
}

impl Sink for Copier<'_> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        let name = self.builder.intern(name)?;
        let is_top = self.builder.open.len() == self.floor;
        self.builder.open(Kind::Element, Some(name), self.copying.inherits || !is_top && self.copying.preserves)
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        if self.copying.preserves { self.builder.add_namespace(prefix, uri) } else { Ok(()) }
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        let name = self.builder.intern(name)?;
        self.builder.add_attribute(name, value)
    }

    fn text(&mut self, text: &str) -> Result<()> {
        self.builder.add_text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.builder.add_comment(text)
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.builder.add_instruction(target, data)
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.builder.close()
    }
}
