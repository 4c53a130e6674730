//! A table of pages in memory.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};

use xmlb_core::store::{self, Editor, Node, Origin, Pages, Row, State, Store, Stream};
use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::Input;

#[derive(Default)]
pub struct Table {
    pub rows: RefCell<BTreeMap<(Stream, Vec<u8>), Row>>,
    /// Its rows may be anything, so a write may miss or collide.
    pub damaged: bool,
    pub reads: Cell<usize>,
    pub bytes_written: Cell<usize>,
}

impl Table {
    pub fn load(&self, source: &[u8]) -> Store<'_> {
        Store::new(store::load(self, Origin::Xml(Input::bytes(source), None)).unwrap(), self)
    }

    /// As another backend would open it.
    pub fn reopen(&self, store: &Store) -> Store<'_> {
        Store::new(State::read(&store.state.histories(), self).unwrap(), self)
    }

    fn read(&self, stream: Stream, found: Option<(&(Stream, Vec<u8>), &Row)>) -> Result<Option<Row>> {
        self.reads.set(self.reads.get() + 1);
        Ok(found.filter(|(key, _)| key.0 == stream).map(|(_, row)| row.clone()))
    }

    fn write(&self, stream: Stream, row: &Row) -> Option<Row> {
        self.bytes_written.set(self.bytes_written.get() + row.position.len() + row.labels.len() + row.content.len());
        self.rows.borrow_mut().insert((stream, row.position.clone()), row.clone())
    }
}

impl Pages for Table {
    fn above(&self, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        self.read(stream, self.rows.borrow().range((Excluded((stream, position.to_vec())), Unbounded)).next())
    }

    fn not_above(&self, stream: Stream, position: &[u8]) -> Result<Option<Row>> {
        self.read(stream, self.rows.borrow().range((Unbounded, Included((stream, position.to_vec())))).next_back())
    }

    fn insert(&self, stream: Stream, row: &Row) -> Result<()> {
        assert!(self.write(stream, row).is_none() || self.damaged);
        Ok(())
    }

    fn update(&self, stream: Stream, row: &Row) -> Result<()> {
        assert!(self.write(stream, row).is_some() || self.damaged);
        Ok(())
    }

    fn delete(&self, stream: Stream, position: &[u8]) -> Result<()> {
        assert!(self.rows.borrow_mut().remove(&(stream, position.to_vec())).is_some() || self.damaged);
        Ok(())
    }
}

pub fn export(store: &Store) -> String {
    store.write(&store.root(), String::new(), None).unwrap()
}

#[track_caller]
pub fn change<'a, T>(store: Store<'a>, work: impl FnOnce(&mut Editor) -> Result<T>) -> (Store<'a>, Option<Node>) {
    let mut editor = Editor::new(store);
    work(&mut editor).unwrap();
    editor.finish().unwrap()
}
