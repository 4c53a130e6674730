//! A path that finds nothing by a likely mistake gets advice, and the advised path works.

mod common;

use xmlb_core::advice::{self, Advice};
use xmlb_core::split;
use xmlb_core::value::Document;
use xmlb_core::xpath::{self, Path, Scalar, Value};
use xmlb_model::tree::Tree;
use xmlb_model::xml::Input;

use common::generate::{self, for_documents};
use common::pages::Table;
use common::{first_text, store};

const INVOICE: &str = r#"<Invoice xmlns="urn:i:2" xmlns:cbc="urn:c:2" xmlns:x="urn:x">
    <cbc:ID x:k="7">1</cbc:ID><Line><cbc:Date>2024-01-01</cbc:Date><cbc:Date>2024-07-01</cbc:Date><n xmlns=""/></Line></Invoice>"#;

fn advise(tree: &impl Tree, path: &str, vars: &[Scalar]) -> Option<Advice> {
    let path = Path::compile(path).unwrap();
    assert!(!path.matches(tree, vars).unwrap());
    advice::for_nothing(tree, &[tree.root()], &path, vars).unwrap()
}

#[test]
fn each_cause_is_named_with_a_path_that_works() {
    let order = r#"<o id="1" on="2024-07-01"><to>x</to></o>"#;
    for (source, path, cause, advised) in [
        (
            INVOICE,
            "/Invoice/cbc:ID",
            "a default namespace",
            r#"declare default element namespace "urn:i:2"; /Invoice/cbc:ID"#,
        ),
        (INVOICE, "//ID", "\"ID\" in the namespace \"urn:c:2\"", "//cbc:ID"),
        (INVOICE, "/Invoice/ID[@k = 7]", "a default namespace", "/*:Invoice/cbc:ID[@x:k = 7]"),
        (INVOICE, "/Invoice/Line/n", "a default namespace", "/*:Invoice/*:Line/n"),
        (
            INVOICE,
            "declare namespace c='urn:c:1'; //c:ID",
            "another namespace, \"urn:c:2\"",
            "declare namespace c=\"urn:c:2\"; //c:ID",
        ),
        (
            INVOICE,
            "declare default element namespace 'urn:i:1'; /Invoice/Line",
            "another",
            "declare default element namespace \"urn:i:2\"; /Invoice/Line",
        ),
        (
            INVOICE,
            "declare default element namespace 'urn:i:2'; //Line/n",
            "\"n\" in no namespace",
            "declare default element namespace 'urn:i:2'; //Line/*:n",
        ),
        (INVOICE, "//Line[not(ID)]", "a default namespace", "//*:Line[not(cbc:ID)]"),
        (INVOICE, "//ID[count(Line) = 0]", "in the namespace", "//cbc:ID[count(*:Line) = 0]"),
        (INVOICE, "//Q{urn:c:1}ID", "another namespace", "//cbc:ID"),
        (INVOICE, "/inv:Invoice/c:ID", "with the prefix \"inv\"", "/*:Invoice/cbc:ID"),
        (
            INVOICE,
            "declare namespace cbc='urn:other'; //ID",
            "in the namespace",
            "declare namespace cbc='urn:other'; //*:ID",
        ),
        (INVOICE, "cbc:ID", "above the root element \"Invoice\"", "/*/cbc:ID"),
        (INVOICE, "ID", "above the root", "/*/cbc:ID"),
        (
            INVOICE,
            "/*/*[cbc:Date >= '2024-06-01']",
            "\"2024-06-01\" is not one",
            "/*/*[boolean(cbc:Date[compare(., '2024-06-01') >= 0])]",
        ),
        (INVOICE, "'2024-06' < //Date", "compare numbers", "boolean((//cbc:Date)[compare('2024-06', .) < 0])"),
        (order, "to", "above the root element \"o\"", "/o/to"),
        (order, "@id = 1 and to[. = 'x']", "above the root", "/o/@id = 1 and /o/to[. = 'x']"),
        (
            order,
            "/o[@on > '2024-06' and @on <= '2024-08']",
            "compare numbers",
            "/o[compare(@on, '2024-06') > 0 and compare(@on, '2024-08') <= 0]",
        ),
        (order, "/p:o", "with the prefix \"p\"", "/o"),
    ] {
        let stored = store(source);
        let advice = advise(&Document::open(&stored).unwrap(), path, &[]).expect(path);
        assert!(advice.message.contains(cause), "{path}: {}", advice.message);
        assert_eq!(advice.path, advised);
        assert!(first_text(&stored, advised).is_some_and(|text| text != "false"), "{advised}");
        assert_eq!(advise(&Table::default().load(source.as_bytes()), path, &[]), Some(advice));
    }
}

