//! The functions taken from XPath 2.0, and the limits of a path.

mod common;

use common::{first_text, store};
use xmlb_core::ErrorKind;
use xmlb_core::value::Document;
use xmlb_core::xpath::Path;

#[test]
fn functions_of_xpath_2() {
    let stored = store("<a><n>3</n><n>-1</n><n>10</n><s>Straße</s><d>2024-01-09</d></a>");
    for (path, expected) in [
        ("upper-case(//s)", Some("STRASSE")),
        ("lower-case('ÉA')", Some("éa")),
        ("ends-with(//s, 'ße')", Some("true")),
        ("matches(//s, '^s\\w+$', 'i')", Some("true")),
        ("matches('e', '[a-z-[aeiou]]')", Some("false")),
        ("matches('ab', 'a b', 'x')", Some("true")),
        ("replace('abcab', 'a(b)$|c', '[$0$1]')", Some("ab[c][abb]")),
        ("replace(//d, '(\\d+)-(\\d+)-(\\d+)', '$3.$2.$1x\\$')", Some("09.01.2024x$")),
        ("compare(//d, '2024-01-10')", Some("-1")),
        ("compare(//absent, 'a')", None),
        ("count(//n[compare(absent, 'a') <= 0])", Some("0")),
        ("string-join(//n, ', ')", Some("3, -1, 10")),
        ("concat(min(//n), ' ', max(//n), ' ', avg(//n), ' ', abs(//n[2]))", Some("-1 10 4 1")),
        ("max(/a/*)", Some("NaN")),
        ("min(//absent)", None),
        ("concat(exists(//n), empty(//n), exists(0), empty(avg(//absent)))", Some("truefalsetruetrue")),
    ] {
        assert_eq!(first_text(&stored, path).as_deref(), expected, "{path}");
    }
    for path in ["matches('a', '(')", "matches('a', 'a', 'q')", "replace('a', 'b*', '')", "replace('a', 'a', '$')"] {
        let error = Path::compile(path).unwrap().matches(&Document::open(&stored).unwrap(), &[]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Argument, "{path}");
    }
}

#[test]
fn long_chains_are_not_nesting() {
    let stored = store("<a/>");
    for (link, expected) in [(" + 1", "20001"), (" or 0", "true")] {
        assert_eq!(first_text(&stored, &format!("1{}", link.repeat(20_000))).as_deref(), Some(expected));
    }
    assert_eq!(first_text(&stored, &format!("count(/a{})", "/../a | /a".repeat(20_000))).as_deref(), Some("1"));
}
