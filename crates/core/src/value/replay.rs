//! Turns a stored value, or part of one, back into events.

use std::cell::{Cell, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;
use xmlb_model::cache::once;
use xmlb_model::cancel::Ticker;
use xmlb_model::tree::{Kind, Tree};
use xmlb_model::xml::{Sink, chars};
use xmlb_model::{Error, Result, limits};

use super::document::{Document, Node, Part};
use super::node_test::{Test, split_instruction};
use super::texts::TextReader;
use super::{Builder, SharedDictionary, blocks, token};

impl Document<'_> {
    /// As [`Tree::replay`].
    #[inline]
    pub(super) fn replay_alone(&self, node: Node, sink: &mut impl Sink) -> Result<()> {
        let current = Cell::new(node);
        let Some((at, _)) = node.place() else { return self.replay_tracking(&current, sink) };
        let inherited = match self.kind(&node)? {
            Kind::Element => self.inherited_bindings(at)?,
            Kind::Comment | Kind::Instruction => Vec::new(),
            _ => return sink.text(&self.string_value(&node)?),
        };
        self.replay_tokens(self.extent(node)?, &inherited, &current, |at, _| self.text(at), sink)
    }

    /// The bindings in scope at the element at `at`, but for those that it declares itself.
    fn inherited_bindings(&self, at: usize) -> Result<Vec<(usize, u32)>> {
        let mut own = foldhash::HashSet::default();
        self.walk_tag(at, |_, token| {
            own.extend((token.class == token::DECLARATION).then_some(token.id));
            Ok(true)
        })?;
        let mut inherited = self.bindings_in_scope(at)?;
        inherited.retain(|(_, id)| !own.contains(id));
        Ok(inherited)
    }

    /// The events of one element, comment or instruction, with only the declarations written inside it.
    pub(crate) fn replay_as_written(&self, node: Node, sink: &mut impl Sink) -> Result<()> {
        self.replay_tokens(self.extent(node)?, &[], &Cell::new(node), |at, _| self.text(at), sink)
    }

    /// Also sets `current` to the node of each event but an end.
    pub(crate) fn replay_tracking(&self, current: &Cell<Node>, sink: &mut impl Sink) -> Result<()> {
        let mut texts = TextReader::new(&self.storage)?;
        self.replay_tokens(0..self.nodes_len, &[], current, |at, first| texts.next(at, first), sink)
    }

    /// The same document, stored with another shared dictionary or with none.
    pub fn with_shared(&self, shared: Option<Rc<SharedDictionary>>) -> Result<Vec<u8>> {
        Builder::build_sharing(shared, |builder| self.replay_all(builder))
    }

    /// One node as a value of its own.
    pub fn extract(&self, node: Node) -> Result<Vec<u8>> {
        Builder::build(|builder| self.replay(&node, builder))
    }

    /// Is there a single root element, with only white space as top-level text? Printed plainly, that text would be
    /// dropped when read back.
    pub(super) fn is_spaced_root(&self) -> Result<bool> {
        let mut roots = 0;
        let all_blank = self.walk_siblings(0, &Test::Any, &mut |node| match self.kind(&node)? {
            Kind::Element => {
                roots += 1;
                Ok(roots == 1)
            }
            Kind::Text => Ok(chars::is_blank(self.string_value(&node)?.as_bytes())),
            _ => Ok(true),
        })?;
        Ok(all_blank && roots == 1)
    }

    /// The first element also declares the `inherited` bindings. `text_at` is asked for each token's text in turn,
    /// with its offset and its first byte.
    fn replay_tokens<'d>(
        &'d self,
        range: Range<usize>,
        mut inherited: &[(usize, u32)],
        current: &Cell<Node>,
        mut text_at: impl FnMut(usize, u8) -> Result<&'d str>,
        sink: &mut impl Sink,
    ) -> Result<()> {
        let dictionary = self.dictionary()?;
        let ticker = Ticker::default();
        let mut open = SmallVec::<[u32; 32]>::new();
        let mut in_tag = false;
        let mut in_prolog = true;
        let spaced_root = OnceCell::new();
        let mut at = range.start;
        while at < range.end {
            ticker.tick();
            let token = self.token(at)?;
            if !matches!(token.class, token::ATTRIBUTE | token::DECLARATION) {
                if in_tag {
                    sink.end_attributes()?;
                }
                in_tag = token.class == token::OPEN;
            } else if !in_tag {
                return Err(Error::damaged("an attribute is outside a start tag"));
            }
            current.set(Node::at(at));
            let mut text = || text_at(at, token.first);
            match token.class {
                token::OPEN | token::LEAF => {
                    if open.len() == limits::MAX_DEPTH {
                        return Err(blocks::unbalanced());
                    }
                    in_prolog = false;
                    let name = dictionary.name(token.id)?;
                    sink.start(name)?;
                    for &(_, id) in std::mem::take(&mut inherited) {
                        let (prefix, uri) = dictionary.binding(id)?;
                        sink.namespace(prefix, uri)?;
                    }
                    if token.class == token::LEAF {
                        sink.end_attributes()?;
                        current.set(Node::new(at, Part::LeafText));
                        sink.text(text()?)?;
                        sink.end(name)?;
                    } else {
                        open.push(token.id);
                    }
                }
                token::CLOSE => sink.end(dictionary.name(open.pop().ok_or_else(blocks::unbalanced)?)?)?,
                token::DECLARATION => {
                    let (prefix, uri) = dictionary.binding(token.id)?;
                    sink.namespace(prefix, uri)?;
                }
                token::ATTRIBUTE => sink.attribute(dictionary.name(token.id)?, text()?)?,
                token::SPACE => sink.text(dictionary.space(token.id)?)?,
                token::TEXT if open.is_empty() && *once(&spaced_root, || self.is_spaced_root())? => {
                    sink.top_level_text(text()?)?
                }
                token::TEXT => sink.text(text()?)?,
                token::COMMENT => sink.comment(text()?)?,
                token::INSTRUCTION => {
                    let (target, data) = split_instruction(text()?);
                    sink.instruction(target, data)?;
                }
                token::DOCTYPE if in_prolog => sink.doctype(text()?)?,
                _ => return Err(Error::damaged("a token is not valid")),
            }
            at += token.len;
        }
        if open.is_empty() { Ok(()) } else { Err(blocks::unbalanced()) }
    }
}
