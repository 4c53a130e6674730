//! The description of many documents: its paths select what it counts, and its types lose nothing.

mod common;

use common::generate::for_documents;
use xmlb_core::explore::{self, Profile};
use xmlb_core::value::Document;

fn profile(values: &[Vec<u8>]) -> Profile {
    let mut profile = Profile::default();
    values.iter().for_each(|stored| profile.add_document(&Document::open(stored).unwrap()).unwrap());
    profile
}

/// Gives the paths, after checking each against the documents.
fn checked_paths(values: &[Vec<u8>]) -> Vec<String> {
    let count = |stored: &Vec<u8>, path: &str| -> usize {
        common::first_text(stored, &format!("count({path})")).unwrap().parse().unwrap()
    };
    let mut paths = Vec::new();
    let mut nodes = 0;
    explore::describe(&profile(values), |row| {
        let counts: Vec<usize> = values.iter().map(|stored| count(stored, row.path)).collect();
        assert_eq!(counts.iter().filter(|&&count| count > 0).count() as u64, row.documents, "{}", row.path);
        assert_eq!(counts.iter().any(|&count| count > 1), row.repeats, "{}", row.path);
        nodes += counts.iter().sum::<usize>();
        paths.push(row.path.to_owned());
        Ok(())
    })
    .unwrap();
    assert_eq!(nodes, values.iter().map(|stored| count(stored, "//* | //@*")).sum::<usize>(), "each node has one path");
    paths
}

#[test]
fn paths_merge_by_namespace() {
    let values = [
        "<a xmlns:p='u' xmlns:s='w'><p:b/><s:c/><s:d/><e xmlns='{&quot;&apos;}'/></a>",
        "<a xmlns:q='u' xmlns:s='x' k='1'><q:b/><s:c/><e/></a>",
    ];
    let odd = r#"/a/*:e[namespace-uri() = concat("{", '"', "'}")]"#;
    assert_eq!(
        checked_paths(&values.map(common::store)),
        ["/a", "/a/@k", "/a/Q{u}b", "/a/Q{w}c", "/a/s:d", odd, "/a/Q{x}c", "/a/e"]
    );
}

#[test]
fn paths_of_random_documents() {
    let mut values = Vec::new();
    let mut paths = 0;
    for_documents(120, 0, |_, text| {
        values.push(common::store(text));
        if values.len() == 4 {
            paths += checked_paths(&std::mem::take(&mut values)).len();
        }
    });
    assert!(paths > 3000, "{paths}");
}

#[test]
fn types_fit_all_the_values() {
    let cases: &[(&str, &[&str])] = &[
        ("bigint", &["0", "1"]),
        ("bigint", &[" -12 ", "", "20240229"]),
        ("numeric", &["1", "0.50"]),
        ("numeric", &["9223372036854775808"]),
        ("double precision", &["1.5E7", "2", "INF"]),
        ("boolean", &["true", "False", "0"]),
        ("date", &["2024-02-29", "2024-03-01+01:00", "20240302"]),
        ("timestamptz", &["2024-02-29", "2024-02-29T13:45:00"]),
        ("timestamptz", &["20240229", "20240229134500+0100"]),
        ("timestamptz", &["Thu, 29 Feb 2024 13:45:00 GMT"]),
        ("text", &["1", "007"]),
        ("text", &["+4930123"]),
        ("text", &["01.5"]),
        ("text", &["1E5", "123456789012345678901"]),
        ("text", &["1E-999"]),
        ("text", &["true", "2"]),
        ("text", &["20240229-01"]),
        ("text", &["2023-02-29"]),
        ("text", &["1", "<b>2</b>"]),
        ("text", &[""]),
        ("none", &["<b>2</b>", " "]),
    ];
    for (expected, texts) in cases {
        let values: Vec<_> = texts.iter().map(|text| common::store(&format!("<a>{text}</a>"))).collect();
        let mut types = Vec::new();
        explore::describe(&profile(&values), |row| {
            types.push(row.sql_type.map_or("none", |sql_type| sql_type.name()));
            Ok(())
        })
        .unwrap();
        assert_eq!(types[0], *expected, "{texts:?}");
    }
}
