//! Streams of entries, cut into pages, and the cache through which they are read.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Unbounded};
use std::rc::Rc;

use foldhash::HashMap;
use xmlb_model::{Result, cancel};

use super::page::{Entry, Page, Row};
use super::position::END;
use super::{Store, Stream};

/// Decoded pages beyond this many bytes are let go.
pub const CACHE_BYTES: usize = 24 << 20;

/// A page with the position of its row. Past a stream's last row there is an empty one, that no table holds.
pub struct BoundedPage {
    pub page: Page,
    pub limit: Vec<u8>,
}

/// An entry.
#[derive(Clone)]
pub struct Cursor {
    pub(super) sheet: Rc<BoundedPage>,
    pub(super) index: u32,
    pub(super) stream: Stream,
}

impl Cursor {
    #[inline]
    pub fn position(&self) -> &[u8] {
        self.sheet.page.position(self.index as usize)
    }

    #[inline]
    pub fn label(&self) -> &[u8] {
        self.sheet.page.label(self.index as usize)
    }

    #[inline]
    pub fn value(&self) -> Result<&str> {
        self.sheet.page.value(self.index as usize)
    }

    pub(super) fn entry(&self) -> Result<Entry<'_>> {
        self.sheet.page.entry(self.index as usize)
    }
}

#[derive(Default)]
pub(super) struct Cache {
    streams: HashMap<Stream, Known>,
    pub bytes: usize,
}

#[derive(Default)]
struct Known {
    /// By limit, each with the least position that is known to belong to it.
    sheets: BTreeMap<Vec<u8>, (Vec<u8>, Rc<BoundedPage>)>,
    /// Where the last search ended. The next is usually just after it.
    last: Option<(Rc<BoundedPage>, usize)>,
}

impl Cache {
    pub fn keep(&mut self, stream: Stream, from: &[u8], sheet: Rc<BoundedPage>) {
        if self.bytes > CACHE_BYTES {
            *self = Self::default();
        }
        let from = if sheet.page.is_empty() { from } else { from.min(sheet.page.position(0)) };
        let sheets = &mut self.streams.entry(stream).or_default().sheets;
        let from = sheets.get(&sheet.limit).map_or(from, |(known, _)| from.min(known)).to_vec();
        self.bytes += sheet.page.size();
        let old = sheets.insert(sheet.limit.clone(), (from, sheet));
        self.bytes -= old.map_or(0, |(_, old)| old.page.size());
    }

    /// Gives the least position that was known to belong to the page.
    pub fn forget(&mut self, stream: Stream, limit: &[u8]) -> Option<Vec<u8>> {
        let known = self.streams.get_mut(&stream)?;
        known.last = None;
        let (from, old) = known.sheets.remove(limit)?;
        self.bytes -= old.page.size();
        Some(from)
    }

    /// The least position that is known to belong to a page.
    fn start(&self, stream: Stream, limit: &[u8]) -> Option<&[u8]> {
        self.streams.get(&stream)?.sheets.get(limit).map(|(from, _)| &from[..])
    }

    fn get(&self, stream: Stream, limit: &[u8]) -> Option<Rc<BoundedPage>> {
        self.streams.get(&stream)?.sheets.get(limit).map(|(_, sheet)| Rc::clone(sheet))
    }

    #[inline]
    fn near_last(&mut self, stream: Stream, position: &[u8]) -> Option<Cursor> {
        let (sheet, last) = self.streams.get_mut(&stream)?.last.as_mut()?;
        let page = &sheet.page;
        let order = page.position(*last).cmp(position);
        if order.is_lt() {
            let mut low = *last + 1;
            let mut stride = 1;
            let mut high = low;
            while high < page.len() && page.position(high) < position {
                low = high + 1;
                high += stride;
                stride *= 2;
            }
            *last = Some(page.search(position, low, high.min(page.len()))).filter(|&index| index < page.len())?;
        } else if order.is_gt() && page.position(last.checked_sub(1)?) >= position {
            *last = Some(page.search(position, 0, *last)).filter(|&index| index > 0)?;
        }
        Some(Cursor { sheet: Rc::clone(sheet), index: *last as u32, stream })
    }
}

