//! Compiled paths, cached at each call site and, across statements, in the backend.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::cache::Recent;

use crate::args::variables;
use crate::pg::array::Array;
use crate::pg::call::Call;
use crate::pg::encoding;
use crate::pg::report::Result;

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
    static RECENT: RefCell<Recent<Rc<Compiled>>> = const { RefCell::new(Recent::new(MAX_RECENT)) };
}

/// What a call site compiled last. Its arguments may differ from row to row, so each use checks that it still fits.
pub struct LastCompiled<T>(Cell<Option<Rc<T>>>);

impl<T> Default for LastCompiled<T> {
    fn default() -> Self {
        Self(Cell::new(None))
    }
}

impl<T> LastCompiled<T> {
    /// `site` is `None` for a direct call from C, which has no `FmgrInfo`.
    #[inline(always)]
    pub fn reuse_or(
        site: Option<&Self>,
        fits: impl FnOnce(&T) -> bool,
        compile: impl FnOnce() -> Result<Rc<T>>,
    ) -> Result<Rc<T>> {
        let compiled = match site.and_then(|site| site.0.take()) {
            Some(last) if fits(&last) => last,
            _ => compile()?,
        };
        if let Some(site) = site {
            site.0.set(Some(Rc::clone(&compiled)));
        }
        Ok(compiled)
    }
}

/// A path that was compiled with an array of namespaces, as the built-in functions take one.
pub struct WithNamespaces<P> {
    source: Box<[u8]>,
    namespaces: Option<Box<[u8]>>,
    pub path: P,
}

impl<P: 'static> WithNamespaces<P> {
    /// The arguments of `call` are `(path, doc [, namespaces])`.
    pub fn of(call: &Call, compile: impl FnOnce(&[u8], Option<&Array>) -> Result<P>) -> Result<Rc<Self>> {
        let source = call.bytes(0);
        let namespaces = call.has(2).then(|| Array::argument(call, 2));
        let namespace_bytes = namespaces.as_ref().map(Array::bytes);
        let fits = |last: &Self| *last.source == *source && last.namespaces.as_deref() == namespace_bytes;
        LastCompiled::reuse_or(call.state(), fits, || {
            let path = compile(&source, namespaces.as_ref())?;
            Ok(Rc::new(Self { path, source: (*source).into(), namespaces: namespace_bytes.map(Into::into) }))
        })
    }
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
    LastCompiled::reuse_or(call.state(), |last: &Compiled| *last.source == *source, || recent(&source))
}

#[inline(never)]
pub fn recent(source: &[u8]) -> Result<Rc<Compiled>> {
    RECENT.with_borrow_mut(|recent| {
        if let Some(compiled) = recent.find(|compiled| *compiled.source == *source) {
            return Ok(Rc::clone(compiled));
        }
        let path = Path::compile(&encoding::from_database(source)?)?;
        let compiled = Rc::new(Compiled { source: source.into(), path });
        if source.len() <= MAX_RECENT_LEN {
            recent.insert(Rc::clone(&compiled));
        }
        Ok(compiled)
    })
}
