//! Changes to a stored document: at one node, or at all the matches of a path.

use xmlb_core::edit::Place;
use xmlb_core::store::{Editor, Node};
use xmlb_core::value::Document;
use xmlb_core::xpath::Scalar;

use crate::args::hints;
use crate::args::path::with_targets;
use crate::args::query::Targets;
use crate::pg::call::{Answer, Call, VOID, sql_functions};
use crate::pg::encoding::from_database;
use crate::pg::report::Result;
use crate::store::target::Target;

type Done<T> = xmlb_model::Result<T>;

sql_functions! {
    xmlstore_append_child => |call| insert(call, Place::Last),
    xmlstore_insert_before => |call| insert(call, Place::Before),
    xmlstore_insert_after => |call| insert(call, Place::After),
    xmlstore_replace_node => |call| at_node(call, &["fragment"], |editor, node| {
        editor.replace(node, &Document::open(&call.bytes(1))?)
    }),
    xmlstore_set_attribute => |call| at_node(call, &["name", "value"], |editor, node| {
        editor.set_attribute(node, &from_database(&call.bytes(1))?, &from_database(&call.bytes(2))?)
    }),
    xmlstore_remove_node => |call| at_node(call, &[], |editor, node| editor.delete(node)).and(VOID),
    xmlstore_set_value => |call| {
        at_node(call, &["value"], |editor, node| editor.set_value(node, &from_database(&call.bytes(1))?)).and(VOID)
    },
    xmlstore_rename_node => |call| {
        at_node(call, &["name"], |editor, node| editor.rename(node, &from_database(&call.bytes(1))?)).and(VOID)
    },
    xmlstore_set => |call| at_matches(call, &["path", "value", "vars"], |editor, path, vars| {
        match editor.set_all(path, vars, &from_database(&call.bytes(2))?, hints::tell)? {
            None => path.explain_no_creation(&editor.store, vars).map(|()| Some(0)),
            matched => Ok(matched),
        }
    }),
    xmlstore_insert => |call| at_matches(call, &["path", "fragment", "place", "vars"], |editor, path, vars| {
        let place = from_database(&call.bytes(3))?.parse()?;
        Ok(if_any(editor.insert_all(path, vars, &Document::open(&call.bytes(2))?, place)?))
    }),
    xmlstore_delete => |call| at_matches(call, &["path", "vars"], |editor, path, vars| Ok(if_any(editor.delete_all(path, vars)?))),
}

fn if_any(matches: usize) -> Option<usize> {
    (matches > 0).then_some(matches)
}

fn insert(call: &Call, place: Place) -> Answer {
    at_node(call, &["fragment"], |editor, node| editor.insert(node, &Document::open(&call.bytes(1))?, place))
}

/// `arguments` names those after the first.
fn at_node(call: &Call, arguments: &[&str], apply: impl FnOnce(&mut Editor, &Node) -> Done<()>) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    call.require(1, arguments)?;
    Ok(Target::node(&call.bytes(0))?.change(|editor, node| Ok(apply(editor, &node)?))?.1)
}

/// `apply` gives the number of matches, or `None` if there is none and that is yet to be explained.
fn at_matches(
    call: &Call,
    arguments: &[&str],
    apply: impl FnOnce(&mut Editor, &Targets, &[Scalar]) -> Result<Option<usize>>,
) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    call.require(1, arguments)?;
    with_targets(call, arguments.len(), |path, vars| {
        let (matched, _) = Target::named(&call.bytes(0)).change(|editor, _| match apply(editor, path, vars)? {
            Some(matched) => Ok(matched),
            None => path.explain_nothing(&editor.store, vars).map(|()| 0),
        })?;
        Ok(Some((matched as i64).into()))
    })
}
