//! Groups of texts, direct printing, skimming and the one pass for columns change a read's cost, and never its answer.

mod common;

use std::collections::BTreeSet;

use fastrand::Rng;
use xmlb_core::value::{Columns, Document, Rarity, Trainer};
use xmlb_core::xpath::{Item, Path, Value};
use xmlb_model::Result;
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Name, Sink, Writer};

use common::dictionaries::{install, store_sharing};
use common::generate::{PROLOG, for_documents, pick};
use common::{Counted, assert_same, print, store};

fn prose(rng: &mut Rng, words: usize) -> String {
    (0..words).map(|_| format!("{:x} ", rng.u32(..))).collect()
}

/// The texts of each kind of token, as many times as there are `records`.
fn catalogue(rng: &mut Rng, records: usize, words: usize) -> String {
    let record = |n| {
        let (about, note) = (prose(rng, words), prose(rng, words / 2));
        format!(
            "<item id=\"i{n}\"><about>{about}</about><price>{n}</price><net cur=\"E\">{n}.5</net><!--{note}--></item>"
        )
    };
    format!("<all>{}</all>", (0..records).map(record).collect::<String>())
}

#[test]
fn a_test_on_one_name_reads_little_of_a_large_value() {
    let stored = store(&catalogue(&mut Rng::with_seed(1), 20_000, 20));
    for condition in ["price >= 19990", "net > 19990", "starts-with(@id, 'i1999') and string-length(@id) = 6"] {
        let source = Counted::new(stored.clone());
        let document = Document::open_source(source.clone()).unwrap();
        let count = Path::compile(&format!("count(/all/item[{condition}])")).unwrap();
        assert_eq!(count.first_text(&document, &[]).unwrap().unwrap(), "10");
        assert!(source.share_read() < 0.05, "[{condition}] reads {} of it", source.share_read());
    }
}

#[test]
fn short_values_are_read_without_the_prose_beside_them() {
    let stored = store(&catalogue(&mut Rng::with_seed(2), 20, 300));
    let document = Document::open(&stored).unwrap();
    let sum = Path::compile("sum(//price | //net)").unwrap();
    assert_eq!(sum.first_text(&document, &[]).unwrap().unwrap(), "390");
    let decompressed = document.bytes_held() - stored.len();
    assert!(decompressed < 3000, "{decompressed} bytes are decompressed");
}

#[test]
fn each_text_is_found_and_set_in_any_order() {
    let rng = &mut Rng::with_seed(3);
    for (records, words) in [(10, 20), (300, 3), (300, 20), (4000, 2), (4000, 8), (3, 20_000)] {
        let text = catalogue(rng, records, words);
        let model = common::reference(&text);
        let mut expected = Vec::new();
        for node in model.descendants() {
            expected.extend(node.attributes().map(|attribute| attribute.value()));
            expected.extend(node.text().filter(|_| !node.is_element()));
        }
        let stored = store(&text);
        let document = Document::open(&stored).unwrap();
        let all = Path::compile("//text() | //@* | //comment()").unwrap();
        let Value::Nodes(nodes) = all.evaluate(&document, &[]).unwrap() else { panic!("the path selects nodes") };
        let mut pairs: Vec<_> = nodes.iter().zip(&expected).collect();
        assert_eq!(nodes.len(), expected.len());
        for reorder in [|_: &mut Rng, _: &mut [_]| (), |_: &mut Rng, it: &mut [_]| it.reverse(), Rng::shuffle] {
            reorder(rng, &mut pairs);
            for (node, expected) in &pairs {
                assert_same(&document.string_value(node).unwrap(), expected, "a text");
            }
        }
        let long = prose(rng, 30);
        let targets = Path::compile("/all/item[2]/price | /all/item[3]/net | /all/item[2]/@id").unwrap();
        let changed = common::set(&document, &targets, &[], &long).unwrap().unwrap();
        let expected = text.replace("<price>1<", &format!("<price>{long}<")).replace(">2.5<", &format!(">{long}<"));
        assert_same(&print(&changed), &expected.replace("\"i1\"", &format!("\"{long}\"")), "changed");
    }
}

