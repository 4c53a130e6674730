//! Seeded random documents and paths.

use fastrand::Rng;

const ELEMENTS: &[&str] = &["a", "a", "b", "b", "c", "p:a", "q:b", "é"];
const ATTRIBUTES: &[&str] = &["x", "y", "a", "p:x", "xml:lang"];
const DECLARATIONS: &[&str] = &[" xmlns=\"urn:1\"", " xmlns=\"\"", " xmlns:p=\"urn:2\"", " xmlns:r=\"urn:3\""];
const WORDS: &[&str] = &[
    "1", "2", "-3.5", "t", " ", "\n  ", "\n\t", "é", "日本", "😀", "&amp;", "&lt;", "]]&gt;", "'", "&#xD;", "\u{FEFF}",
];

/// Binds a prefix that documents do not use, beside those that they do.
pub const PROLOG: &str = "declare namespace n = \"urn:1\"; ";

pub fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// Runs `check` on `small` small documents and on `large` ones of several blocks. A failure names its seed.
pub fn for_documents(small: u64, large: u64, mut check: impl FnMut(&mut Rng, &str)) {
    for seed in 0..small + large {
        let rng = &mut Rng::with_seed(seed);
        let size = if seed < small { 16 << rng.usize(..10) } else { rng.usize(300_000..900_000) };
        let text = document(rng, size);
        println!("seed {seed}: {}", xmlb_model::error::excerpt(&text).escape_debug());
        check(rng, &text);
    }
}

/// A document of at least `size` bytes, spelled as xmlb prints it.
pub fn document(rng: &mut Rng, size: usize) -> String {
    // Documents differ in shape, so that each region and token width gets to be the large one.
    let shape = Shape { names: [0, 0, 40, 20_000][rng.usize(..4)], longest: [2, 20, size / 8 + 1][rng.usize(..3)] };
    let depth = [2, 5, 12, 60][rng.usize(..4)];
    let mut out = pick(rng, &["", "", "<!--before-->", "<?t before?>"]).to_owned();
    out += "<a xmlns:p=\"urn:1\" xmlns:q=\"urn:1\">";
    let mut open = Vec::new();
    loop {
        match if out.len() < size { rng.usize(..20) } else { 0 } {
            0..6 => match open.pop() {
                Some(name) => close(&mut out, name),
                None if out.len() >= size => break,
                None => {}
            },
            6..13 if open.len() < depth => open.push(shape.start_tag(rng, &mut out)),
            13 => out += pick(rng, &["<!--c-->", "<!---->", "<?t d?>", "<?u?>"]),
            _ => out += &shape.text(rng),
        }
    }
    close(&mut out, "a".to_owned());
    out + pick(rng, &["", "", "<!--after-->"])
}

fn close(out: &mut String, name: String) {
    let last_tag = &out[out.rfind('<').unwrap()..];
    if last_tag.ends_with('>') && !last_tag.ends_with("/>") && !last_tag[1..].starts_with(['/', '!', '?']) {
        out.insert(out.len() - 1, '/');
    } else {
        out.extend(["</", &name, ">"]);
    }
}

struct Shape {
    /// How many rare names there are beside the usual ones.
    names: usize,
    longest: usize,
}

impl Shape {
    fn start_tag(&self, rng: &mut Rng, out: &mut String) -> String {
        let rare = self.names > 0 && rng.bool();
        let name = if rare { format!("e{}", rng.usize(..self.names)) } else { pick(rng, ELEMENTS).to_owned() };
        let mut parts = Vec::new();
        for attribute in ATTRIBUTES {
            if rng.usize(..7) == 0 {
                let value = if rng.usize(..8) == 0 { String::new() } else { self.text(rng) };
                parts.push(format!(" {attribute}=\"{}\"", value.replace('\n', "&#xA;").replace('\t', "&#x9;")));
            }
        }
        if rng.usize(..10) == 0 {
            parts.push(pick(rng, DECLARATIONS).to_owned());
        }
        rng.shuffle(&mut parts);
        out.extend(["<", &name, &parts.concat(), ">"]);
        name
    }

    fn text(&self, rng: &mut Rng) -> String {
        match rng.usize(..200) {
            0 => (0..rng.usize(1..=self.longest)).map(|_| rng.alphanumeric()).collect(),
            1..10 => " ".repeat(rng.usize(1..=self.longest.min(300))),
            10..50 => rng.u32(..).to_string(),
            _ => pick(rng, WORDS).to_owned(),
        }
    }
}

/// A path of the kind that takes the fast path, or nearly. It needs [`PROLOG`].
pub fn plain_path(rng: &mut Rng) -> String {
    let mut path = pick(rng, &["/a", "/a", "/", "/", "/", "/*", "", "a"]).to_owned();
    for _ in 0..rng.usize(1..4) {
        path += "/";
        path +=
            pick(rng, &["a", "a", "b", "b", "c", "é", "*", "p:a", "n:a", "n:*", "*:b", "Q{urn:2}a", "e7", "absent"]);
    }
    path + pick(rng, &["", "", "", "", "/@x", "/@a", "/@p:x", "/@*:x", "/@*", "/text()"])
}

/// A path over all the axes, with predicates. It needs [`PROLOG`].
pub fn any_path(rng: &mut Rng) -> String {
    fn steps(rng: &mut Rng, depth: usize) -> String {
        let near = ["", "", "", "", "descendant::", "descendant-or-self::", "parent::", "ancestor::", "self::"];
        let far = ["ancestor-or-self::", "following-sibling::", "preceding-sibling::", "following::", "preceding::"];
        let tests =
            ["*", "*", "node()", "a", "b", "*:a", "n:*", "p:a", "text()", "comment()", "processing-instruction()"];
        let mut list = Vec::new();
        for _ in 0..rng.usize(1..=depth + 1) {
            let axis = if depth > 0 && rng.usize(..4) == 0 { pick(rng, &far) } else { pick(rng, &near) };
            let step = match rng.usize(..10) {
                0 => pick(rng, &["@*", "@x", "@*:x", "namespace::p"]).to_owned(),
                _ => format!("{axis}{}", pick(rng, &tests)),
            };
            let predicate = match rng.usize(..8) {
                0 | 1 => pick(rng, &["[1]", "[2]", "[last()]", "[position() < 3]", "[lang('t')]"]).to_owned(),
                2 | 3 if depth > 0 => format!("[{}{}]", steps(rng, 0), pick(rng, &["", "", " = 't'", " > 1"])),
                _ => String::new(),
            };
            list.push(step + &predicate);
        }
        list.join("/")
    }
    format!("{}{}", pick(rng, &["/*/", "//", "//"]), steps(rng, 2))
}
