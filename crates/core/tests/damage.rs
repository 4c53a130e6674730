//! A damaged stored value gives an error or an answer, never a panic or a hang.

mod common;

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use fastrand::Rng;
use xmlb_core::gin::{self, Coverage};
use xmlb_core::render;
use xmlb_core::store::{Origin, load};
use xmlb_core::value::{self, Document, SharedDictionary, Source, Trainer};
use xmlb_core::xpath::{Item, Path};
use xmlb_model::xml::Input;
use xmlb_model::{Error, ErrorKind, Result};

use common::generate::for_documents;
use common::pages::Table;
use common::{DOCUMENT, store};

const PATHS: &[&str] = &[
    "/a/b",
    "//b/@x",
    "/a/new/@x",
    "/",
    "(//node())[last()]",
    "//c/ancestor::*",
    "(//b)[2]/preceding::node()",
    "(//b)[2]/following::text()",
    "(//*)[last()]/preceding-sibling::*",
    "(//c)[1]/namespace::*",
    "//*[@y = 1 or name() = 'p:a']",
    "id('1')",
];

fn damage(rng: &mut Rng, stored: &[u8]) -> Vec<u8> {
    let mut bytes = stored.to_vec();
    // Lengths and the directory are near the start.
    let reach = [8, 64, usize::MAX, usize::MAX][rng.usize(..4)];
    let at = rng.usize(..bytes.len().min(reach));
    match rng.usize(..8) {
        0 => bytes.truncate(at),
        1 => _ = bytes.remove(at),
        2 => bytes.insert(at, rng.u8(..)),
        3 => bytes[at..].iter_mut().take(rng.usize(1..12)).for_each(|byte| *byte = 0xFF),
        4 => bytes[at] = bytes[rng.usize(..stored.len())],
        5 => bytes[at] = rng.u8(..),
        _ => bytes[at] ^= 1 << rng.usize(..8),
    }
    bytes
}

/// As PostgreSQL does, gives a short slice for a read past the end.
struct Sliced(Vec<u8>);

impl Source for Sliced {
    fn size(&self) -> usize {
        self.0.len()
    }

    fn read(&self, offset: usize, len: usize) -> Result<Vec<u8>> {
        Ok(self.0.iter().skip(offset).take(len).copied().collect())
    }
}

/// Says whether the value could be opened.
fn use_in_every_way(bytes: Sliced, in_slices: bool, paths: &[Path]) -> bool {
    let bytes = Rc::new(bytes);
    let Ok(document) = (if in_slices { Document::open_source(bytes.clone()) } else { Document::open(&bytes.0) }) else {
        return false;
    };
    _ = document.to_xml(None);
    for path in paths {
        _ = path.evaluate(&document, &[]);
        _ = path.first_text(&document, &[]);
        _ = common::set(&document, path, &[], "v");
        if let Ok(Some(Item::Node(node))) = path.first(&document, &[]) {
            _ = document.extract(node);
        }
    }
    true
}

fn convert_in_every_way(bytes: &[u8]) {
    let Ok(document) = Document::open(bytes) else { return };
    _ = render::hash(&document, 0);
    _ = render::pretty(&document, None);
    _ = render::to_json(&document);
    _ = render::paths(&document, |_, _| Ok::<_, Error>(()));
    _ = gin::keys(&document, &Coverage::default());
    _ = Trainer::default().add(&document);
    _ = load(&Table::default(), Origin::Value(&document));
}

/// A shared dictionary with some of the names of the generated documents.
fn dictionary() -> Option<Rc<SharedDictionary>> {
    thread_local!(static TRAINED: OnceCell<Rc<SharedDictionary>> = const { OnceCell::new() });
    let train = || {
        let mut trainer = Trainer::default();
        trainer.add(&Document::open(&store("<a x='' xmlns:p='urn:1'> <p:a/><b/></a>")).unwrap()).unwrap();
        Rc::new(SharedDictionary::decode(1, &[trainer.finish().unwrap()]).unwrap())
    };
    Some(TRAINED.with(|trained| trained.get_or_init(train).clone()))
}

#[test]
fn damaged_values_neither_panic_nor_hang() {
    SharedDictionary::set_finder(|_| Ok(dictionary()));
    let (progress, watch) = channel();
    let worker = std::thread::spawn(move || {
        let paths: Vec<_> = PATHS.iter().map(|path| Path::compile(path).unwrap()).collect();
        let mut opened = 0;
        for_documents(400, 4, |rng, text| {
            let shared = if rng.bool() { dictionary() } else { None };
            let stored = value::parse_sharing(Input::text(text), DOCUMENT, shared).unwrap();
            let is_small = text.len() < 4000;
            for _ in 0..if is_small { 50 } else { 10 } {
                let damaged = damage(rng, &stored);
                if is_small {
                    convert_in_every_way(&damaged);
                }
                opened += usize::from(use_in_every_way(Sliced(damaged), rng.bool(), &paths));
                progress.send(()).unwrap();
            }
        });
        assert!(opened > 8000, "only {opened} damaged values could be opened");
    });
    loop {
        match watch.recv_timeout(Duration::from_secs(60)) {
            Ok(()) => {}
            Err(RecvTimeoutError::Timeout) => panic!("a damaged value hangs"),
            Err(RecvTimeoutError::Disconnected) => return worker.join().unwrap(),
        }
    }
}

#[test]
fn a_directory_that_is_off_by_one_does_not_panic() {
    let stored = store(&format!("<a>{}</a>", "<b>1</b>".repeat(40_000)));
    let paths = ["//b", "(//b)[last()]/.."].map(|path| Path::compile(path).unwrap());
    let mut opened = 0;
    // The header is followed by the directory's length.
    for at in 0..stored.len().min(usize::from(stored[1]) + 2) {
        for step in [1, -1] {
            let mut bytes = stored.clone();
            bytes[at] = bytes[at].wrapping_add_signed(step);
            opened += usize::from(use_in_every_way(Sliced(bytes), false, &paths));
        }
    }
    assert!(opened > 100, "only {opened} damaged values could be opened");
}

#[test]
fn a_truncated_value_is_reported_as_damaged() {
    for_documents(50, 2, |rng, text| {
        let stored = store(text);
        let error = Document::open(&stored[..rng.usize(..stored.len())]).and_then(|document| document.to_xml(None));
        assert_eq!(error.err().map(|error| error.kind()), Some(ErrorKind::Damaged));
    });
}

#[test]
fn another_format_version_is_reported_as_such() {
    let mut stored = store("<a/>");
    stored[0] += 8;
    assert_eq!(Document::open(&stored).err().map(|error| error.kind()), Some(ErrorKind::UnknownVersion));
}
