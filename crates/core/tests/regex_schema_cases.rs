//! The cases of the `pattern` facet in the W3C's XML Schema 1.0 suite.

mod common;

use std::fs::File;
use std::io::BufReader;

use roxmltree::{Document, Node};
use serde_json::Value;
use xmlb_model::regex::exact_schema;

const SET: &str = "MS-Regex2006-07-15";

fn named<'a>(document: &'a Document, name: &str) -> Vec<Node<'a, 'a>> {
    document.descendants().filter(|node| node.has_tag_name(name)).collect()
}

/// The texts that the pattern is held to, if the instance has one of the suite's two usual shapes.
fn values<'a>(instance: &'a Document) -> Vec<&'a str> {
    let value = |element: Node<'a, 'a>| element.attribute("att").or(element.text()).unwrap_or_default();
    named(instance, "elem").into_iter().map(value).collect()
}

#[test]
fn patterns_and_instances_are_judged_as_the_suite_says() {
    let Some(folder) = common::data("validation") else { return };
    let mut lines = Vec::new();
    let mut packed = BufReader::new(File::open(folder.join("xsd-cases.jsonl.xz")).unwrap());
    lzma_rs::xz_decompress(&mut packed, &mut lines).unwrap();
    let mut failed = Vec::new();
    let mut patterns = 0;
    let mut instances = 0;
    for line in str::from_utf8(&lines).unwrap().lines().filter(|line| line.contains(SET)) {
        let case: Value = serde_json::from_str(line).unwrap();
        let name = case["id"].as_str().unwrap().rsplit('/').next().unwrap();
        let schema = common::reference(case["files"][case["roots"][0].as_str().unwrap()].as_str().unwrap());
        // Several patterns need a validator to say which applies.
        let [facet] = named(&schema, "pattern")[..] else { continue };
        let written = facet.attribute("value").unwrap();
        let pattern = match exact_schema(written) {
            Ok(pattern) => Some(pattern),
            Err(error) if error.has_code("FORX0002") => None,
            Err(error) => panic!("{name}: {error}"),
        };
        patterns += 1;
        let mut passes = case["schema_valid"] == pattern.is_some();
        // Other types change white space, and have rules of their own.
        let is_string = facet.parent().unwrap().attribute("base").is_some_and(|base| base.ends_with(":string"));
        if let Some(pattern) = pattern.filter(|_| is_string) {
            for instance in case["instances"].as_array().unwrap() {
                let document = common::reference(instance["text"].as_str().unwrap());
                let values = values(&document);
                if !values.is_empty() {
                    instances += 1;
                    passes &= instance["valid"] == values.iter().all(|value| pattern.is_match(value).unwrap());
                }
            }
        }
        if !passes {
            failed.push(format!("{name}: {written:.80}"));
        }
    }
    assert!(failed.is_empty(), "{failed:#?}");
    assert_eq!([patterns, instances], [2085, 842]);
}
