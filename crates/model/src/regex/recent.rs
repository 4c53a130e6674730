//! The patterns that were used last. Compiling costs far more than a match, and the next row usually has the same one.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Flags, Regex};
use crate::Result;
use crate::cache::Recent;

const MOST_RECENT: usize = 8;
/// The newest pattern stays, whatever its size.
const MOST_RECENT_BYTES: usize = 16 << 20;

thread_local! {
    static RECENT: RefCell<Recent<Rc<Regex>>> = const { RefCell::new(Recent::new(MOST_RECENT)) };
}

pub fn compiled(pattern: &str, flags: &str) -> Result<Rc<Regex>> {
    let flags = Flags::parse(flags)?;
    RECENT.with_borrow_mut(|recent| {
        if let Some(regex) = recent.find(|regex| regex.is_compiled_from(pattern, flags)) {
            return Ok(regex.clone());
        }
        let regex = Rc::new(Regex::new(pattern, flags)?);
        let mut bytes = regex.bytes_held();
        recent.retain(|older| {
            bytes += older.bytes_held();
            bytes <= MOST_RECENT_BYTES
        });
        recent.insert(regex.clone());
        Ok(regex)
    })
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
