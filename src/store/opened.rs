//! The stored documents that one query has opened by name. They stay open until it ends.

use std::rc::Rc;

use typed_arena::Arena;
use xmlb_core::store::Store;

use super::document_row::DocumentRow;
use super::page_table::PageTable;
use super::{Key, cache};
use crate::pg::report::Result;
use crate::pg::spi::Visibility;

pub struct Opened<'p> {
    pages: &'p Arena<PageTable>,
    stores: Arena<(Rc<DocumentRow>, Store<'p>)>,
}

impl<'p> Opened<'p> {
    pub fn with<T>(work: impl FnOnce(&Opened) -> Result<T>) -> Result<T> {
        let pages = Arena::with_capacity(1);
        let opened = Opened { pages: &pages, stores: Arena::with_capacity(1) };
        let result = work(&opened)?;
        opened.stores.into_vec().into_iter().for_each(|(row, store)| cache::keep_state(&row, store.state));
        Ok(result)
    }

    /// As the statement's snapshot has it.
    pub fn open(&self, name: &[u8]) -> xmlb_model::Result<Option<&Store<'p>>> {
        let Some(row) = cache::row_in(Key::Name(name), Visibility::Statement)? else { return Ok(None) };
        let store = Store::new(
            cache::take_state(&row, Visibility::Statement)?,
            self.pages.alloc(row.pages(Visibility::Statement)),
        );
        Ok(Some(&self.stores.alloc((row, store)).1))
    }
}
