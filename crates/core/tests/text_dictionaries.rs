//! Dictionaries that know text: what they learn, what they must not learn, and what they cost.

mod common;

use fastrand::Rng;
use xmlb_core::render;
use xmlb_core::value::{self, Document, SharedDictionary, TextTrainer};
use xmlb_core::xpath::Path;
use xmlb_model::{ErrorKind, Result};

use common::dictionaries::{answers, install, store_sharing};
use common::generate::{self, PROLOG, for_documents, pick};
use common::{assert_same, print, store};

fn try_train(sample: &[String], least_documents: u32) -> Result<Vec<Vec<u8>>> {
    let mut trainer = TextTrainer::new(least_documents);
    for text in sample {
        let stored = store(text);
        let document = Document::open(&stored)?;
        trainer.add(&document, render::hash(&document, 0)?)?;
    }
    trainer.finish()
}

fn train(sample: &[String], least_documents: u32) -> Vec<Vec<u8>> {
    try_train(sample, least_documents).unwrap()
}

/// `extra` goes into the root.
fn order(rng: &mut Rng, lines: usize, extra: &str) -> String {
    let line = |_| {
        let article = pick(rng, &["Green tea, loose leaves", "Oat biscuits, tin of forty", "Café crème, whole beans"]);
        format!("\n  <line unit=\"piece\"><article>{article}</article><price>{}.50</price></line>", rng.u32(..100))
    };
    let lines: String = (0..lines).map(line).collect();
    let terms = "Payment is due within thirty days of the date of this order, without deduction.";
    format!("<order xmlns=\"urn:example:orders\" id=\"{}\">{lines}<terms>{terms}</terms>{extra}</order>", rng.u32(..))
}

fn orders(rng: &mut Rng, count: usize) -> Vec<String> {
    (0..count).map(|n| order(rng, 1 + n % 30, "")).collect()
}

fn random_word(rng: &mut Rng, len: usize) -> String {
    (0..len).map(|_| rng.alphabetic()).collect()
}

fn holds(rows: &[Vec<u8>], text: &str) -> bool {
    let names = SharedDictionary::names(1, &rows[0]).unwrap().concat();
    names.contains(text) || rows.concat().windows(text.len()).any(|window| window == text.as_bytes())
}

#[test]
fn random_documents_answer_alike() {
    let mut primed = 0;
    for_documents(150, 3, |rng, text| {
        // Each is in the sample twice, with a small difference, so that all of it is common.
        let other = generate::document(rng, 2000);
        let sample = [text.to_owned(), format!("{text}<!--1-->"), other.clone(), format!("{other}<!--1-->")];
        let sharing = store_sharing(text, &install(1, &train(&sample, 2)));
        primed += usize::from(value::is_blocked(&sharing) && value::shared_dictionary_of(&sharing).unwrap().is_some());
        assert_same(&print(&sharing), text, "printed");
        let alone = store(text);
        assert_eq!(Document::open(&sharing).unwrap().with_shared(None).unwrap(), alone);
        for path in (0..6).map(|_| generate::plain_path(rng)) {
            let compiled = Path::compile(&format!("{PROLOG}{path}")).unwrap();
            assert_same(&answers(&sharing, &compiled), &answers(&alone, &compiled), &path);
        }
    });
    assert!(primed > 30, "only {primed} values have primed blocks");
}

#[test]
fn documents_like_the_sample_shrink() {
    let rng = &mut Rng::with_seed(1);
    let shared = install(1, &train(&orders(rng, 100), 3));
    for lines in [1, 10, 30] {
        let text = order(rng, lines, "");
        let (with, without) = (store_sharing(&text, &shared).len(), store(&text).len());
        assert!(with * 4 < without * 3, "{lines} lines take {with} bytes, and {without} with no dictionary");
    }
}

