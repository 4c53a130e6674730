//! Changes to a stored value. Each gives a new value that reads back from its own text.

use crate::error::excerpt;
use crate::value::{Document, Node};
use crate::xml::{self, chars};
use crate::xpath::{Kind, Path, Scalar, Tree, Value};
use crate::{Error, ErrorKind, Result};

/// Makes `text` the content of every node that `path` selects; `None` if it selects none.
/// Of nested matches the outermost wins.
pub fn set(document: &Document, path: &Path, vars: &[Scalar], text: &str) -> Result<Option<Vec<u8>>> {
    chars::check_chars(text)?;
    let Value::Nodes(nodes) = path.evaluate(document, vars)? else {
        return Err(Error::new(ErrorKind::PathType, "the path must select nodes to change"));
    };
    if nodes.is_empty() {
        return Ok(None);
    }
    // Text for text leaves the node region as it is, so the new bytes are spliced in.
    let mut ranks = Some(Vec::new());
    let padded = text.starts_with(' ') || text.ends_with(' ') || text.contains("  ");
    let dtd = if padded { document.dtd()? } else { None };
    let mut changed_until = document.root();
    for &node in &nodes {
        let kind = document.kind(&node)?;
        if node < changed_until && !(kind == Kind::Attribute && is_outermost(document, &nodes, node, changed_until)?) {
            continue;
        }
        check_content(kind, text)?;
        if let (Kind::Attribute, Some(dtd)) = (kind, &dtd)
            && document.is_declared_id(dtd, node)?
        {
            let cause = format!("an ID attribute would read back as \"{}\"", excerpt(&xml::as_tokens(text)));
            return Err(Error::malformed(cause));
        }
        changed_until = changed_until.max(document.subtree_end(&node)?);
        let node_stays = !text.is_empty() || matches!(kind, Kind::Attribute | Kind::Comment);
        match (&mut ranks, document.own_text_rank(node)?) {
            (Some(ranks), Some(rank)) if node_stays => ranks.push(rank),
            _ => ranks = None,
        }
    }
    match ranks {
        Some(mut ranks) => {
            ranks.sort_unstable();
            ranks.dedup();
            document.splice(&ranks, text).map(Some)
        }
        None => document.rebuild_with(&nodes, text).map(Some),
    }
}

/// An element's attributes outlast a change to its content, but those of its descendants do not.
/// True if `attribute` belongs to the changed element that ends at `end`.
fn is_outermost(document: &Document, nodes: &[Node], attribute: Node, end: Node) -> Result<bool> {
    match document.parent(&attribute)? {
        Some(element) => Ok(nodes.binary_search(&element).is_ok() && document.subtree_end(&element)? == end),
        None => Ok(false),
    }
}

/// Refuses text that this kind of node could not print and read back.
fn check_content(kind: Kind, text: &str) -> Result<()> {
    match kind {
        Kind::Element | Kind::Attribute | Kind::Text => Ok(()),
        Kind::Document => Err(Error::new(ErrorKind::Argument, "the document node cannot be set")),
        Kind::Namespace => Err(Error::new(ErrorKind::Argument, "a namespace node cannot be set")),
        Kind::Comment | Kind::Instruction if text.contains('\r') => {
            Err(Error::malformed("a comment or processing instruction cannot keep a carriage return"))
        }
        Kind::Comment => chars::check_comment(text),
        Kind::Instruction if text.contains("?>") || text.starts_with(chars::is_space) => {
            Err(Error::malformed("a processing instruction cannot contain \"?>\" or start with white space"))
        }
        Kind::Instruction => Ok(()),
    }
}
