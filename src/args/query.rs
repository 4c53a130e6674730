//! XQuery in a path argument. It sees only its document and `vars`, so the functions that take one stay IMMUTABLE.

use xmlb_core::edit::Selection;
use xmlb_core::value::{Builder, Document};
use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::atomic::Atomic;
use xmlb_model::tree::{Clue, Tree, push_node, sort_and_dedup};
use xmlb_model::{Error, ErrorKind, Result, fallible};
use xmlb_xquery::{Host, Item, Node, Query, Run, Sequence, Source, output};

use super::document::check_printable;
use super::hints;
use super::query_variables::Variables;
use crate::pg::setting::Kilobytes;
use crate::pg::varlena::Varlena;
use crate::pg::{allocator, interrupts, report};

static WORK_MEMORY: Kilobytes = Kilobytes::new(1 << 20);

pub fn define_setting() {
    WORK_MEMORY.define(c"xmlb.work_mem", c"Limits the memory that one call of XQuery, or of a validator, works with.");
}

/// Runs `work` under `xmlb.work_mem`.
pub fn within_memory<T>(work: impl FnOnce() -> T) -> T {
    allocator::limited(WORK_MEMORY.bytes(), work)
}

/// It has no clock and no stored documents.
pub struct Immutable;

impl Host<'_> for Immutable {
    fn trace(&self, message: &str) {
        report::notice(message, None, "");
    }

    fn stack_bytes(&self) -> usize {
        interrupts::stack_bytes() / 4 * 3
    }
}

#[derive(Clone, Copy)]
pub struct PathQuery<'a> {
    pub query: &'a Query,
    pub vars: Option<Varlena<'a>>,
}

impl PathQuery<'_> {
    /// `work` also gets the context node.
    pub fn run<T: Tree<Node: 'static>, R, E: From<Error>>(
        self,
        tree: &T,
        context: T::Node,
        work: impl for<'t> FnOnce(&Run<'t>, &Node<'t>) -> std::result::Result<R, E>,
    ) -> std::result::Result<R, E> {
        within_memory(|| {
            let variables = Variables::of_json(self.vars.filter(|_| self.query.variables().next().is_some()))?;
            let context = Source::new::<T>(tree).root().beside::<T>(context);
            work(&variables.start(self.query, &Immutable, Some(context.clone().into()))?, &context)
        })
    }

    /// As [`Path::with_clue`].
    pub fn with_clue<R>(self, work: impl FnOnce(Option<&Clue>) -> Result<R>) -> Result<R> {
        within_memory(|| {
            let variables = Variables::of_json(self.vars)?;
            work(variables.start(self.query, &Immutable, None)?.clue().as_ref())
        })
    }

    /// Of the first item, as `spell` writes it.
    pub fn first_text<T: Tree<Node: 'static>>(
        self,
        tree: &T,
        context: T::Node,
        spell: fn(&Item) -> Result<String>,
    ) -> Result<Option<String>> {
        self.run(tree, context, |run, _| run.first()?.as_ref().map(spell).transpose())
    }

    /// In the order of the result. Each item must be a node of `tree`.
    #[inline(never)]
    pub fn nodes<T: Tree<Node: 'static>>(self, tree: &T, context: T::Node) -> Result<Vec<T::Node>> {
        let mut nodes = Vec::new();
        self.run(tree, context, |run, context| {
            run.each(&mut |item| match item.as_node().and_then(|node| node.within::<T>(context)) {
                Some(node) => push_node(&mut nodes, node),
                None => Err(Error::new(
                    ErrorKind::PathType,
                    format!("the path must select nodes of the document, but gave {}", item.describe()),
                )),
            })
        })?;
        Ok(nodes)
    }
}

/// A path that must select nodes of the document, as that of an edit must, in either language.
#[derive(Clone, Copy)]
pub enum Targets<'a> {
    XPath(&'a Path),
    XQuery(PathQuery<'a>),
}

impl<T: Tree<Node: 'static>> Selection<T> for Targets<'_> {
    #[inline(always)]
    fn nodes(&self, tree: &T, vars: &[Scalar]) -> Result<Vec<T::Node>> {
        let mut nodes = match self {
            Self::XPath(path) => return path.nodes(tree, vars),
            Self::XQuery(query) => query.nodes(tree, tree.root())?,
        };
        sort_and_dedup(&mut nodes);
        Ok(nodes)
    }

    fn path(&self) -> Option<&Path> {
        self.as_path()
    }
}

impl Targets<'_> {
    pub fn as_path(&self) -> Option<&Path> {
        if let Self::XPath(path) = self { Some(path) } else { None }
    }

    /// For a path that changes nothing, and is passed as `argument`.
    pub fn select(&self, doc: &Document, vars: &[Scalar], argument: &str) -> Result<Vec<xmlb_core::value::Node>> {
        if self.as_path().is_some_and(|path| !path.selects_nodes()) {
            return Err(Error::new(ErrorKind::PathType, format!("the path in \"{argument}\" must select nodes")));
        }
        self.nodes(doc, vars)
    }

    /// As [`hints::explain_nothing`]. There is no advice on XQuery.
    pub fn explain_nothing(&self, tree: &impl Tree, vars: &[Scalar]) -> report::Result<()> {
        self.as_path().map_or(Ok(()), |path| hints::explain_nothing(tree, path, vars))
    }

    pub fn explain_no_creation(&self, tree: &impl Tree, vars: &[Scalar]) -> report::Result<()> {
        self.as_path().map_or(Ok(()), |path| hints::explain_no_creation(tree, path, vars))
    }
}

pub fn string_value(item: &Item) -> Result<String> {
    fallible::owned(item.string_value()?)
}

/// As [`string_value`], but a number has no exponent, so that every type of SQL numbers can read it.
pub fn plain_value(item: &Item) -> Result<String> {
    match item {
        Item::Atomic(Atomic::Double(number)) if number.is_finite() => Ok(number.to_string()),
        Item::Atomic(Atomic::Float(number)) if number.is_finite() => Ok(number.to_string()),
        _ => string_value(item),
    }
}

/// One item as an `xmlb` value.
pub fn item_value(item: &Item, doc: &Document, root: &Node) -> Result<Vec<u8>> {
    match item.as_node().and_then(|node| node.within::<Document>(root)) {
        Some(own) => doc.extract(own),
        None => match_value(&item.clone().into()),
    }
}

/// As [`fragment`], but a lone attribute becomes its text, as it does in XPath 1.0.
pub fn match_value(result: &Sequence) -> Result<Vec<u8>> {
    match result.only().and_then(Item::as_node) {
        Some(node) if node.kind()?.is_in_start_tag() => xmlb_core::value::text(&node.string_value()?),
        _ => fragment(result),
    }
}

/// A whole result as an `xmlb` value.
pub fn fragment(result: &Sequence) -> Result<Vec<u8>> {
    let value = Builder::build(|builder| output::replay(result, None, builder))?;
    check_printable(&value).map(|()| value)
}