#[test]
fn a_path_that_is_right_and_finds_nothing_gets_none() {
    let stored = store(INVOICE);
    for path in [
        "//Absent",
        "/*/cbc:Date",
        "/Invoice/Absent",
        "//cbc:ID = 2",
        "//Q{}ID",
        "//cbc:ID > '5'",
        "not(*:Invoice)",
        "//cbc:ID = 'x'",
    ] {
        assert_eq!(advise(&Document::open(&stored).unwrap(), path, &[]), None, "{path}");
    }
}

#[test]
fn a_path_that_would_create_is_explained_as_far_as_it_exists() {
    let stored = store(INVOICE);
    let advise =
        |path| advice::for_no_creation(&Document::open(&stored).unwrap(), &Path::compile(path).unwrap(), &[]).unwrap();
    assert_eq!(
        advise("/Invoice/cbc:New").unwrap().path,
        r#"declare default element namespace "urn:i:2"; /Invoice/cbc:New"#
    );
    assert_eq!(advise("/Invoice/ID/@new").unwrap().path, "/*:Invoice/cbc:ID/@new");
    assert_eq!(advise("/Order/New"), None);
}

#[test]
fn a_variable_that_is_no_number_counts_as_a_literal_does() {
    let stored = store("<a><d>2024-07-01</d></a>");
    let advise =
        |value: &str| advise(&Document::open(&stored).unwrap(), "/a/d[. > $from]", &[Scalar::String(value.into())]);
    assert_eq!(advise("2024-06-01").unwrap().path, "/a/d[compare(., $from) > 0]");
    assert_eq!(advise("5"), None);
}

#[test]
fn a_column_is_tried_at_its_rows_with_their_declarations() {
    let stored = store(INVOICE);
    let document = Document::open(&stored).unwrap();
    let rows = "declare namespace i='urn:i:2'; /i:Invoice";
    let Value::Nodes(nodes) = Path::compile(rows).unwrap().evaluate(&document, &[]).unwrap() else {
        panic!("not nodes")
    };
    let column = Path::compile_for_rows("i:Line/Date", xpath::declarations(rows).unwrap()).unwrap();
    assert_eq!(advice::for_nothing(&document, &nodes, &column, &[]).unwrap().unwrap().path, "i:Line/cbc:Date");
}

#[test]
fn a_split_with_no_record_is_explained() {
    let split = |source: &str, path: &str| {
        let mut count = 0;
        let advice = split::split(Input::text(source), &Path::compile(path).unwrap(), None, |_| {
            count += 1;
            Ok(())
        })
        .unwrap();
        (count, advice.map(|advice| advice.path))
    };
    for (source, path, count) in
        [(INVOICE, "/Invoice/Line", 1), (INVOICE, "//Date", 2), (INVOICE, "Line/Date", 2), ("<a><b/></a>", "b", 1)]
    {
        assert_eq!(split(source, &split(source, path).1.expect(path)), (count, None));
    }
    assert_eq!(split(INVOICE, "/Invoice/Absent"), (0, None));
}

#[test]
fn any_advice_on_random_paths_compiles_and_matches() {
    let mut advised = 0;
    for_documents(600, 0, |rng, text| {
        let stored = store(text);
        let document = Document::open(&stored).unwrap();
        for _ in 0..10 {
            let path = Path::compile(&format!("{}{}", generate::PROLOG, generate::any_path(rng))).unwrap();
            if !path.matches(&document, &[]).unwrap()
                && let Some(advice) = advice::for_nothing(&document, &[document.root()], &path, &[]).unwrap()
            {
                let works = Path::compile(&advice.path).unwrap().matches(&document, &[]).unwrap();
                assert!(works || advice.message.contains("compare numbers"), "{advice:?}");
                advised += 1;
            }
        }
    });
    assert!(advised > 50, "only {advised} paths got advice");
}

#[test]
fn the_default_namespace_can_be_any() {
    let stored = store(INVOICE);
    let any = |path: &str| first_text(&stored, &format!("declare default element namespace '##any'; {path}"));
    assert_eq!(any("concat(/Invoice/ID, count(/Invoice/Line/n), count(//@k), count(//Q{}ID))").unwrap(), "1100");
}
