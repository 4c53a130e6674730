//! One of the two documents, and the place in it that the comparison has reached.

use std::borrow::Cow;

use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Kind, NodeTest, Tree, Walk};
use xmlb_model::xml::{Repertoire, Writer};
use xmlb_model::{Result, fallible};

use super::outline::{Outline, Scope};
use super::steps::{Step, steps};

pub struct Side<'a, T: Tree> {
    pub outline: &'a Outline<'a, T>,
    /// Of the current node.
    pub path: String,
    scope: Scope,
    repertoire: Option<Repertoire<'a>>,
}

pub struct Children<'a> {
    pub parent: usize,
    pub indexes: Vec<usize>,
    steps: Vec<Step<'a>>,
    parent_path_len: usize,
}

pub struct Attribute<'a> {
    /// As it is written.
    pub name: String,
    pub value: Cow<'a, str>,
}

impl<'a, T: Tree> Side<'a, T> {
    pub fn new(outline: &'a Outline<'a, T>, repertoire: Option<Repertoire<'a>>) -> Self {
        Self { outline, path: String::new(), scope: Scope::default(), repertoire }
    }

    /// `parent` is the current node.
    pub fn children(&self, parent: usize, ticker: &Ticker) -> Result<Children<'a>> {
        let mut indexes = Vec::new();
        self.outline.children(parent).try_for_each(|child| fallible::push(&mut indexes, child))?;
        let steps = steps(self.outline, &indexes, ticker)?;
        Ok(Children { parent, indexes, steps, parent_path_len: self.path.len() })
    }

    /// Makes one of the `children` the current node, and gives its index.
    pub fn go_to(&mut self, children: &Children, place: usize) -> Result<usize> {
        self.path.truncate(children.parent_path_len);
        children.steps[place].append_to(&mut self.path).map(|()| children.indexes[place])
    }

    /// Brings an element's declarations into scope.
    pub fn enter(&mut self, element: usize) -> Result<()> {
        self.outline.declarations(element).iter().try_for_each(|declaration| self.scope.bind(declaration))
    }

    pub fn leave(&mut self, element: usize) {
        self.scope.unbind(self.outline.declarations(element));
    }

    pub fn uri(&self, prefix: &str) -> Result<Option<String>> {
        let uri = self.scope.uri(prefix);
        (!uri.is_empty()).then(|| fallible::owned(uri.into())).transpose()
    }

    pub fn text(&self, index: usize) -> Result<Cow<'a, str>> {
        self.outline.tree.string_value(self.outline.node(index))
    }

    /// A text as it is, and any other node as markup.
    pub fn shown(&self, index: usize) -> Result<Cow<'a, str>> {
        if self.outline.entry(index).kind == Kind::Text {
            return self.text(index);
        }
        let mut writer = Writer::new(String::new(), self.repertoire);
        self.outline.tree.replay(self.outline.node(index), &mut writer).map(|()| writer.finish().into())
    }

    pub fn attributes(&self, element: usize) -> Result<Vec<Attribute<'a>>> {
        let tree = self.outline.tree;
        let mut attributes = Vec::new();
        tree.walk(self.outline.node(element), Walk::Attributes, &tree.resolve(&NodeTest::Any)?, &mut |node| {
            let name = tree.name(&node)?;
            fallible::check_room_if_large(name.prefix.len() + name.local.len())?;
            let attribute = Attribute { name: name.qualified(), value: tree.string_value(&node)? };
            fallible::push(&mut attributes, attribute).map(|()| true)
        })?;
        Ok(attributes)
    }
}