#[test]
fn printing_gives_what_the_writer_gives() {
    let check = |text: &str| {
        let stored = store(text);
        let mut writer = Writer::new(String::new(), None);
        Document::open(&stored).unwrap().replay_all(&mut writer).unwrap();
        assert_same(&print(&stored), &writer.finish(), "printed");
    };
    for_documents(500, 6, |_, text| check(text));
    for length in (1..100).chain(240..280) {
        let [name, run] = ["n", " "].map(|it| it.repeat(length));
        check(&format!("<a k='{name}'>{run}<b>{name}</b>{name}&lt;<c k='{name}&#9;'/>{run}</a>"));
        check(&format!("<{name}>{name}</{name}>"));
    }
    for length in [1, 15, 16, 30, 31, 32, 33, 63, 64, 200, 150_000] {
        let (name, spaces) = ("n".repeat(length), " ".repeat(length));
        check(&format!(
            "<{name}:{name} xmlns:{name}='u&amp;' {name}='{name}'>{spaces}<{name}>{name}</{name}>&#13;{spaces}</{name}:{name}>"
        ));
    }
    for text in [
        "",
        "&#xFEFF;",
        " <a/> <b/>",
        "&#32;<a/>",
        "x<a/> <b/>y&lt;",
        "<?t?><!DOCTYPE a><a>&#xFEFF;<?t d?>&gt;&#13;</a><!---->",
    ] {
        check(text);
    }
}

#[test]
fn printing_follows_a_shared_dictionary_from_value_to_value() {
    let mut trainer = Trainer::default();
    trainer.add(&Document::open(&store("<a xmlns:p='urn:1'> <p:b x=''/></a>")).unwrap()).unwrap();
    let shared = install(1, &[trainer.finish().unwrap()]);
    for_documents(300, 7, |_, text| assert_same(&print(&store_sharing(text, &shared)), &print(&store(text)), "shared"));
}

/// Names whose IDs differ by 32 have the same first byte, and long subtrees end in later blocks.
#[test]
fn a_child_is_found_past_subtrees_that_have_its_name() {
    let rng = &mut Rng::with_seed(8);
    for size in [20, 300, 60_000] {
        let (mut text, mut open) = (String::from("<r>"), Vec::new());
        for _ in 0..size {
            let name = [1, 33, 65, rng.usize(..70)][rng.usize(..4)];
            match rng.usize(..7) {
                0..2 if open.len() < 12 => text += &format!("<n{}>", open.push_mut(name)),
                2..4 if let Some(name) = open.pop() => text += &format!("</n{name}>"),
                _ => text += &format!("<n{name}>t</n{name}>"),
            }
        }
        text.extend(open.iter().rev().map(|name| format!("</n{name}>")));
        let names: String = (0..70).map(|n| format!(" n{n}=''")).collect();
        let text = text.replacen("<r>", &format!("<r{names}>"), 1) + "</r>";
        let (model, stored) = (common::reference(&text), store(&text));
        for steps in [&["n1"][..], &["n33", "n65"], &["*", "n1", "*"], &["n65", "n65", "n33"]] {
            let expected = steps.iter().fold(vec![model.root_element()], |parents, &step| {
                let children = parents.into_iter().flat_map(|parent| parent.children());
                children.filter(|child| child.is_element() && (step == "*" || child.has_tag_name(step))).collect()
            });
            let path = Path::compile(&format!("/r/{}", steps.join("/"))).unwrap();
            for path in [path.without_fast_path(), path] {
                let document = Document::open(&stored).unwrap();
                let Value::Nodes(found) = path.evaluate(&document, &[]).unwrap() else {
                    panic!("the path selects nodes")
                };
                assert_eq!(found.len(), expected.len(), "{steps:?} among {size} nodes");
            }
        }
    }
}

#[test]
fn one_pass_finds_what_each_path_finds_alone() {
    let mut matches = 0;
    for_documents(300, 2, |rng, text| {
        let mut column = |_| {
            let mut steps: Vec<_> =
                (0..rng.usize(..4)).map(|_| pick(rng, &["a", "b", "c", "*", "*:a", "p:a"])).collect();
            if steps.is_empty() || rng.bool() {
                steps.push(pick(rng, &["@x", "@y", "@*"]));
            }
            Path::compile(&format!("{PROLOG}{}", steps.join("/"))).unwrap()
        };
        let paths: Vec<_> = (0..8).map(&mut column).collect();
        let mut columns = Columns::default();
        let places: Vec<_> =
            paths.iter().map(|path| columns.add(&path.plain_from_context().unwrap()).unwrap()).collect();
        let stored = store(text);
        let document = Document::open(&stored).unwrap();
        let mut finder = columns.finder(&document).unwrap();
        let rows = Path::compile("/ | //node() | //@* | /*/namespace::*").unwrap().evaluate(&document, &[]).unwrap();
        let Value::Nodes(rows) = rows else { panic!("the path selects nodes") };
        for &row in rows.iter().take(200) {
            let found = finder.find(row).unwrap();
            for (path, &place) in paths.iter().zip(&places) {
                let alone = match path.prepare(&document, &[]).unwrap().first_at(row).unwrap() {
                    Some(Item::Node(node)) => Some(node),
                    _ => None,
                };
                assert_eq!(found[place], alone, "{path:?}");
                matches += usize::from(alone.is_some());
            }
        }
    });
    assert!(matches > 5000, "only {matches} columns have a match");
}

