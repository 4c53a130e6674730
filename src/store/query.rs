//! `xpath_eval`, `xpath_value` and `xpath2sql`.

use xmlb_core::store::Node;
use xmlb_core::xpath::{Item, Path, Scalar, Tree, Value};
use xmlb_core::{Error, ErrorKind};

use super::open::{Reader, Target};
use super::tables::{DocumentRow, Key};
use crate::call::{Answer, Call, Rows, sql_functions};
use crate::encoding::from_database;
use crate::memory::Scratch;
use crate::notice::explain_nothing_stored;
use crate::report::Result;
use crate::stored::return_text;
use crate::{paths, variables};

sql_functions! {
    xpath_eval_document => |call| evaluate(call, &[Target::named(&call.bytes(1))]),
    xpath_eval_node => |call| evaluate(call, &[Target::node(&call.bytes(1))?]),
    xpath_eval_all => |call| {
        evaluate(call, &DocumentRow::all_ids()?.into_iter().map(|id| Target::Document(Key::Id(id))).collect::<Vec<_>>())
    },
    xpath_value_document => |call| value(call, Target::named(&call.bytes(1))),
    xpath_value_node => |call| value(call, Target::node(&call.bytes(1))?),
    xpath2sql => |call| {
        let document = call.has(1).then(|| call.bytes(1));
        let document = document.as_deref().map(from_database).transpose()?;
        return_text(&xmlb_core::sql::translate(&paths::recent(&call.bytes(0))?.path, document.as_deref())?)
    },
}

const VARS: usize = 2;

/// Here the path comes first, and the call site keeps no state.
fn with_path(call: &Call, work: impl FnOnce(&Path, &[Scalar]) -> Answer) -> Answer {
    let path = &paths::recent(&call.bytes(0))?.path;
    work(path, &variables::bind(path.variables(), call.has(VARS).then(|| call.varlena(VARS)))?)
}

/// Adds a row for each node.
pub fn add_nodes(rows: &Rows, reader: &Reader, nodes: &[Node]) -> Result<()> {
    let mut scratch = Scratch::default();
    nodes.iter().try_for_each(|node| {
        crate::poll();
        scratch.fill(|bytes| reader.pack(node, bytes)).map(|handle| rows.add([Some(handle.datum())]))
    })
}

fn evaluate(call: &Call, targets: &[Target]) -> Answer {
    let rows = call.table();
    with_path(call, |path, vars| {
        if !path.selects_nodes() {
            let error = Error::new(ErrorKind::PathType, "the path must select nodes");
            return Err(error.with_hint("Use xpath_value for a string, a number or a boolean.").into());
        }
        for target in targets {
            target.read(|reader, context| add_nodes(&rows, reader, &select(reader, context, path, vars)?))?;
        }
        Ok(None)
    })
}

fn select(Reader { store, .. }: &Reader, context: Node, path: &Path, vars: &[Scalar]) -> Result<Vec<Node>> {
    let at_root = context == store.root();
    let value = if at_root { path.evaluate(*store, vars) } else { path.evaluate_at(*store, context, vars) }?;
    let Value::Nodes(nodes) = value else { unreachable!("the path selects nodes") };
    if at_root && nodes.is_empty() {
        explain_nothing_stored(store, path, vars)?;
    }
    Ok(nodes)
}

fn value(call: &Call, target: Target) -> Answer {
    with_path(call, |path, vars| {
        target.read(|&Reader { store, .. }, context| match path.on(store, vars)?.first_at(context.clone())? {
            Some(Item::Node(node)) => return_text(&store.string_value(&node)?),
            Some(Item::Text(text)) => return_text(&text),
            None if context == store.root() => explain_nothing_stored(store, path, vars).map(|()| None),
            None => Ok(None),
        })
    })
}
