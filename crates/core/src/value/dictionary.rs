//! The dictionary region: a list of names, namespace bindings and runs of white space. Each sort is numbered
//! separately: from 0, or after the last ID of that sort in the value's [`SharedDictionary`].
//!
//! An entry starts with its text's length times four plus a tag, then the text.
//! A name in a namespace goes on with the ID of an earlier binding; a binding,
//! whose text is its prefix, goes on with the length and text of its URI.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use xmlb_model::scan::same;
use xmlb_model::xml::Name;
use xmlb_model::{Error, Result, fallible, varint};

use super::SharedDictionary;

const NAME: usize = 0;
const BOUND_NAME: usize = 1;
const BINDING: usize = 2;
const SPACE: usize = 3;

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Name { local: &'a [u8], binding: Option<usize> },
    Binding { prefix: &'a [u8], uri: &'a [u8] },
    Space(&'a [u8]),
}

impl<'a> Entry<'a> {
    #[inline(always)]
    pub fn take(bytes: &mut &'a [u8]) -> Result<Self> {
        let head = varint::take(bytes)?;
        let text = varint::take_bytes(bytes, head >> 2)?;
        Ok(match head & 3 {
            NAME => Self::Name { local: text, binding: None },
            BOUND_NAME => Self::Name { local: text, binding: Some(varint::take(bytes)?) },
            BINDING => {
                let length = varint::take(bytes)?;
                Self::Binding { prefix: text, uri: varint::take_bytes(bytes, length)? }
            }
            _ => Self::Space(text),
        })
    }

    #[inline(always)]
    pub fn put(self, out: &mut Vec<u8>) -> Result<()> {
        let (text, tag) = match self {
            Self::Name { local, binding } => (local, if binding.is_some() { BOUND_NAME } else { NAME }),
            Self::Binding { prefix, .. } => (prefix, BINDING),
            Self::Space(run) => (run, SPACE),
        };
        varint::put(out, text.len() << 2 | tag);
        fallible::extend(out, text)?;
        match self {
            Self::Name { binding: Some(id), .. } => varint::put(out, id),
            Self::Binding { uri, .. } => {
                varint::put(out, uri.len());
                fallible::extend(out, uri)?;
            }
            _ => {}
        }
        Ok(())
    }
}

impl PartialEq for Entry<'_> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (*self, *other) {
            (Self::Name { local: a, binding: x }, Self::Name { local: b, binding: y }) => same(a, b) && x == y,
            (Self::Binding { prefix: a, uri: x }, Self::Binding { prefix: b, uri: y }) => same(a, b) && x == y,
            (Self::Space(a), Self::Space(b)) => same(a, b),
            _ => false,
        }
    }
}

/// The place among the names of `region` of the one with this local part and no namespace.
#[inline(always)]
pub fn find_unbound_name(mut region: &[u8], wanted: &[u8]) -> Result<Option<u32>> {
    let wanted_head = wanted.len() << 2 | NAME;
    let mut place = 0;
    while let [head, ref rest @ ..] = *region {
        // Most entries are short names with no namespace, which the first byte describes in full.
        if head & 0x83 == NAME as u8
            && let Some((local, after)) = rest.split_at_checked(usize::from(head >> 2))
        {
            if usize::from(head) == wanted_head && same(local, wanted) {
                return Ok(Some(place));
            }
            region = after;
            place += 1;
        } else if let Entry::Name { local, binding } = Entry::take(&mut region)? {
            if binding.is_none() && local == wanted {
                return Ok(Some(place));
            }
            place += 1;
        }
    }
    Ok(None)
}

/// How many entries there are of each sort.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub names: u32,
    pub bindings: u32,
    pub spaces: u32,
}

pub fn unknown_id() -> Error {
    Error::damaged("an ID is not in the dictionary")
}

/// The region decoded for look-up by ID.
#[derive(Default)]
pub struct Dictionary {
    /// Holds the entries whose IDs are below `first`.
    shared: Option<Rc<SharedDictionary>>,
    first: Counts,
    text: String,
    names: Vec<DecodedName>,
    bindings: Vec<DecodedBinding>,
    spaces: Vec<Span>,
}

/// A range of [`Dictionary::text`].
type Span = Range<usize>;

#[derive(Clone)]
struct DecodedName {
    local: Span,
    binding: Option<u32>,
}

#[derive(Clone)]
struct DecodedBinding {
    prefix: Span,
    uri: Span,
}

#[derive(Default)]
struct LastDecoded {
    region: Vec<u8>,
    dictionary: Rc<Dictionary>,
}

