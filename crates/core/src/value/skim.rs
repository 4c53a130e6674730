//! What is unusual in a value, and how large it is, found far more quickly than by a replay.

use xmlb_model::tree::{NameTest, NodeTest, Tree, Walk};
use xmlb_model::{Result, cancel};

use super::dictionary::Entry;
use super::document::{Document, Storage, utf8};
use super::node_test::split_instruction;
use super::token;

/// Anything but elements, their text, and attributes of the user's own.
pub enum Rarity<'a> {
    Doctype,
    TopLevelText,
    /// Each that the document declares comes at least once.
    Binding {
        prefix: &'a str,
        uri: &'a str,
    },
    Comment(&'a str),
    Instruction {
        target: &'a str,
        data: &'a str,
    },
    /// Such as `xml:lang`.
    XmlAttribute {
        local: &'a str,
        value: &'a str,
    },
}

#[derive(Default)]
pub struct Measures {
    pub roots: usize,
    pub depth: usize,
    /// These two may be far too high. The first is that of a local name or a prefix.
    pub longest_name: usize,
    pub printed_len: usize,
}

impl Document<'_> {
    /// Gives `visit` each rarity, in no particular order.
    pub fn skim(&self, mut visit: impl FnMut(Rarity) -> Result<()>) -> Result<Measures> {
        let mut measures = self.skim_nodes(&mut visit)?;
        let mut region = self.dictionary_bytes()?;
        let mut longest_other = 0;
        let mut has_xml_prefix = self.shared.as_ref().is_some_and(|shared| shared.has_xml_prefix);
        while !region.is_empty() {
            match Entry::take(&mut region)? {
                Entry::Name { local, .. } => measures.longest_name = measures.longest_name.max(local.len()),
                Entry::Space(run) => longest_other = longest_other.max(run.len()),
                Entry::Binding { prefix, uri } => {
                    measures.longest_name = measures.longest_name.max(prefix.len());
                    longest_other = longest_other.max(uri.len());
                    has_xml_prefix |= prefix == b"xml";
                    visit(Rarity::Binding { prefix: utf8(prefix)?, uri: utf8(uri)? })?;
                }
            }
        }
        let widest_shared = self.shared.as_ref().map_or(16, |shared| shared.widest_token);
        measures.printed_len = self.printed_len_at_most(widest_shared + 4 * measures.longest_name + 6 * longest_other);
        measures.longest_name = measures.longest_name.max(widest_shared);
        if has_xml_prefix {
            self.skim_xml_attributes(&mut visit)?;
        }
        Ok(measures)
    }

    /// If no token, apart from its text, prints as more than `widest_token` bytes.
    pub(super) fn printed_len_at_most(&self, widest_token: usize) -> usize {
        let texts_len = match &self.storage {
            Storage::Plain { texts, .. } => texts.len(),
            Storage::Blocked(blocks) => blocks.texts.last().map_or(0, |block| block.raw.end),
        };
        self.nodes_len.saturating_mul(widest_token).saturating_add(6 * texts_len)
    }

    fn skim_nodes(&self, visit: &mut impl FnMut(Rarity) -> Result<()>) -> Result<Measures> {
        let mut measures = Measures::default();
        let mut depth = 0;
        let mut deepest = 0;
        let mut start = 0;
        while start < self.nodes_len {
            if start > 0 {
                cancel::poll();
            }
            let tokens = self.tokens(start)?;
            for (offset, &byte) in tokens.iter().enumerate() {
                let is_rare =
                    byte & token::CLASS == token::DECLARATION || (token::COMMENT..token::MARKED_TEXT).contains(&byte);
                if is_rare || depth <= 0 && byte >= token::OPEN {
                    self.skim_token(start + offset, &mut measures, visit)?;
                }
                depth += token::depth_change(byte);
                deepest = deepest.max(depth + isize::from(byte & token::CLASS == token::LEAF));
            }
            start += tokens.len();
        }
        Ok(Measures { depth: deepest as usize, ..measures })
    }

    /// For a token that is rare, or that is outside all elements.
    fn skim_token(
        &self,
        at: usize,
        measures: &mut Measures,
        visit: &mut impl FnMut(Rarity) -> Result<()>,
    ) -> Result<()> {
        let token = self.token(at)?;
        match (token.class, &self.shared) {
            (token::OPEN | token::LEAF, _) => measures.roots += 1,
            (token::DECLARATION, Some(shared)) if token.id < shared.counts().bindings => {
                let (prefix, uri) = shared.by_id.binding(token.id)?;
                visit(Rarity::Binding { prefix, uri })?;
            }
            (token::DECLARATION, _) => {}
            (token::COMMENT, _) => visit(Rarity::Comment(self.text(at)?))?,
            (token::INSTRUCTION, _) => {
                let (target, data) = split_instruction(self.text(at)?);
                visit(Rarity::Instruction { target, data })?;
            }
            (token::DOCTYPE, _) => visit(Rarity::Doctype)?,
            _ => visit(Rarity::TopLevelText)?,
        }
        Ok(())
    }

    fn skim_xml_attributes(&self, visit: &mut impl FnMut(Rarity) -> Result<()>) -> Result<()> {
        let test =
            self.resolve(&NodeTest::Attribute(NameTest { prefix: Some("xml".into()), ..NameTest::default() }))?;
        let walked = self.walk(&self.root(), Walk::DescendantAttributes, &test, &mut |attribute| {
            visit(Rarity::XmlAttribute {
                local: self.name(&attribute)?.local,
                value: &self.string_value(&attribute)?,
            })?;
            Ok(true)
        });
        walked.map(drop)
    }
}