#[test]
fn a_large_document_that_repeats_itself_does_not_grow() {
    let rng = &mut Rng::with_seed(7);
    let rows = train(&orders(rng, 100), 3);
    for copies in [100, 1000] {
        assert_little_larger(&format!("<all>{}</all>", order(rng, 30, "").repeat(copies)), &rows, "repeated orders");
    }
}

#[test]
fn namespaces_are_listed_with_the_text() {
    let shared = install(1, &train(&orders(&mut Rng::with_seed(8), 10), 3));
    assert_eq!(shared.texts().next().unwrap(), "urn:example:orders");
}

#[test]
fn only_what_enough_documents_have_is_learned() {
    let places = ["<n>SECRET</n>", "<n>Pay to SECRET now</n>", "<n k='SECRET'/>", "<!--SECRET-->", "<?t SECRET?>"];
    let in_names = ["<SECRET/>", "<n SECRET=''/>", "<n xmlns='SECRET'/>", "<n xmlns:SECRET='u'/>"];
    let rng = &mut Rng::with_seed(2);
    for least in [2, 3, 7] {
        for place in places.iter().chain(&in_names) {
            let [rare, common] = [(); 2].map(|()| random_word(rng, 14));
            let mut sample = orders(rng, 20);
            // Neither repeats within a document nor copies of one make a string common.
            let with_rare: Vec<_> =
                (1..least).map(|_| order(rng, 3, &place.replace("SECRET", &rare).repeat(50))).collect();
            sample.extend(with_rare.iter().cycle().take(30).cloned());
            sample.extend((0..least).map(|_| order(rng, 3, &place.replace("SECRET", &common))));
            let rows = train(&sample, least);
            assert!(!holds(&rows, &rare), "{place} is learned from {} documents", least - 1);
            // Namespaces are among the compressed entries, where only a value shows them.
            let own_entry = |word: &str| {
                let stored =
                    store_sharing(&order(&mut rng.clone(), 3, &place.replace("SECRET", word)), &install(1, &rows));
                stored.windows(word.len()).any(|window| window == word.as_bytes())
            };
            if in_names.contains(place) {
                assert!(own_entry(&rare) && !own_entry(&common), "{place}");
            } else {
                assert!(holds(&rows, &common), "{place} is not learned from {least} documents");
            }
        }
    }
}

#[test]
fn each_learned_text_is_in_enough_documents() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let words: Vec<_> =
            (0..rng.usize(5..60)).map(|n| random_word(rng, 2 + n % 9) + ["", "é", "語"][n % 3]).collect();
        let mut sentence = || {
            let gap = pick(rng, &[" ", " ", "", ", "]);
            (0..rng.usize(1..12)).map(|_| words[rng.usize(..words.len())].as_str()).collect::<Vec<_>>().join(gap)
        };
        let sample: Vec<_> =
            (0..30).map(|_| format!("<a k='{}'><b>{}</b>{}</a>", sentence(), sentence(), sentence())).collect();
        let least = 2 + seed as usize % 4;
        let shared = install(1, &train(&sample, least as u32));
        let learned: Vec<_> = shared.texts().collect();
        assert!(!learned.is_empty());
        for text in learned {
            let documents = sample.iter().filter(|document| document.contains(&*text)).count();
            assert!(documents >= least, "{text:?} is in {documents} documents");
        }
    }
}

#[test]
fn a_sample_with_too_little_in_common_is_refused() {
    let detail = |sample: &[&str]| {
        try_train(&sample.iter().map(|&text| text.into()).collect::<Vec<_>>(), 3).unwrap_err().detail()
    };
    assert!(
        detail(&["<a x='' y=''/>", "<a y='' x=''></a>", "<a x='' y=''/>", "<b/>"])
            .contains("different documents in the sample is 2")
    );
    assert!(detail(&["<a/>", "<b/>", "<c/>"]).contains("is in 3 different documents"));
}