impl Dictionary {
    /// As [`Self::decode`]. Rows of one table often have the same region, so the last small one is kept.
    pub fn decode_or_reuse(bytes: &[u8], shared: Option<Rc<SharedDictionary>>) -> Result<Rc<Self>> {
        const LARGEST_KEPT: usize = 1024;
        thread_local!(static LAST: RefCell<LastDecoded> = RefCell::default());
        if bytes.len() > LARGEST_KEPT {
            return Self::decode(bytes, shared).map(Rc::new);
        }
        LAST.with_borrow_mut(|LastDecoded { region, dictionary: last }| {
            if region != bytes || last.shared.as_ref().map(Rc::as_ptr) != shared.as_ref().map(Rc::as_ptr) {
                *last = Rc::new(Self::decode(bytes, shared)?);
                bytes.clone_into(region);
            }
            Ok(Rc::clone(last))
        })
    }

    pub fn decode(mut bytes: &[u8], shared: Option<Rc<SharedDictionary>>) -> Result<Self> {
        let first = shared.as_deref().map(SharedDictionary::counts).unwrap_or_default();
        let mut this = Self { shared, first, ..Self::default() };
        fallible::reserve(|| this.text.try_reserve(bytes.len()))?;
        let mut keep = |bytes: &[u8]| {
            let start = this.text.len();
            this.text.push_str(super::document::utf8(bytes)?);
            Ok::<_, Error>(start..this.text.len())
        };
        while !bytes.is_empty() {
            match Entry::take(&mut bytes)? {
                Entry::Name { binding: Some(id), .. } if id >= first.bindings as usize + this.bindings.len() => {
                    return Err(unknown_id());
                }
                Entry::Name { local, binding } => {
                    let name = DecodedName { local: keep(local)?, binding: binding.map(|id| id as u32) };
                    fallible::push(&mut this.names, name)?
                }
                Entry::Binding { prefix, uri } => {
                    fallible::push(&mut this.bindings, DecodedBinding { prefix: keep(prefix)?, uri: keep(uri)? })?
                }
                Entry::Space(run) => fallible::push(&mut this.spaces, keep(run)?)?,
            }
        }
        Ok(this)
    }

    /// The dictionary that has `id`, and its place there.
    #[inline(always)]
    fn holder(&self, id: u32, first: u32) -> (&Self, usize) {
        match &self.shared {
            Some(shared) if id < first => (&shared.by_id, id as usize),
            _ => (self, (id - first) as usize),
        }
    }

    #[inline(always)]
    pub fn name(&self, id: u32) -> Result<Name<'_>> {
        let (holder, index) = self.holder(id, self.first.names);
        let DecodedName { local, binding } = holder.names.get(index).ok_or_else(unknown_id)?.clone();
        let (prefix, uri) = binding.map_or(Ok(("", "")), |id| self.binding(id))?;
        Ok(Name { prefix, local: &holder.text[local], uri })
    }

    /// Without bindings, the value has no namespace declarations.
    pub fn has_bindings(&self) -> bool {
        self.first.bindings > 0 || !self.bindings.is_empty()
    }

    /// The prefix and the URI.
    #[inline]
    pub fn binding(&self, id: u32) -> Result<(&str, &str)> {
        let (holder, index) = self.holder(id, self.first.bindings);
        let DecodedBinding { prefix, uri } = holder.bindings.get(index).ok_or_else(unknown_id)?.clone();
        Ok((&holder.text[prefix], &holder.text[uri]))
    }

    #[inline]
    pub fn space(&self, id: u32) -> Result<&str> {
        let (holder, index) = self.holder(id, self.first.spaces);
        Ok(&holder.text[holder.spaces.get(index).ok_or_else(unknown_id)?.clone()])
    }

    /// No token prints as more bytes than this, apart from its text.
    pub fn widest_token(&self) -> usize {
        let prefix = |id: Option<u32>| id.and_then(|id| self.binding(id).ok()).map_or(0, |binding| binding.0.len());
        let names = self.names.iter().map(|DecodedName { local, binding }| 2 * (prefix(*binding) + local.len()));
        let bindings = self.bindings.iter().map(|DecodedBinding { prefix, uri }| prefix.len() + 6 * uri.len());
        let spaces = self.spaces.iter().map(|run| 5 * run.len());
        let shared = self.shared.as_ref().map(|shared| shared.widest_token);
        16 + names.chain(bindings).chain(spaces).chain(shared).max().unwrap_or(0)
    }
}
