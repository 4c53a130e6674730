//! Shared dictionaries that values can find, and what a value answers with one.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use xmlb_core::value::{self, Document, SharedDictionary};
use xmlb_core::xpath::{Path, Value};
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Expect, Input};

thread_local!(static DICTIONARIES: RefCell<HashMap<u32, Rc<SharedDictionary>>> = RefCell::default());

pub fn install(id: u32, rows: &[Vec<u8>]) -> Rc<SharedDictionary> {
    SharedDictionary::set_finder(|id| Ok(DICTIONARIES.with_borrow(|all| all.get(&id).cloned())));
    let shared = Rc::new(SharedDictionary::decode(id, rows).unwrap());
    DICTIONARIES.with_borrow_mut(|all| all.insert(id, Rc::clone(&shared)));
    shared
}

pub fn forget() {
    DICTIONARIES.take();
}

pub fn store_sharing(text: &str, shared: &Rc<SharedDictionary>) -> Vec<u8> {
    value::parse_sharing(Input::text(text), Expect::Content, Some(Rc::clone(shared))).unwrap()
}

/// What the path finds, and what setting it gives, as text.
pub fn answers(stored: &[u8], path: &Path) -> String {
    let document = Document::open(stored).unwrap();
    let Value::Nodes(nodes) = path.evaluate(&document, &[]).unwrap() else { panic!("the path selects nodes") };
    let described = nodes.iter().take(50).map(|node| (document.name(node), document.extract(*node).unwrap()));
    let changed = super::set(&document, path, &[], "v").map(|value| value.map(|value| super::print(&value)));
    format!("{} {:?} {changed:?}", nodes.len(), described.collect::<Vec<_>>())
}
