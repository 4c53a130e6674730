//! Compiled paths, cached at each call site and, across statements, in the backend.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use xmlb_core::xpath::{Path, Scalar};

use crate::call::Call;
use crate::report::Result;
use crate::{encoding, variables};

/// Every function that takes a path takes it second.
const PATH_ARGUMENT: usize = 1;
/// These two bound what a backend keeps between statements.
const MAX_RECENT: usize = 64;
const MAX_RECENT_LEN: usize = 2048;

pub struct Compiled {
    /// In the database's encoding, so that comparing needs no conversion.
    source: Box<[u8]>,
    pub path: Path,
}

thread_local! {
    /// The most recently used comes first.
    static RECENT: RefCell<Vec<Rc<Compiled>>> = const { RefCell::new(Vec::new()) };
}

/// Lends `work` the call's path, and the values of its variables from argument `vars`.
#[inline(always)]
pub fn with_path<T>(call: &Call, vars: usize, work: impl FnOnce(&Path, &[Scalar]) -> Result<T>) -> Result<T> {
    let path = &compiled(call)?.path;
    let bound;
    let values: &[Scalar] = match path.variables() {
        [] => &[],
        names => {
            bound = variables::bind(names, call.has(vars).then(|| call.varlena(vars)))?;
            &bound
        }
    };
    work(path, values)
}

#[inline(always)]
fn compiled(call: &Call) -> Result<Rc<Compiled>> {
    let source = call.bytes(PATH_ARGUMENT);
    // SAFETY: a function that takes a path keeps no other state.
    let Some(last) = (unsafe { call.state::<Cell<Option<Rc<Compiled>>>>() }) else {
        return recent(&source);
    };
    // The text may differ from row to row.
    let compiled = match last.take() {
        Some(compiled) if *compiled.source == *source => compiled,
        _ => recent(&source)?,
    };
    last.set(Some(Rc::clone(&compiled)));
    Ok(compiled)
}

#[inline(never)]
pub fn recent(source: &[u8]) -> Result<Rc<Compiled>> {
    RECENT.with_borrow_mut(|recent| {
        if let Some(at) = recent.iter().position(|compiled| *compiled.source == *source) {
            recent[..=at].rotate_right(1);
            return Ok(Rc::clone(&recent[0]));
        }
        let path = Path::compile(&encoding::from_database(source)?)?;
        let compiled = Rc::new(Compiled { source: source.into(), path });
        if source.len() <= MAX_RECENT_LEN {
            recent.truncate(MAX_RECENT - 1);
            recent.insert(0, Rc::clone(&compiled));
        }
        Ok(compiled)
    })
}
