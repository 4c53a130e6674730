//! Chooses the entries of a shared dictionary from sample values.

use std::cmp::Reverse;

use xmlb_model::cancel::Ticker;
use xmlb_model::{Error, ErrorKind, Result, fallible};

use super::dictionary::{Dictionary, Entry};
use super::interner::Interner;
use super::{Document, SharedDictionary, token};

/// More would not fit in a stored dictionary.
const MAX_ENTRIES: usize = 4096;
/// One odd name must not crowd out the rest.
const LONGEST_ENTRY: usize = 1024;
/// Once the sample has shown this many bytes of entries, new ones are ignored.
const MAX_SEEN: usize = 8 << 20;

#[derive(Clone, Copy)]
enum Sort {
    Name,
    Binding,
    Space,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    documents: u64,
    uses: u64,
    last_document: u64,
}

#[derive(Default)]
pub struct Trainer {
    seen: Interner,
    /// By sort, and then by ID in `seen`.
    tallies: [Vec<Tally>; 3],
    documents: u64,
}

impl Trainer {
    pub fn add(&mut self, document: &Document) -> Result<()> {
        let dictionary = document.dictionary()?;
        let ticker = Ticker::default();
        self.documents += 1;
        let mut at = 0;
        while at < document.nodes_len {
            ticker.tick();
            let token = document.token(at)?;
            at += token.len;
            let sort = match token.class {
                token::OPEN | token::LEAF | token::ATTRIBUTE => Sort::Name,
                token::DECLARATION => Sort::Binding,
                token::SPACE => Sort::Space,
                _ => continue,
            };
            let Some(id) = copy(dictionary, sort, token.id, &mut self.seen)? else { continue };
            let tallies = &mut self.tallies[sort as usize];
            while tallies.len() <= id as usize {
                fallible::push(tallies, Tally::default())?;
            }
            let tally = &mut tallies[id as usize];
            tally.documents += u64::from(tally.last_document != self.documents);
            tally.uses += 1;
            tally.last_document = self.documents;
        }
        Ok(())
    }

    /// The stored dictionary.
    pub fn finish(self) -> Result<Vec<u8>> {
        SharedDictionary::encode(&self.entries(0)?)
    }

    /// Of the entries that `least_documents` have, those that are in the most documents, because each of those would
    /// store its own copy. The most used get the shortest IDs.
    pub(super) fn entries(&self, least_documents: u64) -> Result<Vec<u8>> {
        let seen = Dictionary::decode(&self.seen.bytes, None)?;
        let mut ranked = Vec::new();
        for sort in [Sort::Name, Sort::Binding, Sort::Space] {
            let mut tallies =
                self.tallies[sort as usize].iter().zip(0..).filter(|(tally, _)| tally.documents >= least_documents);
            tallies.try_for_each(|(tally, id)| fallible::push(&mut ranked, (*tally, sort, id)))?;
        }
        if ranked.is_empty() {
            let cause = match least_documents {
                0 => "the sample has no names".into(),
                _ => format!("no name is in {least_documents} different documents of the sample"),
            };
            return Err(Error::new(ErrorKind::Argument, cause)
                .with_hint("A dictionary cannot be changed later, so train it on typical documents."));
        }
        ranked.sort_by_key(|(tally, ..)| Reverse((tally.documents, tally.uses)));
        ranked.truncate(MAX_ENTRIES);
        loop {
            let mut chosen = ranked.clone();
            let mut entries = Interner::default();
            chosen.sort_by_key(|(tally, ..)| Reverse(tally.uses));
            for (_, sort, id) in chosen {
                copy(&seen, sort, id, &mut entries)?;
            }
            if SharedDictionary::has_room_for(&entries.bytes)? {
                return Ok(entries.bytes);
            }
            ranked.truncate(ranked.len() * 15 / 16);
        }
    }
}

/// The ID in `to` of an entry of `from`, unless it is too long or there is no room for it.
fn copy(from: &Dictionary, sort: Sort, id: u32, to: &mut Interner) -> Result<Option<u32>> {
    let mut admit = |entry: Entry, length: usize| match length {
        ..=LONGEST_ENTRY if to.bytes.len() < MAX_SEEN => to.intern(entry).map(Some),
        _ => Ok(to.find(entry)),
    };
    let mut binding = |(prefix, uri): (&str, &str)| {
        admit(Entry::Binding { prefix: prefix.as_bytes(), uri: uri.as_bytes() }, prefix.len() + uri.len())
    };
    match sort {
        Sort::Binding => binding(from.binding(id)?),
        Sort::Space => from.space(id).and_then(|run| admit(Entry::Space(run.as_bytes()), run.len())),
        Sort::Name => {
            let name = from.name(id)?;
            let binding = match name.uri {
                "" => None,
                uri => match binding((name.prefix, uri))? {
                    Some(id) => Some(id as usize),
                    None => return Ok(None),
                },
            };
            admit(Entry::Name { local: name.local.as_bytes(), binding }, name.local.len())
        }
    }
}
