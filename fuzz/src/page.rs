//! The store's pages, path tree and histories. Any rows give an error or an answer, to a query and to a change.

use fastrand::Rng;
use xmlb_core::edit::Place;
use xmlb_core::store::{self, Editor, Origin, Row, State, Store, Stream};
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Value};
use xmlb_model::Result;
use xmlb_model::tree::Tree;

use crate::common::pages::{Table, change};
use crate::common::store as value_of;
use crate::fields::{Fields, compress, decompress, join, put_number, take_number};
use crate::text::small_document;
use crate::value::PATHS;

/// The fields are the histories, and for each row its stream, count and position, its raw list and its raw content.
pub fn seed(rng: &mut Rng) -> Vec<u8> {
    let (table, fragment) = (Table::default(), value_of("<b x='1'>t</b>"));
    let (mut store, path) = (table.load(small_document(rng).as_bytes()), Path::compile("/*/node()[1]").unwrap());
    for _ in 0..rng.usize(..3) {
        store = change(store, |editor| editor.insert_all(&path, &[], &Document::open(&fragment)?, Place::After)).0;
    }
    let mut fields = vec![store.state.histories()];
    for ((stream, position), row) in table.rows.borrow().iter() {
        let mut list = &row.labels[1..];
        let [count, list_len, content_len] = [(); 3].map(|()| take_number(&mut list));
        let head = [&[stream.0 as u8, count as u8], &position[..]].concat();
        fields.extend([head, decompress(list, list_len), decompress(&row.content, content_len)]);
    }
    join(&fields)
}

pub fn check(input: &[u8]) {
    let (mut fields, table) = (Fields(input), Table { damaged: true, ..Table::default() });
    let histories = fields.bytes();
    while let [stream, count, position @ ..] = fields.bytes() {
        let (list, content, entries) = (fields.bytes(), fields.bytes(), usize::from(*count));
        // With no count, the list stands for all of the labels.
        let mut labels = if entries == 0 { list.to_vec() } else { vec![1] };
        if entries > 0 {
            [entries, list.len(), content.len()].into_iter().for_each(|number| put_number(&mut labels, number));
            labels.extend(compress(list));
        }
        let row = Row { position: position.to_vec(), entries, labels, content: compress(content) };
        table.rows.borrow_mut().insert((Stream((*stream as i8).into()), position.to_vec()), row);
    }
    let open = || State::read(histories, &table).map(|state| Store::new(state, &table));
    let Ok(store) = open() else { return };
    let paths = store.state.paths();
    _ = (paths.totals(), paths.ids().map(|id| (paths.spell(id), paths.position(id))).collect::<Vec<_>>());
    _ = (store.write(&store.root(), String::new(), None), store::load(&Table::default(), Origin::Store(&store)));
    PATHS.with(|paths| {
        for (number, path) in paths.iter().enumerate() {
            let rows = table.rows.borrow().clone();
            _ = query(&store, path);
            if number % 3 == input.len() % 3 {
                _ = open().and_then(|store| edit(store, path, number + input.len() / 3));
                table.rows.replace(rows);
            }
        }
    });
}

fn query(store: &Store, path: &Path) -> Result<()> {
    let Value::Nodes(nodes) = path.evaluate(store, &[])? else { return Ok(()) };
    for node in nodes.iter().take(3) {
        _ = (store.string_value(node), store.extract(node), store.last_child(node));
        store.locate(node.label(), store.prefix(node)?)?;
    }
    Ok(())
}

fn edit(store: Store, path: &Path, choice: usize) -> Result<()> {
    let (fragment, place) = (value_of("t<b/>"), [Place::First, Place::Last, Place::Before, Place::After]);
    let first = path.first(&store, &[])?;
    let mut editor = Editor::new(store);
    match (choice % 7, first) {
        (choice @ 0..4, _) => _ = editor.insert_all(path, &[], &Document::open(&fragment)?, place[choice])?,
        (4, _) => _ = editor.set_all(path, &[], "v", drop)?,
        (5, Some(xmlb_core::xpath::Item::Node(node))) => editor.rename(&node, "n")?,
        _ => _ = editor.delete_all(path, &[])?,
    }
    editor.finish().map(drop)
}
