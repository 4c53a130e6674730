//! The functions that always take XQuery. Their arguments are `([doc,] query [, variables])`.

mod host;
mod language;
mod store_update;

use std::rc::Rc;

use xmlb_core::store::Store;
use xmlb_core::value::{Builder, Document};
use xmlb_xquery::{Query, Run, Sequence, Source};

use crate::args::document::{check_printable, with_document};
use crate::args::path::LastCompiled;
use crate::args::query::{fragment, within_memory};
use crate::args::query_variables::Variables;
use crate::args::result::{return_text, return_value};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::from_database;
use crate::pg::jsonb;
use crate::pg::report::Result;
use crate::store::target::Target;
use host::Server;

sql_functions! {
    xmlb_xquery => |call| on_value(call, |_, result| return_value(&fragment(result)?)),
    xmlb_xquery_text => |call| on_value(call, as_text),
    xmlb_xquery_jsonb => |call| on_value(call, |query, result| Ok(Some(jsonb::parse(&query.output().serialize_as_any_json(result)?)?))),
    xquery_eval => evaluate,
    xmlb_modify => modify,
    xmlstore_modify => modify_stored,
}

struct Compiled {
    source: Box<[u8]>,
    query: Query,
}

/// Lends `work` the query that is argument `index`, with the variables after it.
fn with_query<T>(
    call: &Call,
    index: usize,
    expects_update: bool,
    work: impl FnOnce(&Query, &Variables) -> Result<T>,
) -> Result<T> {
    let source = call.bytes(index);
    let compiled = LastCompiled::reuse_or(
        call.state(),
        |last: &Compiled| *last.source == *source,
        || {
            let options = xmlb_xquery::Options { expects_update, ..Default::default() };
            Ok(Rc::new(Compiled {
                query: Query::compile(&from_database(&source)?, &options)?,
                source: (*source).into(),
            }))
        },
    )?;
    let variables = Variables::of_call(call, index + 1)?;
    within_memory(|| work(&compiled.query, &variables))
}

fn as_text(query: &Query, result: &Sequence) -> Answer {
    return_text(&query.output().serialize_for_reading(result)?)
}

fn on_value(call: &Call, finish: fn(&Query, &Sequence) -> Answer) -> Answer {
    if !call.has(0) || !call.has(1) {
        return Ok(None);
    }
    with_query(call, 1, false, |query, variables| {
        with_document(call.varlena(0), |doc| {
            Server::with(|server| {
                let root = Source::new::<Document>(doc).root();
                finish(query, &variables.start(query, server, Some(root.into()))?.evaluate()?)
            })
        })
    })
}

fn evaluate(call: &Call) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    with_query(call, 0, false, |query, variables| {
        Server::with(|server| as_text(query, &variables.start(query, server, None)?.evaluate()?))
    })
}

fn modify(call: &Call) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    call.require(1, &["update"])?;
    with_query(call, 1, true, |query, variables| {
        let bytes = call.bytes(0);
        let doc = Document::open(&bytes)?;
        Server::with(|server| {
            let root = Source::new::<Document>(&doc).root();
            let changes = variables.start(query, server, Some(root.clone().into()))?.changes()?;
            if changes.is_empty() {
                return Ok(Some(call.datum(0)));
            }
            changes.check_within(std::slice::from_ref(&root))?;
            let changed = Builder::build_sharing(doc.shared(), |builder| changes.rewrite(&root, builder))?;
            check_printable(&changed)?;
            return_value(&changed)
        })
    })
}

fn modify_stored(call: &Call) -> Answer {
    if !call.has(0) {
        return Ok(None);
    }
    call.require(1, &["update"])?;
    let name = call.bytes(0);
    with_query(call, 1, true, |query, variables| {
        let (count, _) = Target::named(&name).change(|editor, _| {
            let edits = Server::with(|server| {
                let name = from_database(&name)?;
                let root = Source::new::<Store>(&editor.store).at(&name).root();
                let run: Run = variables.start(query, server, Some(root.clone().into()))?;
                run.know_document(&name, root.clone());
                Ok(store_update::Edits::of(&run.changes()?, &root)?)
            })?;
            Ok(edits.apply(editor)?)
        })?;
        Ok(Some((count as i64).into()))
    })
}
