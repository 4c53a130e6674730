//! A value as JSON text.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::host::Ticker;
use crate::value::{Document, Node};
use crate::xml::chars;
use crate::xpath::{Kind, NodeTest, Tree, Walk};
use crate::{Result, limits};

enum Piece {
    Syntax(Cow<'static, str>),
    Node(Node),
}

/// Attributes go under `@name`, children under their names (as an array if repeated), and text
/// beside either under `#text`. Comments, instructions and declarations are left out.
pub fn to_json(document: &Document) -> Result<String> {
    let mut out = String::new();
    let mut pending = vec![Piece::Node(document.root())];
    let ticker = Ticker::default();
    while let Some(piece) = pending.pop() {
        ticker.tick();
        match piece {
            Piece::Syntax(text) => limits::append(&mut out, &text)?,
            Piece::Node(node) => {
                let pieces = expand(document, node)?;
                pending.try_reserve(pieces.len())?;
                pending.extend(pieces.into_iter().rev());
            }
        }
    }
    Ok(out)
}

fn string(text: &str) -> Piece {
    Piece::Syntax(serde_json::Value::from(text).to_string().into())
}

fn expand(document: &Document, node: Node) -> Result<Vec<Piece>> {
    if document.kind(&node)? == Kind::Attribute {
        return Ok(vec![string(&document.string_value(&node)?)]);
    }
    let mut members = HashMap::<String, Vec<Node>>::default();
    let (mut text, mut has_elements) = (String::new(), false);
    let any = document.resolve(&NodeTest::Any)?;
    for walk in [Walk::Attributes, Walk::Children] {
        document.walk(&node, walk, &any, &mut |member| {
            let key = match document.kind(&member)? {
                Kind::Attribute => format!("@{}", document.name(&member)?.qualified()),
                Kind::Element => {
                    has_elements = true;
                    document.name(&member)?.qualified()
                }
                Kind::Text => return limits::append(&mut text, &document.string_value(&member)?).map(|()| true),
                _ => return Ok(true),
            };
            limits::push(members.entry(key).or_default(), member).map(|()| true)
        })?;
    }
    if members.is_empty() && node != document.root() {
        return Ok(vec![string(&text)]);
    }
    let syntax = |text: &'static str| Piece::Syntax(text.into());
    let mut pieces = vec![syntax("{")];
    if !(text.is_empty() || has_elements && chars::is_blank(text.as_bytes())) {
        pieces.extend([syntax("\"#text\":"), string(&text), syntax(",")]);
    }
    for (key, nodes) in members {
        let (open, close) = if nodes.len() > 1 { (":[", "]") } else { (":", "") };
        pieces.try_reserve(2 * nodes.len() + 3)?;
        pieces.extend([string(&key), syntax(open)]);
        pieces.extend(nodes.into_iter().flat_map(|node| [Piece::Node(node), syntax(",")]));
        pieces.pop();
        pieces.extend([syntax(close), syntax(",")]);
    }
    pieces.truncate((pieces.len() - 1).max(1));
    pieces.push(syntax("}"));
    Ok(pieces)
}
