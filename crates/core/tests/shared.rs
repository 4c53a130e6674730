//! A value gives the same answers with a shared dictionary as without.

mod common;

use xmlb_core::value::{Document, SharedDictionary, Trainer};
use xmlb_core::xpath::Path;
use xmlb_model::ErrorKind;

use common::dictionaries::{self, answers, install, store_sharing};
use common::generate::{self, PROLOG, for_documents};
use common::{assert_same, print, store};

fn train(samples: &[&str]) -> Vec<Vec<u8>> {
    let mut trainer = Trainer::default();
    for sample in samples {
        trainer.add(&Document::open(&store(sample)).unwrap()).unwrap();
    }
    vec![trainer.finish().unwrap()]
}

#[test]
fn random_documents_answer_alike() {
    for_documents(300, 2, |rng, text| {
        let size = 16 << rng.usize(..14);
        let shared = install(rng.u32(1..1 << 31) >> rng.u32(..31), &train(&[&generate::document(rng, size)]));
        let (plain, sharing) = (store(text), store_sharing(text, &shared));
        assert_same(&print(&sharing), text, "printed");
        assert_eq!(Document::open(&plain).unwrap().with_shared(Some(shared)).unwrap(), sharing);
        assert_eq!(Document::open(&sharing).unwrap().with_shared(None).unwrap(), plain);
        for path in (0..6).map(|_| generate::plain_path(rng)).chain(["(//b)[1]/namespace::*".to_owned()]) {
            let compiled = Path::compile(&format!("{PROLOG}{path}")).unwrap();
            assert_same(&answers(&sharing, &compiled), &answers(&plain, &compiled), &path);
        }
    });
}

#[test]
fn real_files_print_alike_with_a_full_dictionary() {
    let Some(folder) = common::data("real") else { return };
    let files = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = files.filter(|file| file.extension().is_some_and(|extension| extension == "xml"));
    let texts: Vec<_> = files.map(|file| common::reprint(&std::fs::read(file).unwrap()).unwrap()).collect();
    assert_eq!(texts.len(), 43);
    let stored = train(&texts.iter().map(String::as_str).collect::<Vec<_>>());
    let shared = install(1, &stored);
    let names = SharedDictionary::names(1, &stored[0]).unwrap().len();
    assert!(names >= 700, "only {names} names fit");
    for text in &texts {
        assert_same(&print(&store_sharing(text, &shared)), text, "printed");
    }
}

#[test]
fn the_bytes_are_those_of_the_manual() {
    let stored = train(&["<a><b/></a>"]);
    assert_eq!(stored, [b"\x01\x04\x04a\x04b"]);
    assert_eq!(
        store_sharing("<a k=\"1\"><b>hi</b></a>", &install(7, &stored)),
        b"\x06\x07\x73\x01\x56\x92\x02\x04\x04k\x20\xc2\xa1\x801\0hi\0"
    );
}

#[test]
fn a_full_dictionary_keeps_the_names_that_most_documents_have() {
    let rare: String =
        (0..50_000u64).map(|n| format!("<r{:x}/>", n.wrapping_mul(0x9E37_79B9_7F4A_7C15)).repeat(3)).collect();
    let stored = train(&[&rare, &format!("<{}/>", "long".repeat(1000)), "<usual/>", "<usual/>"]).remove(0);
    let names = SharedDictionary::names(1, &stored).unwrap();
    assert!((7000..=8000).contains(&stored.len()), "{} bytes", stored.len());
    assert!(names.iter().any(|name| name == "usual") && names.iter().all(|name| !name.starts_with("long")));
}

#[test]
fn a_missing_or_different_dictionary_is_named() {
    let stored = store_sharing("<a><b/></a>", &install(9, &train(&["<a><b/></a>"])));
    let refusal = || Document::open(&stored).err().map(|error| error.kind());
    install(9, &train(&["<b><a/></b>"]));
    assert_eq!(refusal(), Some(ErrorKind::MissingDictionary(9)));
    dictionaries::forget();
    assert_eq!(refusal(), Some(ErrorKind::MissingDictionary(9)));
}

#[test]
fn damage_never_panics_and_a_damaged_dictionary_gives_no_wrong_name() {
    let text = "<p:a xmlns:p=\"u\" k=\"1\"> <b xmlns=\"v\">x</b><p:new/>\n</p:a>";
    let stored = train(&["<p:a xmlns:p=\"u\"> <b xmlns=\"v\"/></p:a>"]);
    let value = store_sharing(text, &install(1, &stored));
    let flips = |bytes: &[u8]| -> Vec<Vec<u8>> {
        let flip = |bit: usize| [&bytes[..bit / 8], &[bytes[bit / 8] ^ 1 << (bit % 8)], &bytes[bit / 8 + 1..]].concat();
        (0..8 * bytes.len()).map(flip).collect()
    };
    let path = Path::compile("//p:new/namespace::* | //*:b | //@k").unwrap();
    for damaged in flips(&value) {
        _ = Document::open(&damaged).map(|document| (document.to_xml(None), path.evaluate(&document, &[]).is_ok()));
    }
    let readable: Vec<_> = flips(&stored[0])
        .into_iter()
        .map(|row| [row])
        .filter(|damaged| SharedDictionary::decode(1, damaged).is_ok())
        .collect();
    assert!(readable.len() > 30, "only {} damaged dictionaries can be read", readable.len());
    for damaged in &readable {
        install(1, damaged);
        assert_eq!(Document::open(&value).err().map(|error| error.kind()), Some(ErrorKind::MissingDictionary(1)));
    }
}
