//! The tree of a constructed node. Its root can be of any kind.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Axes, Axis, Kind, NodeTest, PlainPath, Tree, Visit, Walk};
use xmlb_model::xml::{Name, QualifiedName, Sink, XML_NAMESPACE};
use xmlb_model::{Result, fallible};

/// The nodes in document order. An element's namespace nodes are only its own declarations, and are mixed with its
/// attributes.
#[derive(Default)]
pub struct Built {
    pub(super) entries: Vec<Entry>,
    pub(super) text: String,
}

pub(super) struct Entry {
    pub kind: Kind,
    /// For an element, whether the namespaces of its parent are in scope in it.
    pub inherits: bool,
    /// That of the root is the root.
    pub parent: u32,
    /// The index after all that is inside it.
    pub end: u32,
    pub name: Option<Rc<QualifiedName>>,
    pub text: Range<u32>,
}

impl Built {
    fn entry(&self, node: u32) -> &Entry {
        &self.entries[node as usize]
    }

    pub(super) fn own_text(&self, node: u32) -> &str {
        let Range { start, end } = self.entry(node).text;
        &self.text[start as usize..end as usize]
    }

    pub(super) fn own_name(&self, node: u32) -> Name<'_> {
        self.entry(node).name.as_deref().map(QualifiedName::as_name).unwrap_or_default()
    }

    /// Those of `parent` from `first` on, with the nodes of its start tag.
    fn children_from(&self, parent: u32, first: u32) -> impl Iterator<Item = u32> {
        let end = self.entry(parent).end;
        std::iter::successors(Some(first).filter(|&at| at < end), move |&at| {
            Some(self.entry(at).end).filter(|&at| at < end)
        })
    }

    fn start_tag(&self, element: u32) -> impl Iterator<Item = u32> {
        self.children_from(element, element + 1).take_while(|&node| self.entry(node).kind.is_in_start_tag())
    }

    /// The declarations in scope, innermost element first.
    fn declarations(&self, mut element: u32) -> Vec<u32> {
        let mut seen = foldhash::HashSet::default();
        let mut found = Vec::new();
        loop {
            let declared = self.start_tag(element).filter(|&node| self.entry(node).kind == Kind::Namespace);
            found.extend(
                declared.filter(|&node| seen.insert(self.own_name(node).local) && !self.own_text(node).is_empty()),
            );
            if element == 0 || !self.entry(element).inherits {
                return found;
            }
            element = self.entry(element).parent;
        }
    }

    fn visit_all(&self, nodes: impl Iterator<Item = u32>, test: &NodeTest, visit: Visit<u32>) -> Result<bool> {
        let ticker = Ticker::default();
        for node in nodes {
            ticker.tick();
            if self.matches(&node, test)? && !visit(node)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Tree for Built {
    type Node = u32;
    type Test = NodeTest;

    fn root(&self) -> u32 {
        0
    }

    fn number_of(node: &u32) -> Option<u64> {
        Some((*node).into())
    }

    fn numbered(number: u64) -> Option<u32> {
        Some(number as u32)
    }

    fn resolve(&self, test: &NodeTest) -> Result<NodeTest> {
        Ok(test.clone())
    }

    fn matches(&self, &node: &u32, test: &NodeTest) -> Result<bool> {
        Ok(match (test, self.entry(node).kind) {
            (NodeTest::Any, _) | (NodeTest::Text, Kind::Text) | (NodeTest::Comment, Kind::Comment) => true,
            (NodeTest::Instruction(target), Kind::Instruction) => {
                target.as_ref().is_none_or(|it| it == self.own_name(node).local)
            }
            (NodeTest::Element(name), Kind::Element)
            | (NodeTest::Attribute(name), Kind::Attribute)
            | (NodeTest::Namespace(name), Kind::Namespace) => name.accepts(self.own_name(node)),
            _ => false,
        })
    }

    fn walk(&self, &from: &u32, walk: Walk, test: &NodeTest, visit: Visit<u32>) -> Result<bool> {
        let &Entry { kind, parent, end, .. } = self.entry(from);
        let is_child = |&node: &u32| !self.entry(node).kind.is_in_start_tag();
        let is_attribute = |&node: &u32| self.entry(node).kind == Kind::Attribute;
        match walk {
            Walk::Children => self.visit_all(self.children_from(from, from + 1).filter(is_child), test, visit),
            Walk::Descendants => self.visit_all((from + 1..end).filter(is_child), test, visit),
            Walk::Attributes => self.visit_all(self.start_tag(from).filter(is_attribute), test, visit),
            Walk::DescendantAttributes => self.visit_all((from + 1..end).filter(is_attribute), test, visit),
            Walk::Namespaces if kind == Kind::Element => {
                self.visit_all(self.declarations(from).into_iter(), test, visit)
            }
            _ if from == 0 || kind.is_in_start_tag() => Ok(true),
            Walk::FollowingSiblings => self.visit_all(self.children_from(parent, end), test, visit),
            Walk::PrecedingSiblings => {
                let before = |&node: &u32| {
                    let mut inner = std::iter::successors(Some(node - 1), |&at| Some(self.entry(at).parent));
                    (node - 1 != parent).then(|| inner.find(|&at| self.entry(at).parent == parent))?
                };
                self.visit_all(std::iter::successors(before(&from), before).take_while(is_child), test, visit)
            }
            Walk::Namespaces => Ok(true),
        }
    }

    fn walk_plain(&self, path: &PlainPath, visit: Visit<u32>) -> Result<bool> {
        let mut nodes = vec![0];
        for (index, name) in path.elements.iter().enumerate() {
            let axis = if index == 0 && path.anywhere { Axis::Descendant } else { Axis::Child };
            nodes = Axes::new(self).select_from_all(&nodes, axis, &NodeTest::Element(name.clone()))?;
        }
        if let Some(name) = &path.attribute {
            nodes = Axes::new(self).select_from_all(&nodes, Axis::Attribute, &NodeTest::Attribute(name.clone()))?;
        }
        self.visit_all(nodes.into_iter(), &NodeTest::Any, visit)
    }

    fn parent(&self, &node: &u32) -> Result<Option<u32>> {
        Ok((node > 0).then(|| self.entry(node).parent))
    }

    fn subtree_end(&self, &node: &u32) -> Result<u32> {
        Ok(self.entry(node).end)
    }

    fn kind(&self, &node: &u32) -> Result<Kind> {
        Ok(self.entry(node).kind)
    }

    fn name(&self, &node: &u32) -> Result<Name<'_>> {
        Ok(self.own_name(node))
    }

    fn string_value(&self, &node: &u32) -> Result<Cow<'_, str>> {
        if !matches!(self.entry(node).kind, Kind::Element | Kind::Document) {
            return Ok(self.own_text(node).into());
        }
        let mut whole = Cow::Borrowed("");
        self.walk(&node, Walk::Descendants, &NodeTest::Text, &mut |text| match whole.is_empty() {
            true => Ok(std::mem::replace(&mut whole, self.own_text(text).into()).is_empty()),
            false => fallible::append(whole.to_mut(), self.own_text(text)).map(|()| true),
        })?;
        Ok(whole)
    }

    fn namesakes(&self, test: &xmlb_model::tree::NameTest) -> Result<Vec<Name<'_>>> {
        let names = (0..self.entries.len() as u32).map(|node| self.own_name(node));
        Ok(names.filter(|&name| Some(name.local) == test.local.as_deref() && !test.accepts(name)).collect())
    }

    fn element_by_id(&self, id: &str) -> Result<Option<u32>> {
        let mut found = None;
        self.walk(&0, Walk::DescendantAttributes, &NodeTest::Any, &mut |attribute| {
            let is_id = self.entry(attribute).name.as_ref().is_some_and(|name| name.is(XML_NAMESPACE, "id"));
            found = (is_id && self.own_text(attribute) == id).then(|| self.entry(attribute).parent);
            Ok(found.is_none())
        })?;
        Ok(found)
    }

    fn replay(&self, &top: &u32, sink: &mut impl Sink) -> Result<()> {
        if self.entry(top).kind.is_in_start_tag() {
            return sink.text(self.own_text(top));
        }
        let mut open: Vec<u32> = Vec::new();
        let ticker = Ticker::default();
        for node in top..self.entry(top).end {
            ticker.tick();
            while let Some(element) = open.pop_if(|element| self.entry(*element).end <= node) {
                sink.end(self.own_name(element))?;
            }
            match self.entry(node).kind {
                Kind::Element => {
                    sink.start(self.own_name(node))?;
                    let declare = |sink: &mut _, at| Sink::namespace(sink, self.own_name(at).local, self.own_text(at));
                    if node == top && top > 0 {
                        self.declarations(node).into_iter().try_for_each(|at| declare(sink, at))?;
                    } else {
                        let mut own = self.start_tag(node).filter(|&at| self.entry(at).kind == Kind::Namespace);
                        own.try_for_each(|at| declare(sink, at))?;
                    }
                    for attribute in self.start_tag(node).filter(|&at| self.entry(at).kind == Kind::Attribute) {
                        sink.attribute(self.own_name(attribute), self.own_text(attribute))?;
                    }
                    sink.end_attributes()?;
                    open.push(node);
                }
                Kind::Text => sink.text(self.own_text(node))?,
                Kind::Comment => sink.comment(self.own_text(node))?,
                Kind::Instruction => sink.instruction(self.own_name(node).local, self.own_text(node))?,
                Kind::Document | Kind::Attribute | Kind::Namespace => {}
            }
        }
        open.into_iter().rev().try_for_each(|element| sink.end(self.own_name(element)))
    }
}
