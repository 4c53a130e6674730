//! The paths of many samples, merged by namespace URI, with what is found at each.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use xmlb_model::cancel::Ticker;
use xmlb_model::error::excerpt;
use xmlb_model::tree::{Kind, Tree};
use xmlb_model::xml::{Name, Sink, chars};
use xmlb_model::{Error, ErrorKind, Result, fallible};

use super::sql_type::{Guess, SqlType};

/// The index of the step that stands for the samples themselves.
pub(super) const TOP: usize = 0;

/// The end of one distinct path.
#[derive(Default)]
pub(super) struct Step {
    pub parent: Option<usize>,
    pub is_attribute: bool,
    /// As it was first written.
    pub prefix: Rc<str>,
    pub local: Rc<str>,
    pub uri: Rc<str>,
    pub has_several_prefixes: bool,
    /// How many samples have it.
    pub samples: u64,
    /// Some sample has it more than once.
    pub repeats: bool,
    pub example: Option<String>,
    pub guess: Guess,
    last_sample: u64,
    attributes: Vec<usize>,
    children: Vec<usize>,
}

impl Step {
    pub fn name(&self) -> Name<'_> {
        Name { prefix: &self.prefix, local: &self.local, uri: &self.uri }
    }

    /// `None` for an element that only holds other elements or attributes.
    pub fn sql_type(&self) -> Option<SqlType> {
        let has_text = self.example.is_some();
        match self.children.is_empty() {
            true => (has_text || self.attributes.is_empty()).then(|| self.guess.best()),
            false => has_text.then_some(SqlType::Text),
        }
    }
}

/// A name under a parent. Its parts are interned.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    parent: usize,
    is_attribute: bool,
    /// A URI or a prefix.
    qualifier: *const u8,
    local: *const u8,
}

impl Key {
    fn new(parent: usize, is_attribute: bool, qualifier: &Rc<str>, local: &Rc<str>) -> Self {
        Self { parent, is_attribute, qualifier: qualifier.as_ptr(), local: local.as_ptr() }
    }
}

/// Its memory grows with the distinct paths, and not with the samples.
pub struct Profile {
    pub(super) steps: Vec<Step>,
    /// The local name of the rows, if they all have the same.
    pub(super) row_name: Option<String>,
    samples: u64,
    strings: HashSet<Rc<str>>,
    by_uri: HashMap<Key, usize>,
    /// The step that a name with a prefix leads to; `None` if it leads to several.
    by_prefix: HashMap<Key, Option<usize>>,
}

impl Default for Profile {
    fn default() -> Self {
        Self {
            steps: vec![Step::default()],
            row_name: None,
            samples: 0,
            strings: HashSet::default(),
            by_uri: HashMap::default(),
            by_prefix: HashMap::default(),
        }
    }
}

impl Profile {
    pub fn is_empty(&self) -> bool {
        self.samples == 0
    }

    /// Adds a sample whose paths start at the document node.
    pub fn add_document(&mut self, document: &impl Tree) -> Result<()> {
        self.samples += 1;
        self.count(TOP);
        document.replay_all(&mut Recorder { profile: self, open: vec![TOP], text: String::new() })
    }

    /// Adds a sample whose paths start at an element, whatever its name.
    pub fn add_row<T: Tree>(&mut self, tree: &T, row: &T::Node) -> Result<()> {
        let kind = tree.kind(row)?;
        if kind != Kind::Element {
            let cause = format!("the path of the rows must select elements, and not {} nodes", kind.xpath_name());
            return Err(Error::new(ErrorKind::PathType, cause));
        }
        let name = tree.name(row)?.local;
        if self.is_empty() {
            self.row_name = Some(fallible::owned(name.into())?);
        }
        self.row_name.take_if(|known| known != name);
        self.samples += 1;
        tree.replay(row, &mut Recorder { profile: self, open: Vec::new(), text: String::new() })
    }

    /// Each step, then its attributes, and then its children, in the order in which they first appeared.
    pub(super) fn in_order(&self) -> Result<Vec<usize>> {
        let mut order = Vec::new();
        let mut pending = vec![TOP];
        let ticker = Ticker::default();
        while let Some(index) = pending.pop() {
            ticker.tick();
            fallible::push(&mut order, index)?;
            let step = &self.steps[index];
            step.attributes
                .iter()
                .chain(&step.children)
                .rev()
                .try_for_each(|&next| fallible::push(&mut pending, next))?;
        }
        Ok(order)
    }

