//! A value as JSON text.

use foldhash::HashMap;
use xmlb_model::cancel::{self, Ticker};
use xmlb_model::tree::{Kind, NodeTest, Tree, Walk};
use xmlb_model::xml::chars;
use xmlb_model::{Result, fallible};

enum Piece<N> {
    Syntax(&'static str),
    String(String),
    Node(N),
}

/// Attributes go under `@name`, and child elements under their names (as an array if repeated). If an element has
/// either, its text goes under `#text`. Comments, instructions and declarations are left out.
pub fn to_json(document: &impl Tree) -> Result<String> {
    to_json_with_arrays(document, &[])
}

/// As [`to_json`], but the elements among `arrays`, which is in document order, are in an array even when alone.
pub fn to_json_with_arrays<T: Tree>(document: &T, arrays: &[T::Node]) -> Result<String> {
    let mut out = String::new();
    let mut pending = vec![Piece::Node(document.root())];
    let ticker = Ticker::default();
    while let Some(piece) = pending.pop() {
        ticker.tick();
        match piece {
            Piece::Syntax(text) => fallible::append(&mut out, text)?,
            Piece::String(text) => quote(&mut out, &text)?,
            Piece::Node(node) => {
                let pieces = expand(document, node, arrays)?;
                fallible::reserve(|| pending.try_reserve(pieces.len()))?;
                pending.extend(pieces.into_iter().rev());
            }
        }
    }
    Ok(out)
}

/// Takes a part at a time, because serde_json cannot report a lack of memory.
fn quote(out: &mut String, mut text: &str) -> Result<()> {
    fallible::append(out, "\"")?;
    while !text.is_empty() {
        let part;
        (part, text) = text.split_at((1 << 16..text.len()).find(|&at| text.is_char_boundary(at)).unwrap_or(text.len()));
        let quoted = serde_json::Value::from(part).to_string();
        fallible::append(out, &quoted[1..quoted.len() - 1])?;
        if !text.is_empty() {
            cancel::poll();
        }
    }
    fallible::append(out, "\"")
}

fn member_name<T: Tree>(document: &T, member: &T::Node, mark: &str) -> Result<String> {
    let name = document.name(member)?;
    fallible::check_room_if_large(name.prefix.len() + name.local.len())?;
    Ok([mark, name.prefix, if name.prefix.is_empty() { "" } else { ":" }, name.local].concat())
}

fn expand<T: Tree>(document: &T, node: T::Node, arrays: &[T::Node]) -> Result<Vec<Piece<T::Node>>> {
    let mut text = String::new();
    let mut has_elements = false;
    if document.kind(&node)? == Kind::Attribute {
        fallible::append(&mut text, &document.string_value(&node)?)?;
    }
    let mut members = HashMap::<String, Vec<T::Node>>::default();
    let any = document.resolve(&NodeTest::Any)?;
    for walk in [Walk::Attributes, Walk::Children] {
        document.walk(&node, walk, &any, &mut |member| {
            let key = match document.kind(&member)? {
                Kind::Attribute => member_name(document, &member, "@")?,
                Kind::Element => {
                    has_elements = true;
                    member_name(document, &member, "")?
                }
                Kind::Text => return fallible::append(&mut text, &document.string_value(&member)?).map(|()| true),
                _ => return Ok(true),
            };
            fallible::reserve(|| members.try_reserve(1))?;
            fallible::push(members.entry(key).or_default(), member).map(|()| true)
        })?;
    }
    if members.is_empty() && node != document.root() {
        return Ok(vec![Piece::String(text)]);
    }
    let mut pieces = vec![Piece::Syntax("{")];
    if !(text.is_empty() || has_elements && chars::is_blank(text.as_bytes())) {
        pieces.extend([Piece::Syntax("\"#text\":"), Piece::String(text), Piece::Syntax(",")]);
    }
    let ticker = Ticker::default();
    for (key, nodes) in members {
        ticker.tick();
        let is_array = nodes.len() > 1 || !key.starts_with('@') && arrays.binary_search(&nodes[0]).is_ok();
        let (open, close) = if is_array { (":[", "]") } else { (":", "") };
        fallible::reserve(|| pieces.try_reserve(2 * nodes.len() + 3))?;
        pieces.extend([Piece::String(key), Piece::Syntax(open)]);
        pieces.extend(nodes.into_iter().flat_map(|node| [Piece::Node(node), Piece::Syntax(",")]));
        pieces.pop();
        pieces.extend([Piece::Syntax(close), Piece::Syntax(",")]);
    }
    pieces.truncate((pieces.len() - 1).max(1));
    pieces.push(Piece::Syntax("}"));
    Ok(pieces)
}
