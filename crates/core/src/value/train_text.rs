//! Trains a shared dictionary that also knows the structure and the text of its sample.

use std::rc::Rc;

use foldhash::HashSet;
use xmlb_model::compress::Primer;
use xmlb_model::tree::Tree;
use xmlb_model::{Error, ErrorKind, Result, fallible};

use super::arrange::{Cutting, Piece};
use super::phrases::Phrases;
use super::{Builder, Document, SharedDictionary, Trainer, token};

/// The most bytes of nodes and of text that the primers hold.
const NODE_CONTENT: usize = 24 * 1024;
const TEXT_CONTENT: usize = 192 * 1024;
/// Only this much of a document's nodes, and of its text, is learned from.
const MOST_OF_ONE: usize = 256 * 1024;
/// These bound the memory of training: the bytes of stored values that are kept, and of blocks that are searched.
const MOST_KEPT: usize = 32 << 20;
const MOST_SEARCHED: usize = 8 << 20;
/// zstd cannot be cancelled while it makes its tables from this much.
const MOST_FOR_TABLES: usize = 2 << 20;
/// Text without spaces is cut into units of about this length.
const LONGEST_WORD: usize = 24;

pub struct TextTrainer {
    least_documents: u32,
    names: Trainer,
    /// Copies of a document count once, or a join in the sample query could make a secret look common.
    fingerprints: HashSet<u64>,
    /// Structure can be learned only once the names have their IDs, so the documents are read again.
    kept: Vec<Vec<u8>>,
    kept_bytes: usize,
}

/// The blocks of one region in the sample.
#[derive(Default)]
struct RegionSample {
    phrases: Phrases,
    blocks: Vec<Vec<u8>>,
    size: usize,
    /// The blocks so far of the document that is being read.
    current: Vec<u8>,
}

impl TextTrainer {
    /// The dictionary gets only what `least_documents` different documents have.
    pub fn new(least_documents: u32) -> Self {
        Self {
            least_documents,
            names: Trainer::default(),
            fingerprints: HashSet::default(),
            kept: Vec::new(),
            kept_bytes: 0,
        }
    }

    /// Documents that are equal have the same `fingerprint`.
    pub fn add(&mut self, document: &Document, fingerprint: u64) -> Result<()> {
        fallible::reserve(|| self.fingerprints.try_reserve(1))?;
        if !self.fingerprints.insert(fingerprint) {
            return Ok(());
        }
        if self.kept_bytes < MOST_KEPT {
            let value = document.with_shared(None)?;
            self.kept_bytes += value.len();
            fallible::push(&mut self.kept, value)?;
        }
        self.names.add(document)
    }

    /// The rows of the stored dictionary.
    pub fn finish(self) -> Result<Vec<Vec<u8>>> {
        if self.fingerprints.len() < self.least_documents as usize {
            let cause = format!(
                "the number of different documents in the sample is {}, and min_documents is {}",
                self.fingerprints.len(),
                self.least_documents
            );
            return Err(
                Error::new(ErrorKind::Argument, cause).with_hint("Train on some hundreds of typical documents.")
            );
        }
        let entries = self.names.entries(self.least_documents.into())?;
        let names = Rc::new(SharedDictionary::of_entries(0, &entries)?);
        let (mut nodes, mut texts) = (RegionSample::default(), RegionSample::default());
        for value in &self.kept {
            if nodes.size + texts.size >= MOST_SEARCHED {
                break;
            }
            let mut builder = Builder::sharing(Some(Rc::clone(&names)));
            Document::open(value)?.replay_all(&mut *builder)?;
            let regions = builder.regions()?;
            Cutting::choose(regions.texts.len(), true).cut(regions.nodes, regions.texts, &mut |piece| {
                match piece {
                    Piece::Nodes { tokens, .. } => nodes.add(tokens),
                    Piece::Texts(block) => texts.add(block),
                }
                Ok(())
            })?;
            nodes.end_document(|tokens| token::read(tokens).len)?;
            texts.end_document(word_len)?;
        }
        let node_primer = nodes.primer(self.least_documents, NODE_CONTENT, false)?;
        let text_primer = texts.primer(self.least_documents, TEXT_CONTENT, true)?;
        SharedDictionary::encode_with_primers(&entries, &node_primer, &text_primer)
    }
}

impl RegionSample {
    /// A block that is too large to learn from is left out whole, so that no token or character is cut.
    fn add(&mut self, block: &[u8]) {
        if self.current.len() + block.len() > MOST_OF_ONE {
            return;
        }
        self.current.extend_from_slice(block);
        self.size += block.len();
        if self.size <= MOST_FOR_TABLES {
            self.blocks.push(block.to_vec());
        }
    }

    fn end_document(&mut self, unit_len: impl Fn(&[u8]) -> usize) -> Result<()> {
        self.phrases.add(&std::mem::take(&mut self.current), unit_len)
    }

    /// With `terminate`, each phrase ends with a NUL, so that two phrases cannot form a string that is rare.
    fn primer(&self, least_documents: u32, budget: usize, terminate: bool) -> Result<Vec<u8>> {
        let mut content = Vec::new();
        // The end of the content is the cheapest to refer to.
        for phrase in self.phrases.choose(least_documents, budget)?.into_iter().rev() {
            content.extend_from_slice(phrase);
            if terminate && content.last() != Some(&0) {
                content.push(0);
            }
        }
        Ok(Primer::train(&content, &self.blocks))
    }
}

/// A word with the white space, or the end of its text, that follows it.
fn word_len(texts: &[u8]) -> usize {
    let is_gap = |byte: u8| byte != 0 && byte <= b' ';
    let starts_character = |byte: u8| byte & 0xC0 != 0x80;
    let ends_word = |(at, &byte): (usize, &u8)| byte <= b' ' || at >= LONGEST_WORD && starts_character(byte);
    let word = texts.iter().enumerate().position(ends_word).unwrap_or(texts.len());
    let gap = texts[word..].iter().take(LONGEST_WORD).take_while(|&&byte| is_gap(byte)).count();
    word + gap + usize::from(texts.get(word + gap) == Some(&0))
}
