//! Compiled paths, cached at each call site and, across statements, in the backend.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::cache::{Recent, once};
use xmlb_model::error::Position;
use xmlb_model::{Error, ErrorKind};
use xmlb_xquery::{Options, Query};

use crate::args::query::{PathQuery, Targets};
use crate::args::variables;
use crate::pg::array::Array;
use crate::pg::call::Call;
use crate::pg::encoding;
use crate::pg::report::Result;
use crate::pg::varlena::Varlena;

/// Every function that takes a path takes it second.
const PATH_ARGUMENT: usize = 1;
/// These two bound what a backend keeps between statements.
const MAX_RECENT: usize = 64;
const MAX_RECENT_LEN: usize = 2048;

pub struct Compiled {
    /// In the database's encoding, so that comparing needs no conversion.
    source: Box<[u8]>,
    expression: Expression,
    /// For a path in XPath 1.0 that is given an array.
    as_query: OnceCell<Box<Query>>,
}

#[allow(clippy::large_enum_variant, reason = "a path is reached on every call, and a box would add a step")]
pub enum Expression {
    XPath(Path),
    XQuery(Box<Query>),
}

impl Expression {
    /// `as_path` is what XPath 1.0 made of `text`. If neither language takes it, the error is from the one that got
    /// further.
    pub fn compile(text: &str, as_path: xmlb_model::Result<Path>, options: &Options) -> xmlb_model::Result<Self> {
        let first = match as_path {
            Err(error) if error.kind() == ErrorKind::PathSyntax => error,
            outcome => return outcome.map(Self::XPath),
        };
        let offset = |error: &Error| match error.position() {
            Some(Position::Path { offset }) => offset,
            Some(Position::Xml { line, column }) => {
                text.split_inclusive('\n').take(line as usize - 1).map(|line| line.chars().count()).sum::<usize>()
                    + column as usize
            }
            None => usize::MAX,
        };
        let query = Query::compile(text, options)
            .map_err(|second| if offset(&second) > offset(&first) { second } else { first });
        query.map(|query| Self::XQuery(query.into()))
    }
}

/// A path with its variables.
pub enum Bound<'a> {
    XPath(&'a Path, &'a [Scalar]),
    XQuery(PathQuery<'a>),
}

impl<'a> Bound<'a> {
    /// For a path that must select nodes of the document.
    #[inline(always)]
    pub fn into_targets(self) -> (Targets<'a>, &'a [Scalar]) {
        match self {
            Self::XPath(path, vars) => (Targets::XPath(path), vars),
            Self::XQuery(query) => (Targets::XQuery(query), &[]),
        }
    }
}

impl Compiled {
    /// For a caller that has no use for XQuery.
    pub fn path(&self) -> Result<&Path> {
        match &self.expression {
            Expression::XPath(path) => Ok(path),
            Expression::XQuery(_) => Err(Path::compile(&encoding::from_database(&self.source)?)
                .expect_err("XPath 1.0 has refused it")
                .into()),
        }
    }

    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    /// `vars` is asked for only if the path has variables.
    #[inline(always)]
    pub fn bind<'v, T>(
        &self,
        vars: impl FnOnce() -> Option<Varlena<'v>>,
        work: impl FnOnce(Bound) -> Result<T>,
    ) -> Result<T> {
        let values;
        // `work` is called in one place, so that it is inlined.
        work(match &self.expression {
            Expression::XPath(path) if path.variables().is_empty() => Bound::XPath(path, &[]),
            Expression::XPath(path) => {
                let vars = vars();
                values = variables::bind(path.variables(), vars)?;
                match &values {
                    Some(values) => Bound::XPath(path, values),
                    None => Bound::XQuery(PathQuery { query: self.as_query()?, vars }),
                }
            }
            Expression::XQuery(query) => Bound::XQuery(PathQuery { query, vars: vars() }),
        })
    }

    #[cold]
    fn as_query(&self) -> xmlb_model::Result<&Query> {
        let compile = || Query::compile(&encoding::from_database(&self.source)?, &Options::default()).map(Box::new);
        once(&self.as_query, compile).map(|query| &**query)
    }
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

/// Lends `work` the call's path, with its variables from argument `vars`.
#[inline(always)]
pub fn with_path<T>(call: &Call, vars: usize, work: impl FnOnce(Bound) -> Result<T>) -> Result<T> {
    compiled(call)?.bind(|| call.has(vars).then(|| call.varlena(vars)), work)
}

/// As [`with_path`], for an edit.
#[inline(always)]
pub fn with_targets<T>(call: &Call, vars: usize, work: impl FnOnce(&Targets, &[Scalar]) -> Result<T>) -> Result<T> {
    with_path(
        call,
        vars,
        #[inline(always)]
        |bound| {
            let (targets, vars) = bound.into_targets();
            work(&targets, vars)
        },
    )
}

#[inline(always)]
pub fn compiled(call: &Call) -> Result<Rc<Compiled>> {
    let source = call.bytes(PATH_ARGUMENT);
    LastCompiled::reuse_or(call.state(), |last: &Compiled| *last.source == *source, || recent(&source))
}

#[inline(never)]
pub fn recent(source: &[u8]) -> Result<Rc<Compiled>> {
    RECENT.with_borrow_mut(|recent| {
        if let Some(compiled) = recent.find(|compiled| *compiled.source == *source) {
            return Ok(Rc::clone(compiled));
        }
        let text = encoding::from_database(source)?;
        let expression = Expression::compile(&text, Path::compile(&text), &Options::default())?;
        let compiled = Rc::new(Compiled { source: source.into(), expression, as_query: OnceCell::new() });
        if source.len() <= MAX_RECENT_LEN {
            recent.insert(Rc::clone(&compiled));
        }
        Ok(compiled)
    })
}
