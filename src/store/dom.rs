//! What a node is, and its neighbours.

use pgrx::pg_sys::{self, Datum};
use xmlb_core::store::{Node, label};
use xmlb_core::xml::Name;
use xmlb_core::xpath::{Kind, NodeTest, Tree, Walk};
use xmlb_core::{limits, room};

use super::open::{Reader, Target};
use super::query::add_nodes;
use crate::call::{Answer, Call, sql_functions};
use crate::encoding::Encoding;
use crate::memory::Detoasted;
use crate::stored::{return_text, return_value};

sql_functions! {
    xmlstore_to_string => |call| read(call, to_string),
    xmlstore_to_xmlb => |call| read(call, |reader, node| return_value(&reader.store.extract(&node)?)),
    xmlstore_string_value => |call| read(call, |reader, node| return_text(&reader.store.string_value(&node)?)),
    xmlstore_kind => |call| read(call, |reader, node| return_text(reader.store.kind(&node)?.word())),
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
            room::expect(name.prefix.len() + name.local.len() + name.uri.len())?;
            return_text(&part(name))
        }
    })
}

fn first(call: &Call, walk: Walk) -> Answer {
    read(call, |reader, node| reader.handle(reader.store.first(&node, walk, &NodeTest::Any)?))
}

fn all(call: &Call, walk: Walk) -> Answer {
    let rows = call.table();
    read(call, |reader, node| {
        let mut nodes = Vec::new();
        reader.store.walk(&node, walk, &reader.store.resolve(&NodeTest::Any)?, &mut |node| {
            limits::push(&mut nodes, node).map(|()| true)
        })?;
        add_nodes(&rows, reader, &nodes).map(|()| None)
    })
}

fn label(call: &Call, reader: &Reader, node: &Node) -> Answer {
    let (history, pattern) = label::spell(node.label())?;
    // A bit string is its length, then its bits from the left.
    let pattern = Detoasted::new(&[&(history as i32).to_ne_bytes()[..], &pattern].concat())?;
    let coordinates = reader.store.state.history().coordinates(node.label()).unwrap_or_default();
    let mut coordinates: Vec<Datum> = coordinates.iter().map(|&subscript| i64::from(subscript).into()).collect();
    // SAFETY: the array is described as bigint[], and the function is declared with these three columns.
    unsafe {
        let (count, align) = (coordinates.len() as i32, pg_sys::TYPALIGN_DOUBLE as _);
        let array = pg_sys::construct_array(coordinates.as_mut_ptr(), count, pg_sys::INT8OID, 8, true, align);
        let mut columns = std::ptr::null_mut();
        pg_sys::get_call_result_type(call.0, std::ptr::null_mut(), &mut columns);
        let mut values = [(history as i32).into(), pattern.varlena().datum(), array.into()];
        let row =
            pg_sys::heap_form_tuple(pg_sys::BlessTupleDesc(columns), values.as_mut_ptr(), [false; 3].as_mut_ptr());
        Ok(Some(pg_sys::HeapTupleHeaderGetDatum((*row).t_data)))
    }
}
