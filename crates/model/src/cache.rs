//! The two shapes of cache that xmlb uses everywhere.

use std::cell::OnceCell;

use crate::Result;

/// The cell's value, which `make` works out the first time. After an error the cell stays empty.
#[inline]
pub fn once<V>(cell: &OnceCell<V>, make: impl FnOnce() -> Result<V>) -> Result<&V> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

/// The few items that were used last. A search starts at the newest, which is nearly always the one wanted.
pub struct Recent<T> {
    newest_first: Vec<T>,
    capacity: usize,
}

impl<T> Recent<T> {
    pub const fn new(capacity: usize) -> Self {
        Self { newest_first: Vec::new(), capacity }
    }

    /// The item that is found becomes the newest.
    #[inline]
    pub fn find(&mut self, is_wanted: impl FnMut(&T) -> bool) -> Option<&T> {
        let at = self.newest_first.iter().position(is_wanted)?;
        if at > 0 {
            self.newest_first[..=at].rotate_right(1);
        }
        self.newest_first.first()
    }

    /// Drops the oldest item if there is no room.
    pub fn insert(&mut self, item: T) {
        self.newest_first.truncate(self.capacity - 1);
        self.newest_first.insert(0, item);
    }

    /// `keep` sees the newest item first.
    pub fn retain(&mut self, keep: impl FnMut(&T) -> bool) {
        self.newest_first.retain(keep);
    }

    pub fn clear(&mut self) {
        self.newest_first.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_item_that_was_used_longest_ago_goes_first() {
        let mut recent = Recent::new(2);
        recent.insert('a');
        recent.insert('b');
        assert_eq!(recent.find(|&item| item == 'a'), Some(&'a'));
        recent.insert('c');
        assert_eq!(recent.newest_first, ['c', 'a']);
    }
}
