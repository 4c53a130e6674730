//! Random documents and queries, and what must hold for any query. The fuzzer uses these too.

use fastrand::Rng;
use xmlb_core::value::{self, Builder, Document};
use xmlb_model::Result;
use xmlb_model::xml::{Expect, Input};
use xmlb_xquery::{Isolated, Options, Query, Run, Source, output};

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Each value is a number, in one of several spellings.
pub fn document(rng: &mut Rng, depth: usize) -> String {
    let number = |rng: &mut Rng| pick(rng, &["1", "2", "3", "2.0", "10"]);
    let name = pick(rng, &["a", "b", "c"]);
    let attributes =
        ["x", "y"].map(|name| if rng.bool() { format!(" {name}='{}'", number(rng)) } else { String::new() }).concat();
    let count = if depth == 0 { 0 } else { rng.usize(1..5) };
    let children: String =
        (0..count).map(|_| if rng.usize(..6) == 0 { "t<!--c-->".into() } else { document(rng, depth - 1) }).collect();
    format!("<{name}{attributes}>{}</{name}>", if depth == 0 { number(rng) } else { &children })
}

/// Steps that mean the same in XPath 1.0.
pub fn steps(rng: &mut Rng, depth: usize) -> String {
    let axes = [
        "",
        "",
        "",
        "",
        "descendant::",
        "descendant-or-self::",
        "parent::",
        "ancestor::",
        "ancestor-or-self::",
        "self::",
        "following::",
        "preceding::",
        "following-sibling::",
        "preceding-sibling::",
    ];
    let mut path = String::new();
    for _ in 0..rng.usize(1..4) {
        path += if path.is_empty() { "" } else { pick(rng, &["/", "/", "//"]) };
        match rng.usize(..8) {
            0 => path += pick(rng, &["@x", "@*", "text()"]),
            _ => path.extend([pick(rng, &axes), pick(rng, &["a", "b", "*", "*", "node()"])]),
        }
        while rng.usize(..3) == 0 {
            let predicates = [
                "1",
                "2",
                "last()",
                "last() - 1",
                "position() < 3",
                "position() > 1",
                "@x",
                "@y = '2'",
                "@x > 1",
                "@x = //@y",
            ];
            path += &format!(
                "[{}]",
                if depth > 0 && rng.bool() { steps(rng, depth - 1) } else { pick(rng, &predicates).into() }
            );
        }
    }
    path
}

/// Loops in loops, with what the planner hoists and joins.
pub fn nested_loops(rng: &mut Rng, depth: usize) -> String {
    let sources = [
        "//a",
        "//*[@x]",
        "/*/*",
        "$o/*",
        "$o/..//b",
        "$all",
        "(for $a in //a, $b in //b where $b/@x = $a/@y return $b)",
        "(//b)[position() < 4]",
    ];
    let keys = [
        "$i/@x",
        "$i/@*",
        "$i//@y",
        "number($i/@x)",
        "string($i/@y)",
        "count($i/*)",
        "xs:decimal($i/@x)",
        "$i/@x + count($o/*)",
    ];
    let values = ["$o/@y", "$o//@x", "number($o/@y)", "count($o/*)", "'2'", "string($o/@x)", "($o/@x, 2)", "//@y"];
    let test =
        format!("{} {} {}", pick(rng, &keys), pick(rng, &["=", "=", "eq", "<", ">=", "!=", "le"]), pick(rng, &values));
    let test = pick(rng, &["#", "#", "# and $i/*", "$i/@y and #", "not(#)"]).replace('#', &test);
    let inner =
        if depth > 0 { format!("let $o := $i return {}", nested_loops(rng, depth - 1)) } else { "$i/name()".into() };
    let forms = [
        "for $i in S where T return <i n='{count(S)}'>{R}</i>",
        "for $i at $n in S where T order by $i/@x descending, -$n return ($n, R)",
        "for $i in S where T group by $k := string($i/@y) return ($k, count($i), count($o/*))",
        "(some $i in S satisfies T)",
        "for $i in S return switch (count($i/*)) case 0 case 1 return R case count($o/*) case 4 return T default return 0",
        "S[P]/(for $i in . return R)",
        "count(S[P][1]), count((S)[P]/@x)",
        "for tumbling window $w in S start $i when T return count($w) + count($o//*)",
    ];
    let source = pick(rng, &sources);
    let part = |c| match c {
        'S' => source.into(),
        'T' => test.clone(),
        'P' => test.replace("$i", "."),
        'R' => inner.clone(),
        _ => c.to_string(),
    };
    format!("({})", pick(rng, &forms).chars().map(part).collect::<String>())
}

pub fn joining_query(rng: &mut Rng) -> String {
    let depth = rng.usize(..2);
    format!("let $all := //* for $o in (//*)[position() <= 12] return <o>{{{}}}</o>", nested_loops(rng, depth))
}

pub fn stored(xml: &str) -> Vec<u8> {
    value::parse(Input::text(xml), Expect::Content).unwrap()
}

/// The result as a value's text. It checks that this reads back as it is.
pub fn result_of(query: &Query, stored: &[u8]) -> Result<String> {
    let document = Document::open(stored)?;
    let root = Source::new::<Document>(&document).root();
    let run = Run::new(query, &Isolated, Some(root.clone().into()), |_| Ok(None))?;
    let value = match run.changes() {
        Ok(changes) => Builder::build(|builder| changes.rewrite(&root, builder))?,
        Err(error) if !error.has_code("XUST0002") => return Err(error),
        Err(_) => {
            let result = run.evaluate()?;
            _ = query.output().serialize(&result);
            Builder::build(|builder| output::replay(&result, None, builder))?
        }
    };
    let print = |value: &[u8]| Document::open(value)?.print(None, |text| Ok(text.to_owned()));
    let text = print(&value)?;
    assert_eq!(print(&self::stored(&text))?, text);
    Ok(text)
}

/// The plain result, and the planned one.
pub fn both_ways(text: &str, stored: &[u8]) -> [Result<String>; 2] {
    [Query::compile_unplanned, Query::compile].map(|compile| result_of(&compile(text, &Options::default())?, stored))
}
