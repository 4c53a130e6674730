//! History-pattern labels, and the positions that order them.

use fastrand::Rng;
use xmlb_core::store::label::{History, spell};
use xmlb_core::store::{Handle, position};

fn insert(history: &mut History, coordinates: &[u32]) -> Vec<u8> {
    coordinates.iter().enumerate().for_each(|(dimension, &subscript)| history.admit(dimension, subscript));
    let mut label = Vec::new();
    history.encode(coordinates, &mut label);
    label
}

#[test]
fn the_worked_example() {
    let mut history = History::default();
    let labels = [[0, 0], [1, 1], [2, 0], [3, 2], [2, 3], [4, 1]].map(|coordinates| {
        let (length, pattern) = spell(&insert(&mut history, &coordinates)).unwrap();
        (length, pattern.first().map_or(0, |byte| byte >> (8 - length)))
    });
    assert_eq!(labels, [(0, 0), (2, 3), (3, 4), (4, 14), (4, 11), (5, 17)]);
    assert_eq!(history.boundary(5), Some(&[3, 2][..]));
    assert_eq!(history.boundary(6), None);
}

#[test]
fn growth_changes_no_label_and_decoding_undoes_encoding() {
    let mut longest = 0;
    for seed in 0..40 {
        let (rng, mut history, mut known) = (&mut Rng::with_seed(seed), History::default(), Vec::new());
        for round in 1..60 {
            let level = rng.usize(..=[3, 20, 1000][seed as usize % 3] * round / 60);
            let coordinates: Vec<_> =
                (0..level).map(|_| (rng.u32(..) >> rng.u32(32 - round as u32 * 32 / 59..33).min(31)).max(1)).collect();
            known.push((insert(&mut history, &coordinates), coordinates));
        }
        for (label, coordinates) in known {
            assert_eq!(history.coordinates(&label).unwrap()[..], coordinates);
            assert_eq!(insert(&mut history, &coordinates), label);
            let (handle, mut packed) =
                (Handle { document: 7, compactions: 2, label: &label, prefix: None }, Vec::new());
            handle.pack(&mut packed);
            assert_eq!(Handle::unpack(&packed).unwrap(), handle);
            assert_eq!(Handle::parse(&handle.to_string()), Some(packed));
            longest = longest.max(spell(&label).unwrap().0);
        }
    }
    assert!(longest > 10_000);
}

#[test]
fn there_is_always_a_step_between_two() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let subscripts = [1, 95, 96, 4095, 4096, 1 << 19, 1 << 26, u32::MAX];
        let mut steps = subscripts.map(|subscript| position::plain(&[subscript])).to_vec();
        let mut at = 0;
        for _ in 0..300 {
            at = if rng.u64(..=seed) == 0 { rng.usize(..steps.len()) } else { at + rng.usize(..2) };
            let step = position::between(at.checked_sub(1).map_or(&[], |left| &steps[left]), &steps[at]);
            assert!(position::is_ranked(&step) && position::steps(&step).count() == 1);
            steps.insert(at, step);
        }
        assert!(steps.is_sorted_by(|a, b| position::followed_by(a, &[position::END]) < *b));
    }
}

#[test]
fn a_label_that_skips_a_level_has_no_coordinates() {
    let mut history = History::default();
    let (whole, skipping) = (insert(&mut history, &[1, 5, 0]), insert(&mut history, &[0, 5]));
    assert_eq!(history.coordinates(&whole).as_deref(), Some(&[1, 5][..]));
    assert_eq!(history.coordinates(&skipping), None);
}
