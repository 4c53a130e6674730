//! Changes to a stored value. Each applies to every node that a path selects, gives
//! `None` if there is none, and otherwise gives a value that reads back from its own text.

mod create;
mod rewrite;

use rewrite::{Change, rewrite};

use crate::error::excerpt;
use crate::value::{Document, Node, is_padded};
use crate::xml::Name;
use crate::xml::chars::{self, QName};
use crate::xpath::{Kind, NodeTest, Path, Scalar, Tree, Value, Walk};
use crate::{Error, ErrorKind, Result, limits};

type Edited = Result<Option<Vec<u8>>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Place {
    First,
    Last,
    Before,
    After,
}

impl std::str::FromStr for Place {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "first" => Ok(Self::First),
            "last" => Ok(Self::Last),
            "before" => Ok(Self::Before),
            "after" => Ok(Self::After),
            _ => Err(Error::new(ErrorKind::Argument, format!("place \"{}\" is not known", excerpt(text)))
                .with_hint("Use \"first\", \"last\", \"before\" or \"after\".")),
        }
    }
}

/// Makes `text` the content of each match. With no match, creates a path of named steps.
pub fn set(document: &Document, path: &Path, vars: &[Scalar], text: &str) -> Edited {
    chars::check_chars(text)?;
    let nodes = select(document, path, vars, "set", |kind| !matches!(kind, Kind::Document | Kind::Namespace))?;
    if nodes.is_empty() {
        return path.plain().map_or(Ok(None), |path| create::create(document, path, text));
    }
    // Text for text leaves the node region as it is, so the new bytes are spliced in.
    // A padded ID is left to the builder, which refuses it.
    let mut ranks = (!is_padded(text) || document.dtd()?.is_none()).then(Vec::new);
    for &node in &nodes {
        let kind = document.kind(&node)?;
        check_content(kind, text)?;
        let node_stays = !text.is_empty() || matches!(kind, Kind::Attribute | Kind::Comment);
        match (&mut ranks, document.own_text_rank(node)?) {
            (Some(ranks), Some(rank)) if node_stays => ranks.push(rank),
            _ => ranks = None,
        }
    }
    let Some(mut ranks) = ranks else { return rewrite(document, &nodes, Change::Set(text)) };
    ranks.sort_unstable();
    document.splice(&ranks, text).map(Some)
}

pub fn insert(document: &Document, path: &Path, vars: &[Scalar], fragment: &Document, place: Place) -> Edited {
    let nodes = match place {
        Place::First | Place::Last => {
            select(document, path, vars, "given children", |kind| matches!(kind, Kind::Document | Kind::Element))
        }
        Place::Before | Place::After => select(document, path, vars, "given siblings", is_child),
    }?;
    rewrite(document, &nodes, Change::Insert(fragment, place))
}

pub fn delete(document: &Document, path: &Path, vars: &[Scalar]) -> Edited {
    let nodes = select(document, path, vars, "deleted", |kind| is_child(kind) || kind == Kind::Attribute)?;
    rewrite(document, &nodes, Change::Replace(None))
}

pub fn replace(document: &Document, path: &Path, vars: &[Scalar], fragment: &Document) -> Edited {
    let nodes =
        select(document, path, vars, "replaced by a fragment", |kind| is_child(kind) || kind == Kind::Document)?;
    rewrite(document, &nodes, Change::Replace(Some(fragment)))
}

/// `name` means what it would if the document had it written there.
pub fn rename(document: &Document, path: &Path, vars: &[Scalar], name: &str) -> Edited {
    let name = QName::parse(name)?;
    let nodes = select(document, path, vars, "renamed", |kind| {
        matches!(kind, Kind::Element | Kind::Attribute | Kind::Instruction)
    })?;
    let mut names = Vec::new();
    for &node in &nodes {
        let uri = match (document.kind(&node)?, document.parent(&node)?) {
            (Kind::Instruction, _) => {
                chars::split_instruction(name.whole)?;
                ""
            }
            (Kind::Attribute, Some(element)) => {
                let uri = attribute_namespace(document, element, name)?;
                check_free(document, element, node, &nodes, Name { prefix: name.prefix, local: name.local, uri })?;
                uri
            }
            _ => document.namespace_of(node, name.prefix)?,
        };
        limits::push(&mut names, Name { prefix: name.prefix, local: name.local, uri })?;
    }
    rewrite(document, &nodes, Change::Rename(&names))
}

fn attribute_namespace<'d>(document: &'d Document, element: Node, name: QName) -> Result<&'d str> {
    match name.prefix {
        _ if name.whole == "xmlns" => {
            Err(Error::malformed("\"xmlns\" declares a namespace and cannot name an attribute"))
        }
        "" => Ok(""),
        prefix => document.namespace_of(element, prefix),
    }
}

/// Refuses to give `attribute` a name that another of its element has, or is about to get.
fn check_free(document: &Document, element: Node, attribute: Node, renamed: &[Node], name: Name) -> Result<()> {
    let free = document.walk(&element, Walk::Attributes, &document.resolve(&NodeTest::Any)?, &mut |other| {
        let Name { local, uri, .. } = document.name(&other)?;
        Ok(other == attribute || (local, uri) != (name.local, name.uri) && renamed.binary_search(&other).is_err())
    })?;
    if !free {
        return Err(Error::malformed(format!("attribute \"{}\" would be given twice", excerpt(&name.qualified()))));
    }
    Ok(())
}

fn is_child(kind: Kind) -> bool {
    matches!(kind, Kind::Element | Kind::Text | Kind::Comment | Kind::Instruction)
}

/// The outermost matches. An element's own attributes do not count as inside it.
fn select(
    document: &Document,
    path: &Path,
    vars: &[Scalar],
    done: &str,
    allowed: impl Fn(Kind) -> bool,
) -> Result<Vec<Node>> {
    let Value::Nodes(mut nodes) = path.evaluate(document, vars)? else {
        return Err(Error::new(ErrorKind::PathType, "the path must select nodes to change"));
    };
    let (mut outer, mut outer_end, mut kept) = (None, document.root(), 0);
    for index in 0..nodes.len() {
        let (node, kind) = (nodes[index], document.kind(&nodes[index])?);
        if node >= outer_end {
            if index + 1 < nodes.len() {
                (outer, outer_end) = (Some(node), document.subtree_end(&node)?);
            }
        } else if kind != Kind::Attribute || document.parent(&node)? != outer {
            continue;
        }
        if !allowed(kind) {
            let kind = format!("{kind:?}").to_lowercase();
            return Err(Error::new(ErrorKind::Argument, format!("{kind} nodes cannot be {done}")));
        }
        nodes[kept] = node;
        kept += 1;
    }
    nodes.truncate(kept);
    Ok(nodes)
}

/// Refuses text that this kind of node could not print and read back.
fn check_content(kind: Kind, text: &str) -> Result<()> {
    match kind {
        Kind::Comment | Kind::Instruction if text.contains('\r') => {
            Err(Error::malformed("a comment or processing instruction cannot keep a carriage return"))
        }
        Kind::Comment => chars::check_comment(text),
        Kind::Instruction if text.contains("?>") || text.starts_with(chars::is_space) => {
            Err(Error::malformed("a processing instruction cannot contain \"?>\" or start with white space"))
        }
        _ => Ok(()),
    }
}
