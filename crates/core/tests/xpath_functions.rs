//! The functions taken from XPath 2.0, and the limits of a path.

mod common;

use xmlb_core::value::Document;
use xmlb_core::xpath::Path;
use xmlb_model::ErrorKind;

use common::{first_text, store};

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
        ("compare(//absent, 'x') != 0", Some("false")),
        ("//n != abs(//absent) or max(//absent) != min(//absent) or 'x' != avg(//absent)", Some("false")),
        ("concat(max(1 div 0), ' ', min(-1 div 0), ' ', avg(1 div 0))", Some("Infinity -Infinity Infinity")),
        ("concat(exists(//n), empty(//n), exists(0), empty(avg(//absent)))", Some("truefalsetruetrue")),
    ] {
        assert_eq!(first_text(&stored, path).as_deref(), expected, "{path}");
    }
    for path in ["matches('a', '(')", "matches('a', 'a', 'z')", "replace('a', 'b*', '')", "replace('a', 'a', '$')"] {
        let error = Path::compile(path).unwrap().matches(&Document::open(&stored).unwrap(), &[]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Argument, "{path}");
    }
}

#[test]
fn numbers_may_have_exponents() {
    let stored = store("<r><v>1.5E7</v><v> -2e-1 </v><v>.5e+1</v><w>1e</w><w>+1e1</w><w>e1</w><w>INF</w></r>");
    for (path, expected) in [
        ("sum(/r/v)", "15000004.8"),
        ("count(/r/v[. > 100])", "1"),
        ("count(/r/w[number() = number()])", "0"),
        ("1.5E7 + 1e+2 - 25e-1 * .2E1", "15000095"),
        ("1e1div 2", "5"),
        ("/r/v[2e0]", " -2e-1 "),
        ("number('1e999')", "Infinity"),
    ] {
        assert_eq!(first_text(&stored, path).as_deref(), Some(expected), "{path}");
    }
    assert_eq!(Path::compile("1e").unwrap_err().kind(), ErrorKind::PathSyntax);
}

#[test]
fn nested_calls_evaluate_each_argument_once() {
    let stored = store("<a>-1</a>");
    assert_eq!(first_text(&stored, &format!("{}a{}", "abs(".repeat(100), ")".repeat(100))).as_deref(), Some("1"));
    let compared = format!("{}a{}", "compare(".repeat(100), ", 0)".repeat(100));
    assert_eq!(first_text(&stored, &compared).as_deref(), Some("-1"));
}

#[test]
fn the_case_of_a_long_text_changes_as_that_of_a_short_one() {
    for word in ["ΟΔΟΣ ΣΑ", "Straße", "ΑΣ"] {
        let text = word.repeat(30_000);
        let stored = store(&text);
        assert!(first_text(&stored, "lower-case(/)") == Some(text.to_lowercase()), "{word}");
        assert!(first_text(&stored, "upper-case(/)") == Some(text.to_uppercase()), "{word}");
    }
}

#[test]
fn a_chain_of_comparisons_nests_its_left_operand() {
    let kind = |path: String| Path::compile(&path).map(drop).map_err(|error| error.kind());
    let chains =
        |count: usize, links: usize, sign: &str| "(".repeat(count) + "1" + &(sign.repeat(links) + ")").repeat(count);
    for sign in ["=1", "<1"] {
        assert_eq!(kind(chains(70, 420, sign)), Err(ErrorKind::TooDeep));
        assert_eq!(kind(chains(2, 251, sign)), Err(ErrorKind::TooDeep));
        assert_eq!(kind(chains(2, 250, sign)), Ok(()));
        assert_eq!(kind(chains(500, 1, sign)), Ok(()));
        assert_eq!(kind(format!("1{}", sign.repeat(501))), Ok(()));
        assert_eq!(kind(format!("1{}", sign.repeat(502))), Err(ErrorKind::TooDeep));
        // Chains side by side do not add up.
        assert_eq!(kind(vec![chains(1, 400, sign); 10].join(" or ")), Ok(()));
    }
    assert_eq!(kind(format!("1{}{}", "<1".repeat(300), "=1".repeat(300))), Err(ErrorKind::TooDeep));
}

#[test]
fn long_chains_are_not_nesting() {
    let stored = store("<a/>");
    for (link, expected) in [(" + 1", "20001"), (" or 0", "true")] {
        assert_eq!(first_text(&stored, &format!("1{}", link.repeat(20_000))).as_deref(), Some(expected));
    }
    assert_eq!(first_text(&stored, &format!("count(/a{})", "/../a | /a".repeat(20_000))).as_deref(), Some("1"));
}
