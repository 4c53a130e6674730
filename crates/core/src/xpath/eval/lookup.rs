//! Tables that say at once whether a node set has some value, and are small enough to stay in the processor's caches.

use std::borrow::Cow;
use std::cell::Cell;
use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use smallvec::SmallVec;
use xmlb_model::cancel::Ticker;
use xmlb_model::{Result, fallible, limits};

/// Remembers where the last search of a sorted list ended. Context nodes come in document order, so the next usually
/// ends close by.
#[derive(Default)]
pub struct SearchHint(Cell<usize>);

impl SearchHint {
    /// How far to either side is tried before the whole list.
    const REACH: usize = 4;

    /// As [`slice::partition_point`].
    #[inline]
    pub fn partition_point<T>(&self, list: &[T], is_before: impl Fn(&T) -> bool) -> usize {
        let end = list.len().min(self.0.get() + Self::REACH);
        let start = end.saturating_sub(2 * Self::REACH);
        let is_near = (start == 0 || is_before(&list[start - 1])) && !list.get(end).is_some_and(&is_before);
        self.0.set(if is_near {
            start + list[start..end].partition_point(is_before)
        } else {
            list.partition_point(is_before)
        });
        self.0.get()
    }
}

/// Distinct strings, numbered in the order in which they came.
#[derive(Default)]
pub struct StringSet<'a> {
    list: SmallVec<[Cow<'a, str>; 4]>,
    /// Indexes into `list`, once that has spilled.
    table: HashTable<u32>,
    hasher: RandomState,
    bytes: usize,
}

impl<'a> StringSet<'a> {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn find(&self, text: &str) -> Option<usize> {
        if !self.list.spilled() {
            return self.list.iter().position(|known| known == text);
        }
        let found = self.table.find(self.hasher.hash_one(text), |&index| self.list[index as usize] == text);
        found.map(|&index| index as usize)
    }

    /// Gives the string's number.
    pub fn insert(&mut self, text: Cow<'a, str>) -> Result<usize> {
        if let Some(index) = self.find(&text) {
            return Ok(index);
        }
        self.bytes += text.len();
        if self.bytes > limits::MAX_BYTES {
            return Err(limits::too_big("the strings being compared"));
        }
        fallible::reserve(|| self.list.try_reserve(1))?;
        self.list.push(text);
        if self.list.spilled() {
            self.index_new_strings()?;
        }
        Ok(self.list.len() - 1)
    }

    fn index_new_strings(&mut self) -> Result<()> {
        let hash = |&index: &u32| self.hasher.hash_one(&*self.list[index as usize]);
        // Rebuilt in list order, because the table's own rehash would read the strings in random order.
        if self.table.capacity() < self.list.len() {
            self.table = HashTable::new();
            fallible::reserve(|| self.table.try_reserve(2 * self.list.len(), hash))?;
        }
        let ticker = Ticker::default();
        for index in self.table.len() as u32..self.list.len() as u32 {
            ticker.tick();
            self.table.insert_unique(hash(&index), index, hash);
        }
        Ok(())
    }
}

pub struct NumberSet {
    sorted: Vec<f64>,
    hint: SearchHint,
}

impl NumberSet {
    /// None of `numbers` is NaN.
    pub fn new(mut numbers: Vec<f64>) -> Self {
        let ticker = Ticker::default();
        numbers.sort_unstable_by(|one, other| {
            ticker.tick();
            one.total_cmp(other)
        });
        numbers.dedup();
        Self { sorted: numbers, hint: SearchHint::default() }
    }

    pub fn contains(&self, number: f64) -> bool {
        self.sorted.get(self.hint.partition_point(&self.sorted, |&known| known < number)) == Some(&number)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_finds_what_a_whole_search_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        let hint = SearchHint::default();
        for _ in 0..10_000 {
            let list: Vec<usize> = (0..rng.usize(..30)).collect();
            let wanted = rng.usize(..32);
            assert_eq!(hint.partition_point(&list, |&item| item < wanted), wanted.min(list.len()));
        }
    }

    #[test]
    fn strings_keep_their_numbers_as_the_set_grows() {
        let mut set = StringSet::default();
        for number in 0..200 {
            assert_eq!(set.find(&number.to_string()), None);
            assert_eq!(set.insert(number.to_string().into()).unwrap(), number);
            for earlier in 0..=number {
                assert_eq!(set.insert(earlier.to_string().into()).unwrap(), earlier);
            }
        }
    }

    #[test]
    fn the_two_zeros_are_one_number_and_nan_is_none() {
        let set = NumberSet::new(vec![3.0, -0.0, f64::INFINITY, 3.0, -1.5]);
        for number in [0.0, -0.0, 3.0, -1.5, f64::INFINITY] {
            assert!(set.contains(number), "{number}");
        }
        for number in [f64::NAN, 1.0, f64::NEG_INFINITY] {
            assert!(!set.contains(number), "{number}");
        }
    }
}
