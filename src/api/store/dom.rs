//! What a node is, and its neighbours.

use xmlb_core::store::{Node, label};
use xmlb_model::fallible;
use xmlb_model::tree::{Kind, NodeTest, Tree, Walk};
use xmlb_model::xml::Name;

use super::query::add_nodes;
use crate::args::result::{return_text, return_value};
use crate::pg::array;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::Encoding;
use crate::pg::rows::{self, Rows};
use crate::pg::varlena::Detoasted;
use crate::store::target::{Reader, Target};

sql_functions! {
    xmlstore_to_string => |call| read(call, to_string),
    xmlstore_to_xmlb => |call| read(call, |reader, node| return_value(&reader.store.extract(&node)?)),
    xmlstore_string_value => |call| read(call, |reader, node| return_text(&reader.store.string_value(&node)?)),
    xmlstore_kind => |call| read(call, |reader, node| return_text(reader.store.kind(&node)?.xpath_name())),
    xmlstore_name => |call| name(call, |name| name.qualified()),
    xmlstore_local_name => |call| name(call, |name| name.local.into()),
    xmlstore_namespace_uri => |call| name(call, |name| name.uri.into()),
    xmlstore_document_name => |call| read(call, |reader, _| return_value(&reader.row.name)),
    xmlstore_label => |call| read(call, |reader, node| label(call, reader, &node)),
    xmlstore_parent => |call| read(call, |reader, node| reader.handle(reader.store.parent(&node)?)),
    xmlstore_first_child => |call| first(call, Walk::Children),
    xmlstore_last_child => |call| read(call, |reader, node| reader.handle(reader.store.last_child(&node)?)),
    xmlstore_next_sibling => |call| first(call, Walk::FollowingSiblings),
    xmlstore_previous_sibling => |call| first(call, Walk::PrecedingSiblings),
    xmlstore_children => |call| all(call, Walk::Children),
    xmlstore_attributes => |call| all(call, Walk::Attributes),
    xmlstore_namespaces => |call| all(call, Walk::Namespaces),
}

pub fn read(call: &Call, work: impl FnMut(&Reader, Node) -> Answer) -> Answer {
    Target::node(&call.bytes(0))?.read(work)
}

fn to_string(Reader { store, .. }: &Reader, node: Node) -> Answer {
    let text = Encoding::database().with_repertoire(|repertoire| store.write(&node, String::new(), repertoire))?;
    let in_tag = matches!(store.kind(&node)?, Kind::Attribute | Kind::Namespace);
    return_text(&text[usize::from(in_tag)..])
}

fn name(call: &Call, part: impl Fn(Name) -> String) -> Answer {
    read(call, |&Reader { store, .. }, node| match store.kind(&node)? {
        Kind::Document | Kind::Text | Kind::Comment => Ok(None),
        _ => {
            let name = store.name(&node)?;
            fallible::check_room_if_large(name.prefix.len() + name.local.len() + name.uri.len())?;
            return_text(&part(name))
        }
    })
}

fn first(call: &Call, walk: Walk) -> Answer {
    read(call, |reader, node| reader.handle(reader.store.first(&node, walk, &NodeTest::Any)?))
}

fn all(call: &Call, walk: Walk) -> Answer {
    let rows = Rows::start(call);
    read(call, |reader, node| {
        let mut nodes = Vec::new();
        reader.store.walk(&node, walk, &reader.store.resolve(&NodeTest::Any)?, &mut |node| {
            fallible::push(&mut nodes, node).map(|()| true)
        })?;
        add_nodes(&rows, reader, &nodes).map(|()| None)
    })
}

fn label(call: &Call, reader: &Reader, node: &Node) -> Answer {
    let (history, pattern) = label::spell(node.label())?;
    // A bit string is its length, then its bits from the left.
    let pattern = Detoasted::new(&[&(history as i32).to_ne_bytes()[..], &pattern].concat())?;
    let coordinates = reader.store.state.history().coordinates(node.label()).unwrap_or_default();
    let coordinates = array::of_bigints(coordinates.iter().map(|&subscript| subscript.into()));
    Ok(Some(rows::record(call, [(history as i32).into(), pattern.varlena().datum(), coordinates])))
}
