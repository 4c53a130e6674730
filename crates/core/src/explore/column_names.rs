//! Short, unique names in snake case for the paths of a view.

use std::collections::BTreeMap;

use foldhash::HashSet;
use xmlb_model::cancel;

/// No more of an XML name could fit in an SQL name.
const MOST_CHARACTERS: usize = 63;
const MOST_WORDS: usize = 16;
/// A name that is too long has its words cut down to this, and then loses words.
const SHORTEST_WORD: usize = 3;

/// `PayableAmount` and `payable-amount` both give `payable` and `amount`, and `schemeURIs` gives `scheme` and `uris`.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().take(MOST_CHARACTERS).collect();
    let is_lower = |at: usize| letters.get(at).is_some_and(|letter| letter.is_lowercase());
    let mut spaced = String::new();
    for (at, &letter) in letters.iter().enumerate() {
        let is_plural = letters.get(at + 1) == Some(&'s') && !is_lower(at + 2);
        if at > 0 && letter.is_uppercase() && (is_lower(at - 1) || is_lower(at + 1) && !is_plural) {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase().take(1));
    }
    spaced.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(String::from).collect()
}

/// The local names of a path, from its last step to its first.
pub struct Chain<'p> {
    pub names: Vec<&'p str>,
    /// How many of them its name has in any case.
    pub least: usize,
}

/// The words for each chain. Where chains end alike, each also gets the ancestors that tell it from the others.
pub fn telling_words(chains: &[Chain]) -> Vec<Vec<String>> {
    let words_at = |chain: usize, level: usize| chains[chain].names.get(level).map(|name| words(name));
    let mut found = vec![Vec::new(); chains.len()];
    let mut groups = vec![(0..chains.len()).collect::<Vec<_>>()];
    let mut level = 0;
    while !groups.is_empty() {
        for group in std::mem::take(&mut groups) {
            cancel::poll();
            let mut parts = BTreeMap::<_, Vec<usize>>::new();
            for chain in group {
                parts.entry(words_at(chain, level)).or_default().push(chain);
            }
            let is_telling = parts.len() > 1;
            for (words, part) in parts {
                let Some(words) = words else { continue };
                for &chain in part.iter().filter(|&&chain| is_telling || level < chains[chain].least) {
                    found[chain].splice(0..0, words.iter().cloned());
                }
                if part.len() > 1 || level + 1 < chains[part[0]].least {
                    groups.push(part);
                }
            }
        }
        level += 1;
    }
    found
}

/// Hands out names.
pub struct Names<'a> {
    pub taken: HashSet<String>,
    /// Is the name short enough for the server?
    pub fits: &'a dyn Fn(&str) -> bool,
}

impl Names<'_> {
    /// A name that is taken gets a number.
    pub fn claim(&mut self, mut words: Vec<String>) -> String {
        words.dedup();
        if words.is_empty() {
            words.push("value".into());
        }
        if words.len() > MOST_WORDS {
            words.drain(MOST_WORDS / 2..words.len() - MOST_WORDS / 2);
        }
        let mut suffix = String::new();
        let mut number = 1;
        loop {
            let name = words.join("_") + &suffix;
            if !(self.fits)(&name) {
                shorten(&mut words);
            } else if self.taken.insert(name.clone()) {
                return name;
            } else {
                number += 1;
                suffix = format!("_{number}");
            }
        }
    }
}

fn shorten(words: &mut Vec<String>) {
    let length = |word: &String| word.chars().count();
    match words.iter_mut().rev().max_by_key(|word| length(word)) {
        Some(longest) if length(longest) > SHORTEST_WORD => drop(longest.pop()),
        _ => drop(words.remove(words.len() / 2)),
    }
}
