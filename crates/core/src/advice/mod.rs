//! Why a path has found nothing, and what to write instead.
//!
//! Advice comes from trying the path again with changes to its text, so the path that it suggests is known to work.

mod names;
mod ordering;

use xmlb_model::Result;
use xmlb_model::error::excerpt;
use xmlb_model::tree::{NameTest, NodeTest, Tree, Walk};

use crate::xpath::written::{Edit, WrittenTest};
use crate::xpath::{Path, Scalar};

/// Each try compiles the path again, and nobody reads a longer one in a hint.
const LONGEST_PATH: usize = 8192;

#[derive(Debug, PartialEq)]
pub struct Advice {
    /// A lower-case clause with no full stop.
    pub message: String,
    pub path: String,
}

impl Advice {
    fn because(cause: &str, path: &Path) -> Self {
        Self { message: format!("path found nothing because {cause}"), path: path.written().text.clone() }
    }

    /// The path comes last and unquoted, so that it can be copied as it is.
    pub fn hint(&self) -> String {
        format!("Write the path as: {}", self.path)
    }
}

/// For a path that is empty or false at each of the `contexts`.
pub fn for_nothing<T: Tree>(tree: &T, contexts: &[T::Node], path: &Path, vars: &[Scalar]) -> Result<Option<Advice>> {
    if path.written().text.len() > LONGEST_PATH {
        return Ok(None);
    }
    let trial = Trial { tree, contexts, vars };
    let Some((cause, ordered)) = ordering::as_strings(path, vars) else { return trial.explain(path) };
    // Such a comparison is never true, so it deserves advice even if this document has no match either way.
    let further = if trial.finds(&ordered) { None } else { trial.explain(&ordered)? };
    let advice = Advice::because(&cause, &ordered);
    Ok(Some(Advice { path: further.map_or(advice.path, |further| further.path), ..advice }))
}

/// For a path that was to be set or created, and was neither. Its last steps may be new, so the advice is about as many
/// steps as the document has.
pub fn for_no_creation(tree: &impl Tree, path: &Path, vars: &[Scalar]) -> Result<Option<Advice>> {
    const MOST_NEW_STEPS: usize = 8;
    let root = [tree.root()];
    let mut advice = for_nothing(tree, &root, path, vars)?;
    let written = path.written();
    let can_create = written.text.len() <= LONGEST_PATH && path.plain().is_some_and(|plain| !plain.anywhere);
    for name in written.names.iter().rev().skip(1).take(if can_create { MOST_NEW_STEPS } else { 0 }) {
        let (start, rest) = written.text.split_at(name.span.end);
        let Some(start) = advice.is_none().then(|| written.compile(start)).flatten() else { break };
        advice = for_nothing(tree, &root, &start, vars)?.map(|advice| Advice { path: advice.path + rest, ..advice });
    }
    Ok(advice)
}

/// The part of [`for_nothing`] that needs no document.
pub fn for_any_document(path: &Path, vars: &[Scalar]) -> Option<Advice> {
    let is_short = path.written().text.len() <= LONGEST_PATH;
    let (cause, ordered) = is_short.then(|| ordering::as_strings(path, vars))??;
    Some(Advice::because(&cause, &ordered))
}

struct Trial<'a, T: Tree> {
    tree: &'a T,
    contexts: &'a [T::Node],
    vars: &'a [Scalar],
}

impl<T: Tree> Trial<'_, T> {
    /// A path that fails finds nothing: advice must not fail the query.
    fn finds(&self, path: &Path) -> bool {
        self.contexts.iter().any(|context| path.matches_at(self.tree, context.clone(), self.vars).unwrap_or(false))
    }

    /// The path with these `edits`, if it then finds something.
    fn with(&self, path: &Path, edits: &[Edit]) -> Option<Path> {
        let written = path.written();
        written.compile(&written.edited(edits)).filter(|edited| self.finds(edited))
    }

    fn explain(&self, path: &Path) -> Result<Option<Advice>> {
        if let Some((cause, respelled)) = names::respell(self, path)? {
            return Ok(Some(Advice::because(&cause, &respelled)));
        }
        self.explain_missing_root(path)
    }

    /// A node that was extracted is a document of its own, so a relative path starts above it.
    fn explain_missing_root(&self, path: &Path) -> Result<Option<Advice>> {
        let written = path.written();
        if written.relative_starts.is_empty() || *self.contexts != [self.tree.root()] {
            return Ok(None);
        }
        let mut root = None;
        let elements = self.tree.resolve(&NodeTest::Element(NameTest::default()))?;
        self.tree
            .walk(&self.tree.root(), Walk::Children, &elements, &mut |element| Ok(root.replace(element).is_some()))?;
        let Some(root) = root else { return Ok(None) };
        let name = self.tree.name(&root)?;
        let names_root = |written: &WrittenTest| matches!(&path.program.tests[written.test], NodeTest::Element(test) if test.accepts(name));
        if written.names.iter().any(|first| written.relative_starts.contains(&first.span.start) && names_root(first)) {
            return Ok(None);
        }
        let name = name.qualified();
        let cause = format!("it starts above the root element \"{}\"", excerpt(&name));
        let edits = |step: &str| -> Vec<Edit> {
            written.relative_starts.iter().map(|&at| (at..at, format!("/{step}/"))).collect()
        };
        if let Some(rooted) = self.with(path, &edits(&name)).or_else(|| self.with(path, &edits("*"))) {
            return Ok(Some(Advice::because(&cause, &rooted)));
        }
        let Some(rooted) = written.compile(&written.edited(&edits("*"))) else { return Ok(None) };
        Ok(names::respell(self, &rooted)?.map(|(_, respelled)| Advice::because(&cause, &respelled)))
    }
}
