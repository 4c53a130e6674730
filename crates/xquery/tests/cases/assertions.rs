//! The suite's kinds of assertion.

use std::collections::HashMap;

use serde_json::Value;
use xmlb_model::atomic::Atomic;
use xmlb_model::xml::chars;
use xmlb_model::{Error, Result, regex};
use xmlb_xquery::output::Parameters;
use xmlb_xquery::{Item, Options, Query, Sequence};

use crate::evaluate;

pub struct Outcome {
    pub result: Result<(&'static Query, Sequence<'static>)>,
    pub options: Options,
}

/// As an independent parser sees a fragment: its names, attributes, text, comments and instructions.
fn canonical(xml: &str, with_prefixes: bool) -> Option<Vec<String>> {
    let body = if xml.trim_start().starts_with("<?xml ") { xml.split_once("?>")?.1.trim() } else { xml };
    let wrapped = format!("<w>{body}</w>");
    let document = roxmltree::Document::parse(&wrapped).ok()?;
    let describe = |node: roxmltree::Node| {
        let mut attributes: Vec<_> = node.attributes().map(|it| (it.namespace(), it.name(), it.value())).collect();
        attributes.sort();
        let mut namespaces: Vec<_> = node
            .namespaces()
            .filter(|it| with_prefixes && !it.uri().is_empty())
            .map(|it| (it.name(), it.uri()))
            .collect();
        namespaces.sort();
        let text = if node.is_element() { None } else { node.text() };
        let name = (node.tag_name().namespace().unwrap_or_default(), node.tag_name().name());
        format!("{:?}", (node.ancestors().count(), node.node_type(), name, attributes, namespaces, text, node.pi()))
    };
    Some(document.descendants().map(describe).collect())
}

fn has_code(error: &Error, assertion: &Value) -> bool {
    let wanted = assertion["attributes"]["code"].as_str().unwrap();
    wanted == "*"
        || error
            .code()
            .is_some_and(|code| *code.local == *wanted || format!("Q{{{}}}{}", code.uri, code.local) == wanted)
}

impl Outcome {
    pub fn describe(&self) -> String {
        match &self.result {
            Ok((query, value)) => {
                query.output().serialize(value).unwrap_or_else(|error| format!("{}: {error}", value.describe()))
            }
            Err(error) => error.to_string(),
        }
    }

    pub fn satisfies(&self, assertion: &Value) -> bool {
        let mut children = assertion["children"].as_array().into_iter().flatten();
        match (assertion["kind"].as_str().unwrap(), &self.result) {
            ("all-of", _) => children.all(|child| self.satisfies(child)),
            ("any-of", _) => children.any(|child| self.satisfies(child)),
            ("not", Ok(_)) => !children.any(|child| self.satisfies(child)),
            ("error" | "assert-serialization-error", Err(error)) => has_code(error, assertion),
            ("error" | "assert-serialization-error", Ok((query, value))) => {
                query.output().serialize(value).is_err_and(|error| has_code(&error, assertion))
            }
            (kind, Ok((query, value))) => self.holds(kind, assertion, query, value).unwrap_or(false),
            (_, Err(_)) => false,
        }
    }

    fn holds(&self, kind: &str, assertion: &Value, query: &Query, value: &Sequence<'static>) -> Result<bool> {
        let wanted = assertion["value"].as_str().unwrap_or_default();
        let attribute = |name: &str| assertion["attributes"][name].as_str().unwrap_or_default();
        let is_true = |test: &str| {
            evaluate(test, &self.options, None, &HashMap::from([("result".into(), value.clone())]))?.1.truth()
        };
        // It is XPath, whose strings have no references, and keep their line ends.
        let expression = wanted.replace('&', "&amp;").replace('\r', "&#13;");
        Ok(match kind {
            "assert-true" | "assert-false" => matches!(value.only(), Some(Item::Atomic(Atomic::Boolean(it))) if *it == (kind == "assert-true")),
            "assert-empty" => value.is_empty(),
            "assert-count" => value.len().to_string() == wanted.trim(),
            "assert" => is_true(wanted)?,
            "assert-type" => is_true(&format!("$result instance of {wanted}"))?,
            "assert-eq" => value.len() == 1 && is_true(&format!("deep-equal(data($result), ({expression})) or $result = ({expression})"))?,
            "assert-deep-eq" => is_true(&format!("deep-equal($result, ({expression}))"))?,
            "assert-permutation" => is_true(&format!(
                "let $wanted := ({expression}) return count($wanted) = count($result) and
                 (every $item in $wanted satisfies count($wanted[deep-equal(., $item)]) = count($result[deep-equal(., $item)]))"
            ))?,
            "assert-string-value" => {
                let text = value.iter().map(|item| item.string_value().map(String::from)).collect::<Result<Vec<_>>>()?.join(" ");
                let normal = |text: &str| if attribute("normalize-space").is_empty() { text.into() } else { chars::collapse(text, chars::is_space) };
                normal(&text) == normal(wanted)
            }
            "assert-xml" => {
                let got = Parameters::default().serialize(value)?;
                let wanted = if got.ends_with('>') { wanted.trim_end() } else { wanted };
                let with_prefixes = attribute("ignore-prefixes") != "true";
                got == wanted || canonical(&got, with_prefixes).is_some_and(|got| Some(got) == canonical(wanted, with_prefixes))
            }
            "serialization-matches" => regex::exact(wanted, attribute("flags"))?.is_match(&query.output().serialize(value)?)?,
            _ => panic!("{kind} is not known"),
        })
    }
}
