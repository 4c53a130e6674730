//! Turns events into a stored value.

use std::cell::Cell;
use std::rc::Rc;

use xmlb_model::error::excerpt;
use xmlb_model::xml::{Dtd, Name, Sink, chars};
use xmlb_model::{Error, Result, fallible, limits};

use super::interner::Interner;
use super::pack::{self, Regions};
use super::{Document, SharedDictionary, token};

/// Longer white space is unlikely to be indentation, and so to repeat.
const LONGEST_SPACE: usize = 255;
/// A builder that held more than this is not kept for the next value.
const REUSABLE_BYTES: usize = 64 * 1024;

thread_local! {
    static SPARE: Cell<Option<Box<Builder>>> = const { Cell::new(None) };
}

/// Events must nest and use legal names and text. Rules about the whole document, such as a single root after a
/// DOCTYPE, are checked here, so that no edit can make a value that would not read back.
#[derive(Default)]
pub struct Builder {
    dictionary: Interner,
    nodes: Vec<u8>,
    texts: Vec<u8>,
    /// Where the unfinished text node starts in `texts`.
    pending: usize,
    /// The offset of the last token, if it is an `OPEN`. If only text follows before the end tag, it becomes a `LEAF`.
    bare_open: Option<usize>,
    depth: usize,
    roots: usize,
    has_top_level_text: bool,
    has_doctype: bool,
    /// Only if the DOCTYPE declares ID attributes.
    ids: Option<Box<IdCheck>>,
    top_level_spaces: Vec<TopLevelSpace>,
}

/// What it takes to tell whether an attribute is an ID.
struct IdCheck {
    dtd: Dtd,
    /// The qualified name of the last element opened.
    element: String,
}

/// A run of white space outside any element, as offsets into `nodes` and `texts`.
struct TopLevelSpace {
    token_at: usize,
    text_at: usize,
}

impl Builder {
    /// The value made of the events that `fill` sends.
    pub fn build(fill: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<u8>> {
        Self::build_sharing(None, fill)
    }

    pub fn build_sharing(
        shared: Option<Rc<SharedDictionary>>,
        fill: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut builder = Self::sharing(shared);
        fill(&mut builder)?;
        builder.finish()
    }

    pub fn new() -> Box<Self> {
        SPARE.take().unwrap_or_default()
    }

    #[inline]
    pub(super) fn sharing(shared: Option<Rc<SharedDictionary>>) -> Box<Self> {
        let mut builder = Self::new();
        if shared.is_some() {
            builder.dictionary.restart(shared);
        }
        builder
    }

    /// Ends the document. No event may follow.
    #[inline]
    pub(super) fn regions(&mut self) -> Result<Regions<'_>> {
        self.end_text()?;
        if self.roots == 1 && !self.has_top_level_text {
            self.drop_top_level_spaces();
        } else if self.has_doctype {
            return Err(Error::malformed("a document with a DOCTYPE must have one root element and no text beside it"));
        }
        Ok(Regions { dictionary: &self.dictionary.bytes, nodes: &self.nodes, texts: &self.texts })
    }

    pub fn finish(mut self: Box<Self>) -> Result<Vec<u8>> {
        let shared = self.dictionary.shared.clone();
        let regions = self.regions()?;
        let mut value = pack::pack(shared.as_deref(), regions)?;
        if shared.as_deref().is_some_and(|shared| !shared.is_sure_to_help(regions.nodes, regions.texts, value.len())) {
            let alone = Document::of_regions(shared.clone(), regions).with_shared(None)?;
            if alone.len() < value.len() {
                value = alone;
            }
        }
        if self.dictionary.bytes.capacity() + self.nodes.capacity() + self.texts.capacity() <= REUSABLE_BYTES {
            self.dictionary.restart(None);
            self.nodes.clear();
            self.texts.clear();
            self.top_level_spaces.clear();
            self.pending = 0;
            self.roots = 0;
            self.has_top_level_text = false;
            self.has_doctype = false;
            self.ids = None;
            SPARE.set(Some(self));
        }
        Ok(value)
    }

    /// Around the root of a document, white space is not a node.
    fn drop_top_level_spaces(&mut self) {
        let spaces = &self.top_level_spaces;
        remove_spans(&mut self.nodes, spaces.iter().map(|space| space.token_at), |_| 1);
        remove_spans(&mut self.texts, spaces.iter().map(|space| space.text_at), |rest| {
            rest.iter().take_while(|&&byte| byte != 0).count() + 1
        });
    }

    #[inline(always)]
    fn token(&mut self, class: u8, id: u32) -> Result<()> {
        self.bare_open = None;
        fallible::extend(&mut self.nodes, &[])?;
        token::put(&mut self.nodes, class, id);
        Ok(())
    }

