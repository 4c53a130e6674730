//! The rows behind the views `xmlstore.paths` and `xmlstore.nodes`.

use pgrx::pg_sys::Datum;
use xmlb_core::room;
use xmlb_core::sql::place;
use xmlb_core::store::{Handle, Page};

use super::dom;
use super::open::{Reader, Target};
use super::spi::Sight;
use super::tables::Key;
use crate::call::{Answer, Call, Rows, sql_functions};
use crate::encoding::to_database_lossy;
use crate::memory::{Detoasted, Scratch};
use crate::report::Result;
use crate::stored::{self, return_value};

sql_functions! {
    xmlstore_unpack_paths => |call| unpack(call, paths),
    xmlstore_unpack_nodes => |call| unpack(call, |rows, reader| nodes(call, rows, reader)),
    xmlstore_path_text => path_text,
    xmlstore_page_first => |call| page_edge(call, |_| 0),
    xmlstore_page_last => |call| page_edge(call, |page| page.len() - 1),
    xmlstore_position => |call| dom::read(call, |reader, node| {
        let mut bytes = Vec::new();
        place::put(reader.row.id, node.position(), &mut bytes);
        return_value(&bytes)
    }),
}

fn document(call: &Call) -> Key<'static> {
    Key::Id(call.datum(0).value() as i64)
}

/// Any role can pass any bytes as `labels`. A page has few entries, but each may then be huge, and is copied.
fn page(labels: &[u8], reader: &Reader) -> Result<Page> {
    crate::poll();
    let page = Page::unpack(labels, Vec::new(), reader.store.state.history())?;
    let longest = (0..page.len()).map(|index| page.label(index).len() + page.position(index).len()).max();
    room::expect(4 * longest.unwrap_or(0))?;
    Ok(page)
}

/// The path's number comes from the statement's snapshot, and a compaction since then may have given it to another.
fn path_text(call: &Call) -> Answer {
    let mut spell = |reader: &Reader, _| {
        let (paths, path) = (reader.store.state.paths(), call.datum(1).value() as u32);
        paths.ids().contains(&path).then(|| stored::text(&paths.spell(path)).map(Detoasted::into_datum)).transpose()
    };
    Target::Document(document(call)).try_read(Sight::Caller, &mut spell)?
}

/// The position of one entry of a page.
fn page_edge(call: &Call, index: fn(&Page) -> usize) -> Answer {
    let mut edge = |reader: &Reader, _| -> Answer {
        let page = page(&call.bytes(1), reader)?;
        if page.is_empty() {
            return Ok(None);
        }
        let mut bytes = Vec::new();
        place::put(reader.row.id, page.position(index(&page)), &mut bytes);
        return_value(&bytes)
    };
    Target::Document(document(call)).try_read(Sight::Caller, &mut edge).map(|found| found.unwrap_or(None))
}

/// A document that the caller may not see has no rows.
fn unpack(call: &Call, work: impl Fn(&Rows, &Reader) -> Result<()>) -> Answer {
    let rows = call.table();
    Target::Document(document(call)).try_read(Sight::Caller, &mut |reader, _| work(&rows, reader)).map(|_| None)
}

fn paths(rows: &Rows, reader: &Reader) -> Result<()> {
    let (paths, dtd) = (reader.store.state.paths(), reader.store.dtd()?);
    for id in paths.ids().filter(|&id| paths[id].nodes > 0) {
        crate::poll();
        let (path, mut position) = (&paths[id], Vec::new());
        let (Some(kind), name) = (path.class.kind(), path.name()) else { continue };
        place::put(reader.row.id, &paths.position(id), &mut position);
        // Only a URI can have a character that the database lacks.
        let (position, uri) = (Detoasted::new(&position)?, Detoasted::new(&to_database_lossy(name.uri))?);
        let (kind, prefix, local) = (stored::text(kind.word())?, stored::text(name.prefix)?, stored::text(name.local)?);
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
    let (paths, path) = (store.state.paths(), call.datum(1).value() as u32);
    if !paths.ids().contains(&path) || paths[path].class.kind().is_none() {
        return Ok(());
    }
    let page = page(&call.bytes(2), reader)?;
    let (mut handle, mut position) = (Scratch::default(), Scratch::default());
    for index in 0..page.len() {
        let node = Handle { document: row.id, compactions: row.compactions, label: page.label(index), prefix: None };
        let node = handle.fill(|bytes| {
            node.pack(bytes);
            Ok(())
        })?;
        let position = position.fill(|bytes| {
            place::put(row.id, page.position(index), bytes);
            Ok(())
        })?;
        rows.add([Some(node.datum()), Some(position.datum())]);
    }
    Ok(())
}
