//! What the evaluator needs from a document.

use std::borrow::Cow;

use crate::Result;
use crate::xml::Name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Document,
    Element,
    Attribute,
    Namespace,
    Text,
    Comment,
    Instruction,
}

impl Kind {
    /// As XPath spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Document => "document",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Namespace => "namespace",
            Self::Text => "text",
            Self::Comment => "comment",
            Self::Instruction => "processing-instruction",
        }
    }
}

/// A test on names. A part that is `None` matches anything.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NameTest {
    pub uri: Option<String>,
    /// The prefix as the document writes it, for a prefix that the path does not declare.
    pub prefix: Option<String>,
    pub local: Option<String>,
}

impl NameTest {
    #[inline]
    pub fn accepts(&self, name: Name) -> bool {
        let agrees = |wanted: &Option<String>, found: &str| wanted.as_ref().is_none_or(|wanted| wanted == found);
        agrees(&self.local, name.local) && agrees(&self.uri, name.uri) && agrees(&self.prefix, name.prefix)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum NodeTest {
    Any,
    Text,
    Comment,
    Instruction(Option<String>),
    Element(NameTest),
    Attribute(NameTest),
    Namespace(NameTest),
}

/// The moves that a tree makes itself; the axes are built from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    Children,
    Descendants,
    Attributes,
    /// The attributes of the node and of its descendants.
    DescendantAttributes,
    Namespaces,
    FollowingSiblings,
    /// Nearest first. Every other walk is in document order.
    PrecedingSiblings,
}

/// A path of name tests with no predicates: `/a/b/@c` or `//b/c`.
#[derive(Clone, Debug)]
pub struct PlainPath {
    /// Starts with `//` rather than at the document node.
    pub anywhere: bool,
    /// Child elements; never empty.
    pub elements: Vec<NameTest>,
    pub attribute: Option<NameTest>,
}

/// Visitors return `true` to go on; a walk returns `false` if one stopped it.
pub trait Tree {
    /// Ordered as the document is.
    type Node: Clone + Ord + std::hash::Hash;
    /// A node test with its names looked up in this tree.
    type Test;

    fn root(&self) -> Self::Node;
    fn resolve(&self, test: &NodeTest) -> Result<Self::Test>;
    fn matches(&self, node: &Self::Node, test: &Self::Test) -> Result<bool>;
    fn walk(
        &self,
        from: &Self::Node,
        walk: Walk,
        test: &Self::Test,
        visit: &mut dyn FnMut(Self::Node) -> Result<bool>,
    ) -> Result<bool>;
    /// Visits the matches of a plain path in document order, without the evaluator.
    fn walk_plain(&self, path: &PlainPath, visit: &mut dyn FnMut(Self::Node) -> Result<bool>) -> Result<bool>;
    fn parent(&self, node: &Self::Node) -> Result<Option<Self::Node>>;
    /// A mark, good only for comparing, that is above exactly the nodes before the end of this subtree.
    fn subtree_end(&self, node: &Self::Node) -> Result<Self::Node>;
    fn kind(&self, node: &Self::Node) -> Result<Kind>;
    /// `local` holds an instruction's target and a namespace node's prefix. Empty if the node has no name.
    fn name(&self, node: &Self::Node) -> Result<Name<'_>>;
    fn string_value(&self, node: &Self::Node) -> Result<Cow<'_, str>>;
    /// The first element whose ID attribute, or `xml:id`, has this value.
    fn element_by_id(&self, id: &str) -> Result<Option<Self::Node>>;
}