    #[inline]
    fn token_with_text(&mut self, class: u8, id: u32, pieces: &[&str]) -> Result<()> {
        self.end_text()?;
        pieces.iter().try_for_each(|piece| self.text(piece))?;
        self.terminate();
        self.token(class, id)
    }

    fn terminate(&mut self) {
        self.texts.push(0);
        self.pending = self.texts.len();
    }

    #[inline(always)]
    fn end_text(&mut self) -> Result<()> {
        if self.texts.len() > self.pending { self.text_node() } else { Ok(()) }
    }

    fn text_node(&mut self) -> Result<()> {
        let text = &self.texts[self.pending..];
        if !chars::is_blank(text) {
            self.has_top_level_text |= self.depth == 0;
        } else if self.depth == 0 {
            let space = TopLevelSpace { token_at: self.nodes.len(), text_at: self.pending };
            fallible::push(&mut self.top_level_spaces, space)?;
        } else if text.len() <= LONGEST_SPACE {
            let id = self.dictionary.space(text)?;
            self.texts.truncate(self.pending);
            return self.token(token::SPACE, id);
        }
        self.terminate();
        self.token(token::TEXT, 0)
    }
}

/// Would this change if it were read as the value of an ID attribute?
pub fn has_extra_spaces(value: &str) -> bool {
    value.starts_with(' ') || value.ends_with(' ') || value.contains("  ")
}

/// Removes a span at each of the rising `starts`; `length` measures it.
fn remove_spans(bytes: &mut Vec<u8>, starts: impl Iterator<Item = usize>, length: impl Fn(&[u8]) -> usize) {
    let mut starts = starts.peekable();
    let Some(mut kept) = starts.peek().copied() else { return };
    while let Some(start) = starts.next() {
        let between = start + length(&bytes[start..])..starts.peek().copied().unwrap_or(bytes.len());
        bytes.copy_within(between.clone(), kept);
        kept += between.len();
    }
    bytes.truncate(kept);
}

impl Sink for Builder {
    fn doctype(&mut self, markup: &str) -> Result<()> {
        if self.roots > 0 {
            return Err(Error::malformed("an element cannot come before the DOCTYPE"));
        }
        self.has_doctype = true;
        if markup.ends_with("]>") {
            self.ids = Some(Box::new(IdCheck { dtd: Dtd::from_kept_markup(markup)?, element: String::new() }));
        }
        self.token_with_text(token::DOCTYPE, 0, &[markup])
    }

    #[inline]
    fn start(&mut self, name: Name) -> Result<()> {
        self.end_text()?;
        if self.depth == limits::MAX_DEPTH {
            return Err(limits::too_deep());
        }
        if let Some(ids) = &mut self.ids {
            ids.element = name.qualified();
        }
        self.roots += usize::from(self.depth == 0);
        self.depth += 1;
        let id = self.dictionary.name(name)?;
        let at = self.nodes.len();
        self.token(token::OPEN, id)?;
        self.bare_open = Some(at);
        Ok(())
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        let id = self.dictionary.binding(prefix, uri)?;
        self.token(token::DECLARATION, id)
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        if let Some(IdCheck { dtd, element }) = self.ids.as_deref()
            && has_extra_spaces(value)
            && dtd.is_id(element, &name.qualified())
        {
            return Err(Error::malformed(format!(
                "ID \"{}\" would lose its extra spaces when read back",
                excerpt(value)
            )));
        }
        let id = self.dictionary.name(name)?;
        self.token_with_text(token::ATTRIBUTE, id, &[value])
    }

    #[inline]
    fn text(&mut self, text: &str) -> Result<()> {
        fallible::extend(&mut self.texts, text.as_bytes())
    }

    fn top_level_text(&mut self, text: &str) -> Result<()> {
        // With a DOCTYPE the value is a document, which has no text outside its root element.
        self.has_top_level_text |= self.depth == 0 && !self.has_doctype && !text.is_empty();
        self.text(text)
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        chars::check_line_ends(text, "a comment")?;
        self.token_with_text(token::COMMENT, 0, &[text])
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        chars::check_line_ends(data, "a processing instruction")?;
        self.token_with_text(token::INSTRUCTION, 0, &[target, " ", data])
    }

    #[inline]
    fn end(&mut self, _: Name) -> Result<()> {
        match self.bare_open.take() {
            Some(at) if self.texts.len() > self.pending => {
                self.nodes[at] ^= token::OPEN ^ token::LEAF;
                self.terminate();
            }
            _ => {
                self.end_text()?;
                self.token(token::CLOSE, 0)?;
            }
        }
        self.depth -= 1;
        Ok(())
    }
}
