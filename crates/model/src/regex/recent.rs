//! The patterns that were used last. Compiling costs far more than a match, and the next row usually has the same one.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Flags, Pattern, Regex};
use crate::cache::Recent;
use crate::{Error, Result};

const MOST_RECENT: usize = 8;
/// The newest pattern stays, whatever its size.
const MOST_RECENT_BYTES: usize = 16 << 20;

thread_local! {
    static RECENT: RefCell<Recent<Rc<Regex>>> = const { RefCell::new(Recent::new(MOST_RECENT)) };
    static RECENT_EXACT: RefCell<Recent<Rc<Pattern>>> = const { RefCell::new(Recent::new(MOST_RECENT)) };
}

pub fn compiled(pattern: &str, flags: &str) -> Result<Rc<Regex>> {
    let flags = Flags::parse(flags)?;
    RECENT.with_borrow_mut(|recent| match recent.find(|regex| regex.is_compiled_from(pattern, flags)) {
        Some(regex) => Ok(regex.clone()),
        None => Ok(keep(recent, Regex::new(pattern, flags)?, Regex::bytes_held)),
    })
}

/// Compiles a pattern in exactly the dialect of XPath 3.1.
pub fn exact(pattern: &str, flags: &str) -> Result<Rc<Pattern>> {
    let flags = Flags::of_letters(flags).map_err(|cause| Error::coded("FORX0001", cause))?;
    RECENT_EXACT.with_borrow_mut(|recent| match recent.find(|known| known.is_compiled_from(pattern, flags)) {
        Some(known) => Ok(known.clone()),
        None => Ok(keep(recent, Pattern::of_xpath(pattern, flags)?, Pattern::bytes_held)),
    })
}

fn keep<T>(recent: &mut Recent<Rc<T>>, newest: T, bytes_held: fn(&T) -> usize) -> Rc<T> {
    let mut bytes = bytes_held(&newest);
    recent.retain(|older| {
        bytes += bytes_held(older);
        bytes <= MOST_RECENT_BYTES
    });
    let newest = Rc::new(newest);
    recent.insert(newest.clone());
    newest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recent_patterns_are_bounded_in_bytes() {
        let mut all = Vec::new();
        for count in 80_000..80_000 + MOST_RECENT {
            let pattern = format!("[ab]{{{count}}}");
            let regex = compiled(&pattern, "").unwrap();
            assert!(regex.bytes_held() > MOST_RECENT_BYTES / MOST_RECENT);
            assert!(Rc::ptr_eq(&regex, &compiled(&pattern, "").unwrap()));
            all.push(Rc::downgrade(&regex));
        }
        let held: usize = all.iter().filter_map(|regex| regex.upgrade()).map(|regex| regex.bytes_held()).sum();
        assert!(held <= MOST_RECENT_BYTES);
    }
}
