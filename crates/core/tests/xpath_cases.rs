//! The XPath 1.0 cases of Jaxen and libxml2, on a value and in the node store.

mod common;

use std::fs;

use serde_json::{Value as Json, json};
use xmlb_core::value::{self, Document};
use xmlb_core::xpath::{Path, Scalar, Value};
use xmlb_model::tree::Tree;
use xmlb_model::xml::Input;
use xmlb_model::{ErrorKind, Result};

/// The cases that xmlb answers differently on purpose, with the count that it gives.
const DEPARTURES: &[(&str, usize)] = &[
    // A prefix that the path does not declare means the prefix as the document writes it.
    ("jaxen-278", 0),
];

fn compile(case: &Json, field: &str) -> Result<Path> {
    let declare = |(prefix, uri)| format!("declare namespace {prefix} = {uri}; ");
    let prolog: String = case["ns"].as_object().unwrap().iter().map(declare).collect();
    Path::compile(&(prolog + case[field].as_str().unwrap()))
}

/// The answer at each context node, in the form that the case expects.
fn answers(case: &Json, document: &impl Tree, fast: bool) -> Result<Vec<Json>> {
    let path = compile(case, "xpath")?;
    let path = if fast { path } else { path.without_fast_path() };
    let bind = |name: &String| Scalar::String(case["vars"][name].as_str().unwrap().to_owned());
    let vars: Vec<_> = path.variables().iter().map(bind).collect();
    let Value::Nodes(contexts) = compile(case, "context")?.evaluate(document, &[])? else { panic!("{case}") };
    let answer = |context| {
        let at_root = context == document.root();
        Ok(match if at_root { path.evaluate(document, &vars)? } else { path.evaluate_at(document, context, &vars)? } {
            Value::Nodes(nodes) if case["string"].is_null() => json!(nodes.len()),
            value => json!(value.into_string(document)?),
        })
    };
    contexts.into_iter().map(answer).collect()
}

#[test]
fn every_case_gives_its_answer() {
    let Some(folder) = common::data("xpath") else { return };
    let cases = fs::read_to_string(folder.join("cases.jsonl")).unwrap();
    let mut failures = Vec::new();
    for line in cases.lines() {
        let case: Json = serde_json::from_str(line).unwrap();
        let source = fs::read(folder.join(case["doc"].as_str().unwrap())).unwrap();
        let stored = value::parse(Input::bytes(&source), common::DOCUMENT).unwrap();
        let departure = DEPARTURES.iter().find(|(id, _)| case["id"] == *id).map(|(_, count)| json!(count));
        let expected = departure.as_ref().or(case.get("count")).or(case.get("string"));
        let (document, table) = (Document::open(&stored).unwrap(), common::pages::Table::default());
        let store = table.load(&source);
        let in_both = |fast| [answers(&case, &document, fast), answers(&case, &store, fast)];
        for found in [true, false].into_iter().flat_map(in_both) {
            match (found, expected) {
                (Ok(found), Some(expected)) if !found.is_empty() && found.iter().all(|one| one == expected) => {}
                // Each case that the suites reject has a fault of syntax.
                (Err(error), None) if case["error"] == true && error.kind() == ErrorKind::PathSyntax => {}
                (found, _) => failures.push(format!("{line}\n  gave {found:?}")),
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert_eq!(cases.lines().count(), 575);
}