#[test]
fn paths_that_one_pass_cannot_take_are_left_out() {
    let plain = |path: &str| Path::compile(path).unwrap().plain_from_context();
    assert!(["/a", "a[1]", ".", "../a", "a/text()"].iter().all(|path| plain(path).is_none()));
    let mut columns = Columns::default();
    assert_eq!(columns.add(&plain("descendant::a").unwrap()), None);
    assert_eq!(columns.add(&plain(&["a"; 100].join("/")).unwrap()), None);
    let places: Vec<_> = (0..70).map_while(|_| columns.add(&plain("a").unwrap())).collect();
    assert_eq!(places, Vec::from_iter(0..64));
}

/// Writes down what [`Document::skim`] should find, from the events of a replay.
#[derive(Default)]
struct Rarities {
    found: BTreeSet<String>,
    depth: usize,
    deepest: usize,
    roots: usize,
}

impl Rarities {
    fn note(&mut self, rarity: Rarity) -> Result<()> {
        self.found.insert(match rarity {
            Rarity::Doctype => "DOCTYPE".into(),
            Rarity::TopLevelText => "text".into(),
            // A value has this one without declaring it.
            Rarity::Binding { prefix: "xml", .. } => return Ok(()),
            Rarity::Binding { prefix, uri } => format!("xmlns:{prefix}={uri}"),
            Rarity::Comment(text) => format!("!{text}"),
            Rarity::Instruction { target, data } => format!("?{target} {data}"),
            Rarity::XmlAttribute { local, value } => format!("xml:{local}={value}"),
        });
        Ok(())
    }
}

impl Sink for Rarities {
    fn doctype(&mut self, _: &str) -> Result<()> {
        self.note(Rarity::Doctype)
    }

    fn start(&mut self, _: Name) -> Result<()> {
        self.roots += usize::from(self.depth == 0);
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        Ok(())
    }

    fn namespace(&mut self, prefix: &str, uri: &str) -> Result<()> {
        self.note(Rarity::Binding { prefix, uri })
    }

    fn attribute(&mut self, name: Name, value: &str) -> Result<()> {
        if name.prefix == "xml" { self.note(Rarity::XmlAttribute { local: name.local, value }) } else { Ok(()) }
    }

    fn text(&mut self, _: &str) -> Result<()> {
        if self.depth == 0 { self.note(Rarity::TopLevelText) } else { Ok(()) }
    }

    fn comment(&mut self, text: &str) -> Result<()> {
        self.note(Rarity::Comment(text))
    }

    fn instruction(&mut self, target: &str, data: &str) -> Result<()> {
        self.note(Rarity::Instruction { target, data })
    }

    fn end(&mut self, _: Name) -> Result<()> {
        self.depth -= 1;
        Ok(())
    }
}

#[test]
fn a_skim_finds_what_a_replay_finds() {
    let mut trainer = Trainer::default();
    trainer.add(&Document::open(&store("<a xmlns:p='urn:1' xmlns:unused='u' xml:lang=''><b/></a>")).unwrap()).unwrap();
    let shared = install(1, &[trainer.finish().unwrap()]);
    let check = |text: &str| {
        for stored in [store(text), store_sharing(text, &shared)] {
            let document = Document::open(&stored).unwrap();
            let (mut replayed, mut skimmed) = (Rarities::default(), Rarities::default());
            document.replay_all(&mut replayed).unwrap();
            let measures = document.skim(|rarity| skimmed.note(rarity)).unwrap();
            assert_eq!((skimmed.found, measures.roots), (replayed.found, replayed.roots));
            assert_eq!(measures.depth, replayed.deepest);
            assert!(measures.printed_len >= print(&stored).len());
        }
    };
    for_documents(300, 3, |_, text| check(text));
    for text in ["", "t", "<a/><b>1</b>", "&#32;<a/>", "<!DOCTYPE a><a xml:id='i'><b xml:lang='en' k='&quot;'/></a>"] {
        check(text);
    }
}
