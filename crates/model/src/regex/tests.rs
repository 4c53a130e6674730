use fastrand::Rng;

use super::*;

/// Every match, with its first two groups.
fn all_matches(regex: &Regex, text: &str) -> Vec<String> {
    let mut matches = Matches::new(regex, text, 1..=2);
    let mut all = Vec::new();
    while let Some(whole) = matches.next() {
        all.push(format!("{whole:?} {:?} {:?}", matches.group(1), matches.group(2)));
    }
    assert_eq!(regex.is_match(text), !all.is_empty(), "{:?} in {text:?}", regex.pattern);
    all
}

#[test]
fn every_way_to_search_finds_the_same() {
    let mut rng = Rng::with_seed(1);
    let atoms = [
        "a",
        "b",
        "é",
        ".",
        "^",
        "$",
        "(a|ab)",
        "[^a]",
        "\n",
        "|",
        "(b*a)",
        r"(\w)",
        r"\P{Ll}",
        r"\d",
        "[ж-я]",
        r"\b",
        r"(\n$|)",
        r"(?-u:\B)",
    ];
    let letters = ['a', 'b', 'a', 'b', 'é', 'É', 'ж', '\n', '\n', '٣', '日', '€', '—', '😀', '𝟘'];
    for _ in 0..500 {
        let piece = |_| [rng.choice(atoms).unwrap(), rng.choice(["", "", "*", "+?", "?", "{2}"]).unwrap()].concat();
        let pattern: String = (0..4).map(piece).collect();
        let flags = Flags::parse(rng.choice(["m", "mi", "s"]).unwrap()).unwrap();
        let Ok(plain) = Regex::new(&pattern, flags) else { continue };
        let narrowed = || {
            let parsed = dialect::parse(&pattern, flags).unwrap();
            let alphabet = Alphabet::of(&parsed.hir).unwrap();
            let size = Size::of(&parsed.hir);
            Regex::compile(&pattern, flags, parsed, size, Some(alphabet)).unwrap()
        };
        let others = [
            ("narrowed", narrowed()),
            ("in two passes", Regex { longest_for_captures: 2, ..narrowed() }),
            ("stepping", Regex { longest_for_engine: 0, longest_for_captures: 0, ..narrowed() }),
        ];
        for _ in 0..10 {
            let text: String = (0..rng.usize(..12)).map(|_| rng.choice(letters).unwrap()).collect();
            let expected = all_matches(&plain, &text);
            for (way, regex) in &others {
                assert_eq!(all_matches(regex, &text), expected, "{way}: {pattern:?} in {text:?}");
            }
            let first = plain.stepper().threads.find(plain.text(&text), 0);
            assert_eq!(first, Matches::new(&plain, &text, 0..0).next(), "threads: {pattern:?} in {text:?}");
        }
    }
}