impl Store<'_> {
    fn decode(&self, stream: Stream, from: &[u8], row: Option<Row>) -> Result<Rc<BoundedPage>> {
        let limit = row.as_ref().map_or(vec![END], |row| row.position.clone());
        let cached = self.state.cache.borrow().get(stream, &limit);
        let history = if stream == Stream::PATH_TREE { &self.state.paths.history } else { &self.state.history };
        let sheet = match (cached, row) {
            (Some(sheet), _) => sheet,
            (None, Some(row)) => Rc::new(BoundedPage { page: Page::unpack(&row.labels, row.content, history)?, limit }),
            (None, None) => Rc::new(BoundedPage { page: Page::default(), limit }),
        };
        self.state.cache.borrow_mut().keep(stream, from, Rc::clone(&sheet));
        Ok(sheet)
    }

    /// The page where an entry at `position` is or would be.
    pub(super) fn sheet(&self, stream: Stream, position: &[u8]) -> Result<Rc<BoundedPage>> {
        cancel::poll();
        if let Some(known) = self.state.cache.borrow().streams.get(&stream)
            && let Some((_, (from, sheet))) = known.sheets.range::<[u8], _>((Excluded(position), Unbounded)).next()
            && from[..] <= *position
        {
            return Ok(Rc::clone(sheet));
        }
        self.decode(stream, position, self.pages.above(stream, position)?)
    }

    /// The page before `sheet`, to which `position` belongs. The answer is cached, because a backward search of the
    /// table passes every dead version of a page.
    fn sheet_before(&self, stream: Stream, sheet: Rc<BoundedPage>, position: &[u8]) -> Result<Option<Rc<BoundedPage>>> {
        let cache = self.state.cache.borrow();
        if let Some(start) = cache.start(stream, &sheet.limit) {
            let previous = cache.get(stream, start);
            if previous.is_some() || start.is_empty() {
                return Ok(previous);
            }
        }
        drop(cache);
        let row = self.pages.not_above(stream, position)?;
        self.state.cache.borrow_mut().keep(stream, row.as_ref().map_or(&[], |row| &row.position), sheet);
        row.map(|row| self.decode(stream, &[END], Some(row))).transpose()
    }

    /// The first entry that is not below `position`.
    #[inline]
    pub(super) fn seek(&self, stream: Stream, position: &[u8]) -> Result<Option<Cursor>> {
        let near = self.state.cache.borrow_mut().near_last(stream, position);
        if near.is_some() { Ok(near) } else { self.seek_far(stream, position) }
    }

    #[inline(never)]
    fn seek_far(&self, stream: Stream, position: &[u8]) -> Result<Option<Cursor>> {
        if *position >= [END][..] {
            return Ok(None);
        }
        let mut sheet = self.sheet(stream, position)?;
        let mut index = sheet.page.search(position, 0, sheet.page.len());
        while index == sheet.page.len() {
            if sheet.limit[..] >= [END][..] {
                return Ok(None);
            }
            sheet = self.sheet(stream, &sheet.limit)?;
            index = 0;
        }
        self.state.cache.borrow_mut().streams.entry(stream).or_default().last = Some((Rc::clone(&sheet), index));
        Ok(Some(Cursor { sheet, index: index as u32, stream }))
    }

    #[inline]
    pub(super) fn find(&self, stream: Stream, position: &[u8]) -> Result<Option<Cursor>> {
        Ok(self.seek(stream, position)?.filter(|cursor| cursor.position() == position))
    }

    /// The first entry at or inside the node at `top`.
    #[inline]
    pub(super) fn first_inside(&self, stream: Stream, top: &[u8]) -> Result<Option<Cursor>> {
        Ok(self.seek(stream, top)?.filter(|cursor| cursor.position().starts_with(top)))
    }

    #[inline]
    pub(super) fn next_inside(&self, cursor: &Cursor, top: &[u8]) -> Result<Option<Cursor>> {
        let next = if cursor.index as usize + 1 < cursor.sheet.page.len() {
            Some(Cursor { index: cursor.index + 1, ..cursor.clone() })
        } else {
            self.seek_far(cursor.stream, &cursor.sheet.limit)?
        };
        Ok(next.filter(|cursor| cursor.position().starts_with(top)))
    }

    /// The last entry below `position`, if it is inside the node at `top`.
    pub(super) fn last_below(&self, stream: Stream, position: &[u8], top: &[u8]) -> Result<Option<Cursor>> {
        // No position lies between this one and the end, and a page can be found for it.
        let position = position.min(&[END - 1]);
        let mut sheet = self.sheet(stream, position)?;
        let mut count = sheet.page.search(position, 0, sheet.page.len());
        if count == 0 {
            let Some(previous) = self.sheet_before(stream, sheet, position)? else { return Ok(None) };
            sheet = previous;
            count = sheet.page.len();
        }
        let cursor = count.checked_sub(1).map(|index| Cursor { sheet, index: index as u32, stream });
        Ok(cursor.filter(|cursor| cursor.position().starts_with(top)))
    }
}
