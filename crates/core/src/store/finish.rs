//! What ends every change: text nodes that have become neighbours merge, and long ranks are made short again.

use foldhash::HashSet;
use xmlb_model::tree::Tree;
use xmlb_model::{Result, cancel, fallible};

use super::editor::{Editor, TextBoundary};
use super::labeler::not_a_document;
use super::node::Node;
use super::path_tree::{Class, DOCUMENT};
use super::{Store, Stream, position};

impl<'a> Editor<'a> {
    /// Writes everything. Also gives the first new node, or the text node that it has merged into.
    pub fn finish(mut self) -> Result<(Store<'a>, Option<Node>)> {
        let paths = &self.store.state.paths;
        let top = paths[DOCUMENT].children.iter().map(|&id| &paths[id]);
        match top.filter(|path| path.class == Class::Element).map(|path| path.nodes).sum() {
            0 => return Err(not_a_document("must have a root element")),
            1u64 => {}
            _ => return Err(not_a_document("cannot have a second root element")),
        }
        self.flush()?;
        self.merge_texts()?;
        // Innermost first, because spreading a gap moves the gaps inside it.
        while let Some(gap) = self.gaps_to_rerank.pop_last() {
            self.spread(&gap)?;
        }
        let first = self.first_new.map_or(Ok(None), |label| self.store.locate(&label, None))?;
        Ok((self.store, first))
    }

    /// The run of adjacent text nodes around `position`. Empty unless there is a text node on each side.
    fn texts_around(&self, level: usize, position: &[u8], merged: &HashSet<Vec<u8>>) -> Result<Vec<Node>> {
        let store = &self.store;
        let is_text = |node: &Node| store.path(node).class == Class::Text && !merged.contains(node.label());
        let mut run = Vec::new();
        let mut right = store.sibling_from(level, position)?.filter(is_text);
        let mut left = if right.is_some() { store.sibling_before(level, position)? } else { None };
        while let Some(node) = left.filter(is_text) {
            left = store.sibling_before(level, node.position())?;
            fallible::push(&mut run, node)?;
        }
        run.reverse();
        while let Some(node) = right.filter(|node| !run.is_empty() && is_text(node)) {
            right = store.sibling_after(&node)?;
            fallible::push(&mut run, node)?;
        }
        Ok(run)
    }

    fn merge_texts(&mut self) -> Result<()> {
        let mut merged = HashSet::default();
        for TextBoundary { level, position } in std::mem::take(&mut self.text_boundaries) {
            cancel::poll();
            let run = self.texts_around(level, &position, &merged)?;
            // An old node survives rather than a new one, because someone may hold a handle to it.
            let Some(survivor) = run.iter().find(|node| !self.new_texts.contains(node.label())).or(run.first()) else {
                continue;
            };
            let mut text = String::new();
            for node in &run {
                fallible::append(&mut text, &self.store.string_value(node)?)?;
                fallible::reserve(|| merged.try_reserve(1))?;
                merged.insert(node.label().to_vec());
                if self.first_new.as_deref() == Some(node.label()) {
                    self.first_new = Some(survivor.label().to_vec());
                }
            }
            run.iter().filter(|&node| node != survivor).try_for_each(|node| self.remove(node))?;
            self.put_value(survivor, &text)?;
            self.flush_if_large()?;
        }
        self.flush()
    }

    fn spread(&mut self, gap: &[u8]) -> Result<()> {
        let store = &self.store;
        let mut nodes = Vec::new();
        let mut next = store.first_inside(Stream::outline(position::steps(gap).count()), gap)?;
        while let Some(node) = store.node_of_outline(next)? {
            next = store.next_inside(&node.cursor, gap)?;
            fallible::push(&mut nodes, node)?;
        }
        for (index, node) in nodes.iter().enumerate() {
            cancel::poll();
            self.move_to_step(node, &position::spread(position::split_last(gap).1, index, nodes.len()))?;
        }
        self.flush()
    }
}