    /// A step and those above it, nearest first, without [`TOP`].
    pub(super) fn upwards(&self, index: usize) -> impl Iterator<Item = &Step> {
        std::iter::successors(Some(&self.steps[index]), |step| Some(&self.steps[step.parent?]))
            .filter(|step| step.parent.is_some())
    }

    /// Does its prefix, as the samples write it, select all of its nodes and no others?
    pub(super) fn has_exact_prefix(&self, step: &Step) -> bool {
        let key = Key::new(step.parent.unwrap_or(TOP), step.is_attribute, &step.prefix, &step.local);
        !step.has_several_prefixes && self.by_prefix.get(&key).is_some_and(Option::is_some)
    }

    fn intern(&mut self, text: &str) -> Result<Rc<str>> {
        if let Some(known) = self.strings.get(text) {
            return Ok(Rc::clone(known));
        }
        fallible::check_room_if_large(text.len())?;
        fallible::reserve(|| self.strings.try_reserve(1))?;
        let new = Rc::<str>::from(text);
        self.strings.insert(Rc::clone(&new));
        Ok(new)
    }

    /// Counts a node, and gives its step.
    fn visit(&mut self, parent: usize, is_attribute: bool, name: Name) -> Result<usize> {
        let prefix = self.intern(name.prefix)?;
        let local = self.intern(name.local)?;
        let uri = self.intern(name.uri)?;
        fallible::reserve(|| self.by_uri.try_reserve(1).and_then(|()| self.by_prefix.try_reserve(1)))?;
        let index = *self.by_uri.entry(Key::new(parent, is_attribute, &uri, &local)).or_insert(self.steps.len());
        if !prefix.is_empty() {
            let meaning = self.by_prefix.entry(Key::new(parent, is_attribute, &prefix, &local)).or_insert(Some(index));
            meaning.take_if(|known| *known != index);
        }
        if index == self.steps.len() {
            let above = &mut self.steps[parent];
            fallible::push(if is_attribute { &mut above.attributes } else { &mut above.children }, index)?;
            let step = Step { parent: Some(parent), is_attribute, prefix, local, uri, ..Step::default() };
            fallible::push(&mut self.steps, step)?;
        }
        let step = &mut self.steps[index];
        step.has_several_prefixes |= *step.prefix != *name.prefix;
        self.count(index);
        Ok(index)
    }

    fn count(&mut self, index: usize) {
        let step = &mut self.steps[index];
        let is_again = std::mem::replace(&mut step.last_sample, self.samples) == self.samples;
        step.repeats |= is_again;
        step.samples += u64::from(!is_again);
    }

    /// Blank text is NULL to every typed getter, and so says nothing.
    fn add_value(&mut self, index: usize, text: &str) {
        let text = chars::trim(text);
        if !text.is_empty() {
            let step = &mut self.steps[index];
            step.example.get_or_insert_with(|| excerpt(text).into_owned());
            step.guess.add(text);
        }
    }
}

struct Recorder<'a> {
    profile: &'a mut Profile,
    /// The steps of the open nodes. If it starts empty, the first element is [`TOP`].
    open: Vec<usize>,
    /// Since the last tag.
    text: String,
}

impl Recorder<'_> {
    fn current(&self) -> usize {
        self.open.last().copied().unwrap_or(TOP)
    }

    fn end_text(&mut self) {
        self.profile.add_value(self.current(), &self.text);
        self.text.clear();
    }
}

impl Sink for Recorder<'_> {
    fn doctype(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn start(&mut self, name: Name) -> Result<()> {
        self.end_text();
        let step = match self.open.last() {
            Some(&parent) => self.profile.visit(parent, false, name)?,
            None => {
                self.profile.count(TOP);
                TOP
            }
        };
        self.open.push(step);
        Ok(())
    }

    fn namespace(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        let step = self.profile.visit(self.current(), true, name)?;
        self.profile.add_value(step, value);
        Ok(())
    }

    fn text(&mut self, text: &str) -> Result<()> {
        fallible::append(&mut self.text, text)
    }

    fn comment(&mut self, _: &str) -> Result<()> {
        Ok(())
    }

    fn instruction(&mut self, _: &str, _: &str) -> Result<()> {
        Ok(())
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.end_text();
        self.open.pop();
        Ok(())
    }
}