#[track_caller]
fn assert_little_larger(text: &str, rows: &[Vec<u8>], what: &str) {
    let (with, without) = (store_sharing(text, &install(1, rows)), store(text));
    assert_same(&print(&with), &print(&without), what);
    assert!(with.len() * 100 <= without.len() * 105, "{what} takes {} bytes, not {}", with.len(), without.len());
}

#[test]
fn documents_unlike_the_sample_grow_by_at_most_a_twentieth() {
    let rng = &mut Rng::with_seed(3);
    let rows = train(&orders(rng, 100), 3);
    for_documents(200, 4, |_, text| assert_little_larger(text, &rows, "a random document"));
    for size in (0..20).map(|power| 1 << power) {
        let chinese: String = (0..size / 3).map(|_| rng.char('\u{4E00}'..'\u{5000}')).collect();
        let repeated = random_word(rng, 700).repeat(size / 700 + 1);
        for (what, text) in [("letters", random_word(rng, size)), ("Chinese", chinese), ("repeats", repeated)] {
            assert_little_larger(&text, &rows, what);
            assert_little_larger(&order(rng, 5, &format!("<terms>{text}</terms>")), &rows, what);
            let short: String = text
                .chars()
                .collect::<Vec<_>>()
                .chunks(10)
                .map(|it| format!("<price>{}</price>", String::from_iter(it)))
                .collect();
            assert_little_larger(&order(rng, 5, &short), &rows, what);
        }
    }
}

#[test]
fn real_files_grow_by_at_most_a_twentieth_whatever_the_sample() {
    let Some(folder) = common::data("real") else { return };
    let mut files: Vec<_> = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "xml"));
    files.sort();
    let texts: Vec<_> = files.iter().map(|file| common::reprint(&std::fs::read(file).unwrap()).unwrap()).collect();
    assert_eq!(texts.len(), 43);
    let every_other: Vec<_> = texts.iter().step_by(2).cloned().collect();
    for rows in [train(&orders(&mut Rng::with_seed(4), 100), 3), train(&every_other, 2)] {
        for (file, text) in files.iter().zip(&texts) {
            assert_little_larger(text, &rows, &file.display().to_string());
        }
    }
}

#[test]
fn a_damaged_dictionary_is_an_error() {
    let rng = &mut Rng::with_seed(5);
    let rows = train(&orders(rng, 50), 3);
    let text = order(rng, 20, "");
    let stored = store_sharing(&text, &install(1, &rows));
    for _ in 0..500 {
        let mut damaged = rows.clone();
        let row = &mut damaged[rng.usize(..rows.len())];
        let at = rng.usize(..row.len());
        if rng.bool() {
            row.truncate(at)
        } else {
            row[at] ^= 1 << rng.u8(..8)
        }
        match SharedDictionary::decode(1, &damaged) {
            Err(error) => assert_eq!(error.kind(), ErrorKind::DamagedDictionary),
            Ok(_) => {
                install(1, &damaged);
                // Some bits of a zstd frame mean nothing.
                match Document::open(&stored) {
                    Ok(_) => assert_eq!(print(&stored), text),
                    Err(error) => assert_eq!(error.kind(), ErrorKind::MissingDictionary(1)),
                }
            }
        }
    }
}

#[test]
fn damage_to_primed_blocks_never_panics() {
    let rng = &mut Rng::with_seed(6);
    let shared = install(1, &train(&orders(rng, 50), 3));
    let stored = store_sharing(&order(rng, 200, ""), &shared);
    let path = Path::compile("//*:price").unwrap();
    let mut refused = 0;
    for bit in 0..8 * stored.len() {
        let mut damaged = stored.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let read = |document: Document| path.first_text(&document, &[]).and_then(|_| document.to_xml(None));
        refused += usize::from(Document::open(&damaged).and_then(read).is_err());
    }
    assert!(refused > 4 * stored.len(), "only {refused} of {} flipped bits are noticed", 8 * stored.len());
}
