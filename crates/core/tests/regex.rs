//! The regular expressions of `matches` and `replace`: their dialect, their limits, and cancelling them.

use std::cell::Cell;
use std::panic::{catch_unwind, resume_unwind};

use xmlb_model::regex::exact;
use xmlb_model::strings::{matches, replace};
use xmlb_model::{ErrorKind, cancel};

/// A pattern, its flags, texts that it matches, and texts that it does not.
type Sample<'a> = (&'a str, &'a str, &'a [&'a str], &'a [&'a str]);

fn check(samples: &[Sample]) {
    let mut wrong = Vec::new();
    for &(pattern, flags, yes, no) in samples {
        for (text, expected) in yes.iter().map(|text| (text, true)).chain(no.iter().map(|text| (text, false))) {
            let found = matches(text, pattern, flags).map_err(|error| error.to_string());
            if found != Ok(expected) {
                wrong.push(format!("{pattern:.80} with {flags:?} on {text:?}: {found:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn classes_are_those_of_xml_schema() {
    check(&[
        ("^[^0-9-[a]]$", "", &["b"], &["a", "5"]),
        ("^[^a-[^b]]$", "", &["b"], &["a", "c"]),
        ("^[a-z-[^aeiou-[x]]]$", "", &["a", "x"], &["b"]),
        ("^[a--[b]]$", "", &["a", "-"], &["b"]),
        ("^[a-z-[:alpha:]]$", "", &["b"], &["a", "p"]),
        (r"^[\d-z]$", "", &["1", "-", "z"], &["y"]),
        (r"^[\p{Lu}-z]$", "", &["A", "-", "z"], &["y"]),
        (r"^[.-\w]+$", "", &["a.b-c"], &["a/b"]),
        ("^[a&&b~~c]$", "", &["a", "&", "~"], &["d"]),
        (r"^[^\p{Cn}\p{Co}]$", "", &["a"], &["\u{E000}", "\u{D7FF}"]),
        ("^.$", "", &["a", "\u{85}"], &["\r", "\n"]),
        ("^.$", "s", &["\r", "\n"], &[""]),
        (r"^\i$", "", &[":", "_", "é", "\u{2070}", "€"], &["1", "-", "ª", "µ"]),
        (r"^\c$", "", &["1", "-", "·", "\u{203F}"], &[" ", "ª", "×"]),
        (r"^\I\C$", "", &["1 "], &["a ", "11"]),
        (r"^\d$", "", &["1", "٣"], &["²", "Ⅳ"]),
        (r"^\w$", "", &["a", "+", "€"], &["_", "-", " "]),
        (r"^\s$", "", &[" ", "\r"], &["\u{A0}", "\u{C}"]),
        (r"^\p{IsBasicLatin}\P{IsLatin-1Supplement}$", "", &["aa"], &["éa", "aé"]),
        (r"^\p{IsGreek}$", "", &["α", "Ϣ"], &["ἀ"]),
        (r"^\p{IsCyrillic}$", "", &["ж"], &["Ԁ"]),
        (r"^\p{IsPrivateUse}$", "", &["\u{E000}", "\u{F0000}"], &["a"]),
        (r"\p{IsLowSurrogates}", "", &[], &["😀"]),
    ]);
}

#[test]
fn flags_are_those_of_xpath() {
    check(&[
        (r"\p{Lu}", "i", &["A"], &["a"]),
        (r"^[\p{Lu}b]$", "i", &["A", "b"], &["a"]),
        (r"^[^\p{Lu}b]$", "i", &["a"], &["A", "b"]),
        (r"\p{IsBasicLatin}", "i", &["k"], &["\u{212A}"]),
        ("^[A-Z-[IO]]$", "i", &["a", "\u{212A}"], &["i", "O"]),
        ("^i$", "i", &["I", "ı"], &["İ"]),
        ("^ϴ$", "i", &["θ", "Θ"], &["ϑ"]),
        ("^ß$", "i", &["ẞ"], &["ss", "SS"]),
        ("^$", "m", &["", "\n", "a\n\nb"], &["a\n", "a\r\nb"]),
        (r"\n^", "m", &["a\nb"], &["a\n"]),
        (r"\n$", "m", &["a\n\n"], &["a\n"]),
        ("a$", "m", &["a\n", "a"], &["a\r\n"]),
        ("a$", "", &["a"], &["a\n"]),
        (r"^a\ sb [ ] \p{ L u } {1, 2}#$", "x", &["a b AB#"], &["a bAB#"]),
        ("a.[b", "q", &["a.[b"], &["ax[b"]),
        ("^A b", "qixm", &["^a B"], &["ab"]),
    ]);
}

#[test]
fn the_syntax_beyond_xpath_still_works() {
    check(&[
        (r"\bcat\b", "", &["a cat."], &["cats", "écat"]),
        (r"\<cat\>", "", &["a cat."], &["cats"]),
        (r"(?-u:\b)cat", "", &["écat"], &["scat"]),
        (r"\Aa\z", "m", &["a"], &["a\n"]),
        ("a(?i)b|c", "", &["aB", "C"], &["Ab"]),
        ("(?i:a)b(?-i)c", "", &["Abc"], &["ABc"]),
        ("(?s)a.b", "", &["a\nb"], &["ab"]),
        ("(?mR)a$", "", &["a\r\nb"], &["ab"]),
        ("(?x) a b # comment", "", &["ab"], &["a b"]),
        (r"a\ b", "x", &["a b"], &["ab"]),
        (r"a\ (b)", "x", &["a b"], &["ab"]),
        ("^[-[:alpha:]]+$", "", &["b-c"], &[":"]),
        (r"^\x41\u00e9\x{1F600}\/\f$", "", &["Aé😀/\u{C}"], &["A"]),
        (r"^\pL\p{Greek}\p{IsLatin}\p{sc=Han}$", "", &["aἀé日"], &["aaaa"]),
        ("^[[:upper:]][[:^alpha:]]$", "i", &["a1"], &["aa"]),
        (r"^[\w-.]+$", "", &["a-b.c"], &["a/b"]),
        (r"^[]a][^]a][a[bc]]]$", "", &["]bc]"], &["]]c]"]),
        (r"^[^a-z--b][\w--\d]$", "", &["ba"], &["aa", "b1"]),
        ("^(?P<one>a)(?<two>b){1}{2}}$", "", &["abb}"], &["ab}"]),
    ]);
    assert_eq!(replace("a bc", r"\b", "|", "").unwrap(), "|a| |bc|");
    assert_eq!(replace("aaa", "(?U)a+", "b", "").unwrap(), "bbb");
}

#[test]
fn replacements_follow_xpath() {
    for (text, pattern, replacement, flags, expected) in [
        ("ab", "(a)", "[$01$05$10]", "", "[aa0]b"),
        ("a", "(a)(b){0}(){0}(){0}(){0}(){0}(){0}(){0}(){0}(){0}", "[$10]", "", "[]"),
        ("ab", "(.*a|.*b)", "[$1]", "", "[a][b]"),
        ("a\nb\n", r"(\n)^", "[$1]", "m", "a[\n]b\n"),
        ("a\n", r"(a\n$)|(a)", "[$1|$2]", "m", "[|a]\n"),
        ("a.b", ".", r"$1\", "q", r"a$1\b"),
        ("Ünï—cödé", r"(\w{1,100})\W(\w{1,100})", "$2 $1", "", "cödé Ünï"),
    ] {
        assert_eq!(replace(text, pattern, replacement, flags).unwrap(), expected, "{pattern}");
    }
    let many_groups = "(.)".repeat(5000);
    assert_eq!(replace(&format!("{}yz", "x".repeat(4998)), &many_groups, "$5000$4999$1", "").unwrap(), "zyx");
}

#[test]
fn errors_name_their_cause() {
    for (pattern, cause) in [(r"(a)\1", "backreferences"), (r"\p{IsNowhere}", "block"), ("(a", "unclosed group")] {
        let error = matches("a", pattern, "").unwrap_err();
        assert!(error.kind() == ErrorKind::Argument && error.detail().contains(cause), "{error}");
    }
}

#[test]
fn counts_of_large_classes_work() {
    let letters = |count| "aж日𐐀".chars().cycle().take(count).collect::<String>();
    check(&[
        (r"^\w{1,200}$", "", &["a", &letters(200)], &["", "a—b", &letters(201)]),
        (r"^\p{L}{1,255}$", "i", &["é", &letters(255)], &["é1", "€", &letters(256)]),
        (r"^[\p{L}\p{N} ]{1,4000}$", "", &[&letters(4000)], &[&letters(4001)]),
        (r"^é\p{Lu}{1,255}\b€", "", &["éÉЖ€"], &["èÉЖ€", "éÉж€", "éÉЖ₤"]),
    ]);
    let long = format!("{}{}", "— ".repeat(500_000), letters(300));
    assert!(matches(&long, r"\w{300}", "").unwrap() && !matches(&long, r"\w{301}", "").unwrap());
}

#[test]
fn long_lists_of_words_work() {
    let words = (0..50_000).map(|number| format!("w{number}x")).collect::<Vec<_>>().join("|");
    let classes = ('\u{10000}'..'\u{1FFFF}').step_by(4).map(|c| format!("x[{c}a]")).collect::<Vec<_>>().join("|");
    check(&[(&words, "", &["a w49999x"], &["w50000x"]), (&classes, "", &["x\u{10004}"], &["x\u{10005}"])]);
}

#[test]
fn a_pattern_past_a_limit_is_refused_by_name() {
    for (pattern, limit) in [
        (r"\w".repeat(30_000), "1000000 ranges"),
        (format!("[{}]", r"\p{L}".repeat(30_000)), "1000000 ranges"),
        ("a".repeat((1 << 20) + 1), "1 MB"),
        ((0..=10_000).map(|number| format!("(?<g{number}>a)")).collect(), "10000 named groups"),
        (format!("{}a{}", "(?:".repeat(100_000), ")".repeat(100_000)), "250 deep"),
        (format!("{}[a]{}", "[a-".repeat(100_000), "]".repeat(100_000)), "250 deep"),
        (format!("a{}", "*".repeat(100_000)), "250 deep"),
        ("((a{1000}){1000}){1000}".into(), "16 MB"),
        (r"\w{1,400000}".into(), "16 MB"),
        ("a{99999999999999999999}".into(), "16 MB"),
    ] {
        let error = matches("a", &pattern, "i").unwrap_err();
        assert!(error.kind() == ErrorKind::TooBig && error.detail().contains(limit), "{pattern:.40}: {error}");
    }
}

thread_local! {
    static POLLS: Cell<usize> = const { Cell::new(0) };
    static CANCELS_AT: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, and cancels it at its poll number `last`. Gives how many it made.
fn polls<T>(last: usize, work: impl FnOnce() -> T + std::panic::UnwindSafe) -> usize {
    cancel::set_poll(|| {
        POLLS.set(POLLS.get() + 1);
        if POLLS.get() == CANCELS_AT.get() {
            resume_unwind(Box::new(()));
        }
    });
    POLLS.set(0);
    CANCELS_AT.set(last);
    if let Err(panic) = catch_unwind(work) {
        assert!(panic.is::<()>(), "the work panicked, and was not cancelled");
    }
    CANCELS_AT.set(0);
    POLLS.get()
}

#[test]
fn every_long_search_can_be_cancelled() {
    let mut rng = fastrand::Rng::with_seed(1);
    let text: String = (0..100_000).map(|_| rng.choice(['a', 'é']).unwrap()).collect();
    for pattern in ["a[aé]{2000}c", r"a[aé]{2000}\b[c-z]", r"a\w{2000}c"] {
        assert_eq!(polls(10, || matches(&text, pattern, "")), 10, "{pattern}");
    }

    // The match is found at once. Its group takes 2,000 threads over the whole text.
    let text = "a".repeat(100_000);
    let pattern = "(a*)a{2000}";
    let without_group = polls(usize::MAX, || replace(&text, pattern, "", ""));
    assert_eq!(polls(without_group + 1000, || replace(&text, pattern, "$1", "")), without_group + 1000);
    assert_eq!(replace(&text, pattern, "", "").unwrap(), "", "after a cancelled search");
}

#[test]
fn backtracking_can_be_cancelled() {
    let search = |text: &str| exact(r"^(a+)+\1b", "").unwrap().is_match(text).unwrap();
    assert!(search("aab"));
    assert_eq!(polls(1000, || search(&"a".repeat(100))), 1000);
    assert!(search("aab"), "after a cancelled search");
}

#[test]
fn many_short_searches_poll() {
    let text = "a".repeat(10_000);
    assert!(polls(usize::MAX, || (0..100).for_each(|_| _ = matches(&text, "^[ab]{2000}c", "").unwrap())) >= 20);
}
