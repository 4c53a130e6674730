//! Regular expressions in exactly the dialects of XPath 3.1 and XML Schema 1.0.

use std::fmt::Debug;
use std::ops::Range;
use std::rc::Rc;

use xmlb_model::regex::{Pattern, exact, exact_schema};
use xmlb_model::{Error, ErrorKind, fallible};

fn code<T>(result: Result<T, Error>) -> String {
    match result {
        Ok(_) => "accepted".into(),
        Err(error) if error.kind() == ErrorKind::TooBig => "too big".into(),
        Err(error) => error.code().unwrap().local.to_string(),
    }
}

fn check(pattern: &Pattern, yes: &str, no: &str, context: impl Debug) {
    assert!(pattern.is_match(yes).unwrap(), "{context:?} on {yes:?}");
    assert!(!pattern.is_match(no).unwrap(), "{context:?} on {no:?}");
}

fn spans(pattern: &str, text: &str, with_groups: bool) -> Vec<Vec<Option<Range<usize>>>> {
    let mut all = Vec::new();
    let pattern = exact(pattern, "").unwrap();
    pattern.for_each_match(text, with_groups, &mut |spans| fallible::push(&mut all, spans.to_vec())).unwrap();
    all
}

#[test]
fn each_standard_has_its_own_grammar() {
    let neither = r"\b (?i)a a** a{,2} a{2,1} a{10,09} a} ] [] [^] [a [a-\d] [--a] [+--] [b-a] [[:alpha:]] [a-[b]c] \pL
        \p{Greek} \p{IsLatin} \p{Cs} \p{lu} \p{NameChar} \x41 \/ \0 (a\1) \1(a) (?:a)\1 (a)[\1] a)(b \";
    let only_xpath = r"a*? a{1,2}? (?:a) (a)\1 ((a)\2) (a(?:b))\1 \$ [a-c-e] [\d-z]";
    let both = r"() a| ^* $+ a{09,10} [-] [--] [-a-] [^-] [^^] [a--[b]] [\--a] \p{Sc} \P{IsGreek} (a)(b)";
    for (patterns, xpath, schema) in
        [(neither, "FORX0002", "FORX0002"), (only_xpath, "accepted", "FORX0002"), (both, "accepted", "accepted")]
    {
        for pattern in patterns.split_whitespace() {
            assert_eq!([code(exact(pattern, "")), code(exact_schema(pattern))], [xpath, schema], "{pattern}");
        }
    }
}

#[test]
fn marks_of_the_wider_dialect_are_plain() {
    for (pattern, flags, yes, no) in [
        ("^[a&&b~~]$", "", "&", "c"),
        (r"^[ab\[-[:alpha:]]$", "", "b", "a"),
        (r"^[\d--[1]]$", "", "-", "1"),
        ("^[^--[a]]$", "", "b", "-"),
        (r"^a {1, 2} # \ . [ ] $", "x", "aa#. ", "aa#."),
        (r"( \1", "qx", r"( \1", r"(\1"),
    ] {
        check(&exact(pattern, flags).unwrap(), yes, no, pattern);
    }
}

#[test]
fn a_schema_pattern_matches_the_whole_text() {
    for (pattern, yes, no) in
        [("a|ab", "ab", "abc"), ("^a$", "^a$", "a"), ("", "", "a"), ("a", "a", "a\n"), (".", "é", "\r")]
    {
        check(&exact_schema(pattern).unwrap(), yes, no, pattern);
    }
}

#[test]
fn a_back_reference_repeats_its_group() {
    for (pattern, flags, yes, no) in [
        (r#"^(['"]).*\1$"#, "", "'é'", "'é\""),
        (r"^(\w)\1{2}(.)\2*$", "", "ééébbb", "éébc"),
        (r"^(k)\1$", "i", "k\u{212A}", "kx"),
        (r"^(a)?\1b$", "", "b", "ab"),
        (r"^(?:(a)x|a)\1b$", "", "ab", "aab"),
        (r"^(a)\10$", "", "aa0", "aa"),
        (r"^(a)()()()()()()()()(b)\1 0$", "x", "abb", "aba0"),
        (r"^(a*)+b\1$", "", "aab", "aabaaa"),
        (r"^(a?)\1$", "m", "b\naa\nc", "b\n"),
    ] {
        check(&exact(pattern, flags).unwrap(), yes, no, pattern);
    }
}

#[test]
fn matches_come_with_their_groups() {
    for pattern in ["(é)(x)?(b*)", r"(é)(x)?\2(b*)"] {
        let first = [Some(1..4), Some(1..3), None, Some(3..4)];
        let second = [Some(4..6), Some(4..6), None, Some(6..6)];
        assert_eq!(spans(pattern, "-ébé", true), [first, second]);
        assert_eq!(spans(pattern, "-ébé", false), [[Some(1..4)], [Some(4..6)]]);
        let stopped = exact(pattern, "").unwrap().for_each_match("é", true, &mut |_| Err(Error::damaged("stop")));
        assert_eq!(stopped.unwrap_err().kind(), ErrorKind::Damaged);
    }
}

#[test]
fn a_group_knows_its_parent() {
    let pattern = exact(r"((a)\2(?:(b(c))))[(](d)", "").unwrap();
    assert_eq!([0, 1, 2, 3, 4, 5, 6].map(|group| pattern.parent_of_group(group)), [0, 0, 1, 1, 3, 0, 0]);
}

#[test]
fn replacing_fills_in_groups_or_gives_a_code() {
    let replace = |pattern, flags, replacement| exact(pattern, flags)?.replace("aab.ccd", replacement);
    assert_eq!(replace(r"(.)\1(.)", "", r"$2$1$7\$$0").unwrap(), "ba$aab.dc$ccd");
    assert_eq!(replace(".", "q", "$1").unwrap(), "aab$1ccd");
    assert_eq!(code(replace("a", "g", "")), "FORX0001");
    assert_eq!(code(replace(r"(a?)\1", "", "")), "FORX0003");
    assert_eq!(code(replace("x", "", "$")), "FORX0004");
}

#[test]
fn a_recent_pattern_is_not_compiled_again() {
    let first = exact("a b", "").unwrap();
    assert!(!Rc::ptr_eq(&first, &exact("a b", "x").unwrap()));
    assert!(Rc::ptr_eq(&first, &exact("a b", "").unwrap()));
}

#[test]
fn a_pattern_has_limits() {
    for pattern in [
        format!("{}a{}", "(".repeat(100_000), ")".repeat(100_000)),
        format!("{}[a]{}", "[a-".repeat(100_000), "]".repeat(100_000)),
        r"((a{1000}){1000}){1000}\1".into(),
        "a".repeat((1 << 20) + 1),
    ] {
        assert_eq!(code(exact(&pattern, "")), "too big", "{pattern:.40}");
    }
}

#[test]
fn backtracking_has_limits() {
    let search = |pattern, length| exact(pattern, "").unwrap().is_match(&"a".repeat(length));
    assert!(search(r"^(a)\1*$", 1_000_000).unwrap());
    for (pattern, length, limit) in [(r"^(a+)+\1b", 100, "20000000 steps"), (r"^(a)*\1b", 2_100_000, "8000000 places")]
    {
        let error = search(pattern, length).unwrap_err();
        assert!(error.kind() == ErrorKind::TooBig && error.detail().contains(limit), "{pattern}: {error}");
    }
}
