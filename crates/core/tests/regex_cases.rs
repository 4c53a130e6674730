//! Cases of `matches` and `replace` drawn from the W3C's QT3 suite.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::BufReader;

use regex_automata::meta::Regex;
use serde_json::Value;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Path, Scalar};
use xmlb_model::{ErrorKind, Result};

const SETS: [&str; 3] = ["fn-matches", "fn-matches.re", "fn-replace"];

/// Each case that does not pass, by what happens instead.
const DEPARTURES: &str = include_str!("fixtures/regex-departures.txt");

/// Replaces each match of `pattern`, given the texts of its groups.
fn rewrite(text: &str, pattern: &Regex, mut replacement: impl FnMut(&[&str]) -> String) -> String {
    let mut out = String::new();
    let mut copied = 0;
    for captures in pattern.captures_iter(text) {
        let groups: Vec<&str> = captures.iter().map(|span| span.map_or("", |span| &text[span])).collect();
        let whole = captures.get_match().unwrap();
        out += &text[copied..whole.start()];
        out += &replacement(&groups);
        copied = whole.end();
    }
    out + &text[copied..]
}

/// Runs the little of XQuery that these cases use, by turning it into a path whose strings are variables.
struct Runner {
    continuation: Regex,
    literal: Regex,
    reference: Regex,
    code_point: Regex,
    every_token: Regex,
    each_item: Regex,
}

impl Runner {
    fn new() -> Self {
        let regex = |pattern| Regex::new(pattern).unwrap();
        Self {
            continuation: regex(r"'\|\|\n *'"),
            literal: regex(r#"(?:"[^"]*")+|(?:'[^']*')+"#),
            reference: regex("&#x([0-9a-fA-F]+);|&#([0-9]+);|&([a-z]+);"),
            code_point: regex(r"codepoints-to-string\(([0-9]+)\)"),
            every_token: regex(
                r"every \$s in tokenize\(\$v([0-9]+), *\$v([0-9]+)\)\s+satisfies\s+(\(*(?:not\()?matches\([^)]*\))",
            ),
            each_item: regex(r"^\((.*)\) ! matches\(\.(.*)$"),
        }
    }

    fn decode(&self, literal: &str) -> String {
        let quote = &literal[..1];
        let text = literal[1..literal.len() - 1].replace(&quote.repeat(2), quote);
        rewrite(&text, &self.reference, |groups| match *groups {
            [_, "", "", name] => common::first_text(&common::store(&format!("<a>&{name};</a>")), "/a").unwrap(),
            [_, "", decimal, _] => character(decimal, 10),
            _ => character(groups[1], 16),
        })
    }

    /// The items of the result, run together.
    fn run(&self, query: &str) -> Result<String> {
        let mut strings = Vec::new();
        let variable = |strings: &mut Vec<String>, text| {
            strings.push(text);
            format!("$v{}", strings.len() - 1)
        };
        let path = rewrite(query.trim(), &self.continuation, |_| String::new());
        let path = rewrite(&path, &self.literal, |groups| variable(&mut strings, self.decode(groups[0])));
        let path = path.replace("fn:", "").replace("xs:", "");
        let path = rewrite(&path, &self.code_point, |groups| variable(&mut strings, character(groups[1], 10)));
        let path = rewrite(&path, &self.every_token, |groups| {
            let [list, separator] = [1, 2].map(|group| strings[groups[group].parse::<usize>().unwrap()].clone());
            // The match stops at the first closing bracket. The rest close the last test, which is always true.
            let unclosed = groups[3].matches('(').count() - 1;
            let mut tests = String::new();
            for token in list.split(&separator).filter(|_| !list.is_empty()) {
                tests += &groups[3].replace("$s", &variable(&mut strings, token.into()));
                tests += &format!("{} and ", ")".repeat(unclosed));
            }
            format!("{tests}{}true()", "(".repeat(unclosed))
        });
        let path = rewrite(&path, &self.each_item, |groups| {
            groups[1].split(',').map(|item| format!("matches({item}{}", groups[2])).collect::<Vec<_>>().join(",")
        });
        let path = Path::compile(&format!("concat({path}, '')"))?;
        let value = |name: &String| Scalar::String(strings[name[1..].parse::<usize>().unwrap()].clone());
        let vars: Vec<_> = path.variables().iter().map(value).collect();
        Ok(path.first_text(&Document::open(&common::store("<a/>"))?, &vars)?.unwrap().into())
    }

    fn holds(&self, assertion: &Value, result: &Result<String>) -> bool {
        let value = assertion["value"].as_str().unwrap_or_default();
        match (assertion["kind"].as_str().unwrap(), result) {
            ("any-of", _) => assertion["children"].as_array().unwrap().iter().any(|child| self.holds(child, result)),
            ("error", Err(error)) if assertion["attributes"]["code"].as_str().unwrap().starts_with("FORX") => {
                error.kind() == ErrorKind::Argument
            }
            ("error", Err(error)) => error.kind() == ErrorKind::PathSyntax,
            ("assert-true", Ok(text)) => text == "true",
            ("assert-false", Ok(text)) => text == "false",
            ("assert-string-value", Ok(text)) => text == value,
            ("assert-eq" | "assert-deep-eq", Ok(text)) => *text == self.run(value).unwrap(),
            _ => false,
        }
    }
}

fn character(digits: &str, radix: u32) -> String {
    char::from_u32(u32::from_str_radix(digits, radix).unwrap()).unwrap().into()
}

/// The heading in [`DEPARTURES`] for a case that does not pass.
fn departure(assertion: &Value, result: &Result<String>) -> String {
    match result {
        Ok(_) if assertion["kind"] == "error" => "The pattern is outside XPath's dialect, and is accepted".into(),
        Ok(_) => "The answer differs".into(),
        Err(error) if error.detail().contains("backreferences") => "The pattern has a back-reference".into(),
        Err(error) if error.kind() == ErrorKind::TooBig => "The pattern is past a limit".into(),
        Err(error) if matches!(error.kind(), ErrorKind::PathSyntax | ErrorKind::PathType) => {
            "The query needs more than a path".into()
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn only_the_listed_cases_depart() {
    let Some(folder) = common::data("xquery") else { return };
    let mut lines = Vec::new();
    lzma_rs::xz_decompress(&mut BufReader::new(File::open(folder.join("cases.jsonl.xz")).unwrap()), &mut lines)
        .unwrap();
    let cases = str::from_utf8(&lines).unwrap().lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let runner = Runner::new();
    let mut found = BTreeSet::new();
    let mut passed = 0;
    let mut queries = BTreeMap::new();
    for case in cases.filter(|case| SETS.iter().any(|set| case["set"] == *set)) {
        let [id, query] = ["id", "query"].map(|field| case[field].as_str().unwrap().to_owned());
        let result = runner.run(&query);
        if runner.holds(&case["result"], &result) {
            passed += 1;
        } else {
            found.insert((departure(&case["result"], &result), id.clone()));
        }
        queries.insert(id, query);
    }
    let mut listed = BTreeSet::new();
    for (heading, ids) in DEPARTURES.split("\n\n").filter_map(|section| section.split_once(":\n")) {
        listed.extend(ids.split_whitespace().map(|id| (heading.to_owned(), id.to_owned())));
    }
    for (heading, id) in found.difference(&listed) {
        println!("{heading}: {id}: {}", xmlb_model::error::excerpt(&queries[id]).escape_debug());
    }
    println!("{passed} passed; listed in vain: {:?}", listed.difference(&found));
    assert!(found == listed);
    assert_eq!(passed, 898);
}
