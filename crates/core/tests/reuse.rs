//! What the evaluator remembers from one context node to the next never changes an answer.

mod common;

use fastrand::Rng;
use xmlb_core::value::Document;
use xmlb_core::xpath::{Namespaces, Path, Value};
use xmlb_model::tree::Tree;

use common::generate::pick;

fn element(rng: &mut Rng, depth: usize) -> String {
    const VALUES: &[&str] = &["0", "-0", "1", "1.0", "2", "3", "0.1", "1e1", "x", ""];
    let name = pick(rng, &["a", "a", "b"]);
    let attribute = if rng.bool() { format!(" k='{}'", pick(rng, VALUES)) } else { String::new() };
    let children = if depth == 0 { 0 } else { [0, 1, 2, 7, 9][rng.usize(..5)] };
    let content: String = (0..children).map(|_| element(rng, depth - 1) + pick(rng, &["", "", "", "1"])).collect();
    format!("<{name}{attribute}>{}</{name}>", if children == 0 { pick(rng, VALUES) } else { &content })
}

fn step(rng: &mut Rng, axes: &[&str], depth: usize) -> String {
    let mut step = format!("{}::{}", pick(rng, axes), pick(rng, &["a", "b", "*", "node()"]));
    while rng.usize(..3) == 0 {
        step += &match rng.usize(..3) {
            0 if depth > 0 => format!("[{}]", condition(rng, depth - 1)),
            _ => pick(rng, &["[1]", "[2]", "[last()]", "[position() < 3]", "[@k]", "[b]"]).to_owned(),
        };
    }
    step
}

fn nodes(rng: &mut Rng, depth: usize) -> String {
    const UP: &[&str] = &["parent", "parent", "ancestor", "ancestor-or-self", "self"];
    const ASIDE: &[&str] = &["preceding-sibling", "following-sibling", "preceding", "following"];
    const DOWN: &[&str] = &["child", "child", "descendant"];
    if depth > 0 && rng.usize(..10) == 0 {
        return format!("({} | {}){}", nodes(rng, 0), nodes(rng, 0), pick(rng, &["", "[2]", "/a"]));
    }
    let mut steps = vec![pick(rng, &[".", ".", ".", ".", "..", "/*"]).to_owned()];
    for (axes, chance) in [(UP, 3), (UP, 6), (ASIDE, 2), (DOWN, 2), (UP, 12), (DOWN, 6)] {
        if rng.usize(..chance) == 0 {
            steps.push(step(rng, axes, depth));
        }
    }
    steps.join("/") + pick(rng, &["", "", "/@k"])
}

fn operand(rng: &mut Rng, depth: usize) -> String {
    match rng.usize(..10) {
        0 => pick(rng, &["1", "'1'", "0", "true()", "0 div 0", "position()", "min(none)"]).to_owned(),
        1..4 => format!("{}({})", pick(rng, &["count", "sum", "string", "number", "max"]), nodes(rng, depth)),
        4 => format!("{} + {}", operand(rng, depth), operand(rng, depth)),
        _ => nodes(rng, depth),
    }
}

fn condition(rng: &mut Rng, depth: usize) -> String {
    match rng.usize(..4) {
        0 => operand(rng, depth),
        _ => [&operand(rng, depth), pick(rng, &[" = ", " = ", " != ", " < ", " >= "]), &operand(rng, depth)].concat(),
    }
}

/// `without_fast_path` remembers nothing. Says whether the filter matched.
fn check<T: Tree>(tree: &T, rng: &mut Rng) -> bool {
    let context = pick(rng, &["//*", "//a", "(//node() | //@*)"]);
    let filter = format!("{context}[{}]", condition(rng, 1));
    let path = Path::compile(&filter).unwrap();
    assert!(path.evaluate(tree, &[]).unwrap() == path.without_fast_path().evaluate(tree, &[]).unwrap(), "{filter}");
    let matched = path.matches(tree, &[]).unwrap();

    let column = operand(rng, 1);
    let path = Path::compile_for_rows(&column, Namespaces::new()).unwrap();
    let plain = path.without_fast_path();
    let Value::Nodes(mut rows) = Path::compile(context).unwrap().evaluate(tree, &[]).unwrap() else { panic!() };
    if rng.usize(..4) == 0 {
        rng.shuffle(&mut rows);
    }
    let (remembering, forgetting) = (path.prepare(tree, &[]).unwrap(), plain.prepare(tree, &[]).unwrap());
    for row in rows {
        assert!(remembering.first_at(row.clone()).unwrap() == forgetting.first_at(row).unwrap(), "{column}");
    }
    matched
}

#[test]
fn random_paths_give_the_same_with_and_without_memos() {
    let mut matched = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let text = format!("<a>{}</a>", (0..8).map(|_| element(rng, 2)).collect::<String>());
        println!("seed {seed}: {text}");
        let (stored, table) = (common::store(&text), common::pages::Table::default());
        let (value, store) = (Document::open(&stored).unwrap(), table.load(text.as_bytes()));
        matched += (0..25).filter(|_| check(&value, rng)).count();
        matched += (0..3).filter(|_| check(&store, rng)).count();
    }
    assert!(matched > 500, "only {matched} filters matched");
}
