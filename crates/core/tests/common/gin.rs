//! What GIN does with a search.

use xmlb_core::gin::{Key, Search, Verdict};

/// Scans one document's keys as GIN scans an index. GIN offers only a document that some entry found.
pub fn finds(search: &Search, keys: &[Key]) -> bool {
    let scan = |(entry, (first, stretch)): (usize, (Key, bool))| {
        let from = &keys[keys.partition_point(|key| *key < first)..];
        let mut verdicts = from.iter().map(|key| search.judge(entry, key));
        if stretch {
            verdicts.find(|&verdict| verdict != Verdict::Skip) == Some(Verdict::Match)
        } else {
            from.first() == Some(&first)
        }
    };
    let found: Vec<bool> = search.first_keys().enumerate().map(scan).collect();
    found.contains(&true) && search.admits(|entry| found[entry])
}
