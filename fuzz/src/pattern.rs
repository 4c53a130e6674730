//! Regular expressions. `replace` finds a match exactly where `matches` says that there is one.

use fastrand::Rng;
use xmlb_model::strings::{matches, replace};

use crate::common::generate::pick;
use crate::fields::{Fields, join};

const ATOMS: &[&str] =
    &["a", "é", ".", "^", "$", "|", "(a|ab)", r"(\w)", r"\i", r"\P{Lu}", r"\p{IsGreek}", "[^a-c-[é]]", r"\b", "(?i:k)"];
const COUNTS: &[&str] = &["", "", "*", "+?", "?", "{2}", "{1,60}"];

pub fn seed(rng: &mut Rng) -> Vec<u8> {
    let pattern: String = (0..4).map(|_| [pick(rng, ATOMS), pick(rng, COUNTS)].concat()).collect();
    join(&[&pattern, pick(rng, &["", "i", "m", "sx"]), "ab éα\nK日😀\n", "[$1$2]"])
}

pub fn check(input: &[u8]) {
    let mut fields = Fields(input);
    let [pattern, flags, text, replacement] = std::array::from_fn(|_| fields.text());
    let Ok(found) = matches(text, pattern, flags) else { return };
    _ = replace(text, pattern, replacement, flags);
    let Ok(marked) = replace(text, pattern, "\0", flags) else { return };
    assert_eq!(marked.contains('\0'), found, "{pattern} in {text}");
}
