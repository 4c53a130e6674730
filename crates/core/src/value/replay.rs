//! Turns a stored value, or part of one, back into events.

use std::ops::Range;

use smallvec::SmallVec;

use super::document::{Document, Node, Part};
use super::{Builder, blocks, token};
use crate::host::Ticker;
use crate::xml::{Repertoire, Sink, Writer};
use crate::xpath::{Kind, Tree};
use crate::{Error, Result, limits};

/// Text to put in place of the content of some nodes during a replay.
#[derive(Clone, Copy, Default)]
struct Replacement<'r> {
    /// In document order. Those inside an earlier one are passed over.
    nodes: &'r [Node],
    text: &'r str,
}

impl Replacement<'_> {
    /// Is a node of the token at `at` replaced? Offsets must rise from call to call.
    #[inline]
    fn hits(&mut self, at: usize) -> bool {
        while self.nodes.first().is_some_and(|&node| node < Node::at(at)) {
            self.nodes = &self.nodes[1..];
        }
        self.nodes.first().is_some_and(|&node| node < Node::at(at + 1))
    }
}

impl Document<'_> {
    pub fn replay(&self, sink: &mut impl Sink) -> Result<()> {
        self.replay_tokens(0..self.nodes_len, &[], Replacement::default(), sink)
    }

    pub fn to_xml(&self, repertoire: Option<Repertoire>) -> Result<String> {
        let mut writer = Writer::new(String::with_capacity(256), repertoire);
        self.replay(&mut writer)?;
        Ok(writer.finish())
    }

    /// One node as a value of its own. An element takes along the namespaces in
    /// scope; an attribute or a namespace node becomes text.
    pub fn extract(&self, node: Node) -> Result<Vec<u8>> {
        let inherited = match (self.kind(&node)?, node.place()) {
            (Kind::Element, Some((at, Part::Itself))) => {
                let mut own = foldhash::HashSet::default();
                self.walk_tag(at, |_, token| {
                    own.extend((token.class == token::DECLARATION).then_some(token.id));
                    Ok(true)
                })?;
                let mut inherited = self.bindings_in_scope(at)?;
                inherited.retain(|id| !own.contains(id));
                inherited
            }
            (Kind::Document | Kind::Comment | Kind::Instruction, _) => Vec::new(),
            _ => return super::text(&self.string_value(&node)?),
        };
        Builder::build(|builder| self.replay_tokens(self.extent(node)?, &inherited, Replacement::default(), builder))
    }

    /// This value with `text` as the whole content of each of `nodes`.
    pub(crate) fn rebuild_with(&self, nodes: &[Node], text: &str) -> Result<Vec<u8>> {
        Builder::build(|builder| self.replay_tokens(0..self.nodes_len, &[], Replacement { nodes, text }, builder))
    }

    /// The first element also declares the `inherited` bindings.
    fn replay_tokens(
        &self,
        range: Range<usize>,
        mut inherited: &[u32],
        mut new: Replacement,
        sink: &mut impl Sink,
    ) -> Result<()> {
        let dictionary = self.dictionary()?;
        let ticker = Ticker::default();
        let mut open = SmallVec::<[u32; 32]>::new();
        // While in the start tag of an element whose content is replaced: the offset of its close.
        let mut emptied_until = None;
        let mut in_tag = false;
        let mut at = range.start;
        while at < range.end {
            ticker.tick();
            let token = self.token(at)?;
            if !matches!(token.class, token::ATTRIBUTE | token::DECLARATION) {
                if let Some(close) = emptied_until.take() {
                    sink.text(new.text)?;
                    at = close;
                    continue;
                }
                in_tag = token.class == token::OPEN;
            } else if !in_tag {
                return Err(Error::damaged("an attribute is outside a start tag"));
            }
            let (replaced, new_text) = (new.hits(at), new.text);
            let text = || if replaced { Ok(new_text) } else { self.text(at) };
            match token.class {
                token::OPEN | token::LEAF => {
                    if open.len() == limits::MAX_DEPTH {
                        return Err(blocks::unbalanced());
                    }
                    let name = dictionary.name(token.id)?;
                    sink.start(name)?;
                    for &id in std::mem::take(&mut inherited) {
                        let (prefix, uri) = dictionary.binding(id)?;
                        sink.namespace(prefix, uri)?;
                    }
                    if token.class == token::LEAF {
                        sink.text(text()?)?;
                        sink.end(name)?;
                    } else {
                        open.push(token.id);
                        if replaced {
                            emptied_until = Some((self.skip(at, token)? - 1).max(at + 1));
                        }
                    }
                }
                token::CLOSE => sink.end(dictionary.name(open.pop().ok_or_else(blocks::unbalanced)?)?)?,
                token::DECLARATION => {
                    let (prefix, uri) = dictionary.binding(token.id)?;
                    sink.namespace(prefix, uri)?;
                }
                token::ATTRIBUTE => sink.attribute(dictionary.name(token.id)?, text()?)?,
                token::SPACE if !replaced => sink.text(dictionary.space(token.id)?)?,
                token::SPACE | token::TEXT => sink.text(text()?)?,
                token::COMMENT => sink.comment(text()?)?,
                token::INSTRUCTION => {
                    let (target, data) = self.instruction(at)?;
                    sink.instruction(target, if replaced { new_text } else { data })?;
                }
                token::DOCTYPE => sink.doctype(text()?)?,
                _ => return Err(Error::damaged("a token is not valid")),
            }
            at += token.len;
        }
        if open.is_empty() { Ok(()) } else { Err(blocks::unbalanced()) }
    }
}
