//! Finds the first match of several paths in one pass over the children of a node.

use xmlb_model::Result;
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{NameTest, PlainPath};

use super::document::{Document, Node, Part};
use super::node_test::Names;
use super::token;

/// The search recurses once for each step.
const MOST_STEPS: usize = 16;
/// A set of paths is a word of bits.
const MOST_PATHS: usize = 64;

/// Paths of child steps, merged where they start alike.
#[derive(Default)]
pub struct Columns {
    steps: Vec<Step>,
    /// The steps that start from the row.
    first: Vec<usize>,
    paths: usize,
}

struct Step {
    name: NameTest,
    is_attribute: bool,
    next: Vec<usize>,
    /// The paths that end with this step, and those that go on from it.
    ending: u64,
    going_on: u64,
}

/// [`Columns`] with their names looked up in one document.
pub struct ColumnFinder<'a, 'd> {
    columns: &'a Columns,
    document: &'a Document<'d>,
    names: Vec<Names>,
    found: Vec<Option<Node>>,
    /// The paths that have no match yet.
    wanted: u64,
    ticker: Ticker,
}

impl Columns {
    /// Adds a path that starts at the row, and gives its place in the result. `None` if it is one too many or too long.
    pub fn add(&mut self, path: &PlainPath) -> Option<usize> {
        if path.anywhere || path.elements.len() >= MOST_STEPS || self.paths == MOST_PATHS {
            return None;
        }
        let bit = 1 << self.paths;
        let elements = path.elements.iter().map(|name| (name, false));
        let mut last: Option<usize> = None;
        for (name, is_attribute) in elements.chain(path.attribute.iter().map(|name| (name, true))) {
            let siblings = last.map_or(&self.first, |last| &self.steps[last].next);
            let is_same =
                |&step: &usize| self.steps[step].name == *name && self.steps[step].is_attribute == is_attribute;
            let step = siblings.iter().copied().find(is_same).unwrap_or_else(|| {
                let new = self.steps.len();
                self.steps.push(Step { name: name.clone(), is_attribute, next: Vec::new(), ending: 0, going_on: 0 });
                last.map_or(&mut self.first, |last| &mut self.steps[last].next).push(new);
                new
            });
            if let Some(last) = last.replace(step) {
                self.steps[last].going_on |= bit;
            }
        }
        self.steps[last?].ending |= bit;
        self.paths += 1;
        Some(self.paths - 1)
    }

    pub fn finder<'a, 'd>(&'a self, document: &'a Document<'d>) -> Result<ColumnFinder<'a, 'd>> {
        let names = self.steps.iter().map(|step| document.names(&step.name)).collect::<Result<_>>()?;
        let found = vec![None; self.paths];
        Ok(ColumnFinder { columns: self, document, names, found, wanted: 0, ticker: Ticker::default() })
    }
}

impl ColumnFinder<'_, '_> {
    /// The first match of each path from `row`.
    pub fn find(&mut self, row: Node) -> Result<&[Option<Node>]> {
        self.found.fill(None);
        self.wanted = u64::MAX;
        let first = &self.columns.first;
        let all = first.iter().map(|&step| &self.columns.steps[step]).fold(0, |all, it| all | it.ending | it.going_on);
        match row.place() {
            None => self.search(0, first, all)?,
            Some((at, Part::Itself)) => {
                let token = self.document.token(at)?;
                if token.class == token::OPEN {
                    self.search(at + token.len, first, all)?;
                }
            }
            Some(_) => {}
        }
        Ok(&self.found)
    }

    /// Tries `steps` on the attributes and children from offset `at` on, until each of `paths` has a match.
    fn search(&mut self, mut at: usize, steps: &[usize], paths: u64) -> Result<()> {
        let document = self.document;
        while self.wanted & paths != 0 && at < document.nodes_len {
            self.ticker.tick();
            let token = document.token(at)?;
            match token.class {
                token::CLOSE => break,
                token::OPEN | token::LEAF | token::ATTRIBUTE => {
                    for &index in steps {
                        let step = &self.columns.steps[index];
                        if !self.names[index].has(token.id) || step.is_attribute != (token.class == token::ATTRIBUTE) {
                            continue;
                        }
                        while let ended @ 1.. = self.wanted & step.ending {
                            self.found[ended.trailing_zeros() as usize] = Some(Node::at(at));
                            self.wanted ^= 1 << ended.trailing_zeros();
                        }
                        if token.class == token::OPEN {
                            self.search(at + token.len, &step.next, step.going_on)?;
                        }
                    }
                    if self.wanted & paths == 0 {
                        break;
                    }
                }
                _ => {}
            }
            at = document.skip(at, token)?;
        }
        Ok(())
    }
}
