//! The rows behind the views `xmlstore.paths` and `xmlstore.nodes`.

use pgrx::pg_sys::Datum;
use xmlb_core::store::{Handle, Page};
use xmlb_core::xpath2sql::global_position;
use xmlb_model::fallible;

use super::store::dom;
use crate::args::result::{self, return_text, return_value};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::encoding::to_database_lossy;
use crate::pg::interrupts;
use crate::pg::report::Result;
use crate::pg::rows::Rows;
use crate::pg::spi::Visibility;
use crate::pg::varlena::{Detoasted, Scratch};
use crate::store::Key;
use crate::store::target::{Reader, Target};

sql_functions! {
    xmlstore_unpack_paths => |call| unpack(call, paths),
    xmlstore_unpack_nodes => |call| unpack(call, |rows, reader| nodes(call, rows, reader)),
    xmlstore_path_text => path_text,
    xmlstore_page_first => |call| page_edge(call, |_| 0),
    xmlstore_page_last => |call| page_edge(call, |page| page.len() - 1),
    xmlstore_position => |call| dom::read(call, |reader, node| {
        let mut bytes = Vec::new();
        global_position::put(reader.row.id, node.position(), &mut bytes);
        return_value(&bytes)
    }),
}

fn document(call: &Call) -> Key<'static> {
    Key::Id(call.int8(0))
}

/// Any role can pass any bytes as `labels`. A page has few entries, but each may then be huge, and is copied.
fn page(labels: &[u8], reader: &Reader) -> Result<Page> {
    interrupts::poll();
    let page = Page::unpack(labels, Vec::new(), reader.store.state.history())?;
    let longest = (0..page.len()).map(|index| page.label(index).len() + page.position(index).len()).max();
    fallible::check_room_if_large(4 * longest.unwrap_or(0))?;
    Ok(page)
}

/// The path's number comes from the statement's snapshot, and a compaction since then may have given it to another.
fn path_text(call: &Call) -> Answer {
    let mut spell = |reader: &Reader, _| {
        let paths = reader.store.state.paths();
        let path = call.int4(1) as u32;
        if paths.ids().contains(&path) { return_text(&paths.spell(path)) } else { Ok(None) }
    };
    Target::Document(document(call)).try_read(Visibility::Statement, &mut spell)?
}

/// The position of one entry of a page.
fn page_edge(call: &Call, index: fn(&Page) -> usize) -> Answer {
    let mut edge = |reader: &Reader, _| -> Answer {
        let page = page(&call.bytes(1), reader)?;
        if page.is_empty() {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        global_position::put(reader.row.id, page.position(index(&page)), &mut bytes);
        return_value(&bytes)
    };
    Target::Document(document(call)).try_read(Visibility::Statement, &mut edge).map(|found| found.unwrap_or(None))
}

/// A document that the caller may not see has no rows.
fn unpack(call: &Call, work: impl Fn(&Rows, &Reader) -> Result<()>) -> Answer {
    let rows = Rows::start(call);
    Target::Document(document(call)).try_read(Visibility::Statement, &mut |reader, _| work(&rows, reader)).map(|_| None)
}

fn paths(rows: &Rows, reader: &Reader) -> Result<()> {
    let paths = reader.store.state.paths();
    let dtd = reader.store.dtd()?;
    for id in paths.ids().filter(|&id| paths[id].nodes > 0) {
        interrupts::poll();
        let path = &paths[id];
        let mut position = Vec::new();
        let Some(kind) = path.class.kind() else { continue };
        let name = path.name();
        global_position::put(reader.row.id, &paths.position(id), &mut position);
        let position = Detoasted::new(&position)?;
        // Only a URI can have a character that the database lacks.
        let uri = Detoasted::new(&to_database_lossy(name.uri))?;
        let kind = result::text(kind.xpath_name())?;
        let prefix = result::text(name.prefix)?;
        let local = result::text(name.local)?;
        let bytes = |value: &Detoasted| Some(value.varlena().datum());
        rows.add([
            Some(Datum::from(id as i32)),
            path.parent.map(|parent| (parent as i32).into()),
            Some((path.level as i32).into()),
            bytes(&kind),
            bytes(&prefix),
            bytes(&local),
            bytes(&uri),
            Some((path.nodes as i64).into()),
            Some(path.class.is_child().into()),
            Some(paths.is_id(id, dtd.as_ref()).into()),
            bytes(&position),
        ]);
    }
    Ok(())
}

fn nodes(call: &Call, rows: &Rows, reader: &Reader) -> Result<()> {
    let Reader { row, store } = reader;
    let paths = store.state.paths();
    let path = call.int4(1) as u32;
    if !paths.ids().contains(&path) || paths[path].class.kind().is_none() {
        return Ok(());
    }
    let page = page(&call.bytes(2), reader)?;
    let mut handle = Scratch::default();
    let mut position = Scratch::default();
    for index in 0..page.len() {
        let node = Handle { document: row.id, compactions: row.compactions, label: page.label(index), prefix: None };
        let node = handle.fill(|bytes| {
            node.pack(bytes);
            Ok(())
        })?;
        let position = position.fill(|bytes| {
            global_position::put(row.id, page.position(index), bytes);
            Ok(())
        })?;
        rows.add([Some(node.datum()), Some(position.datum())]);
    }
    Ok(())
}
