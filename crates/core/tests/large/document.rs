//! Long and deep documents.

use xmlb_core::edit::{self, Place};
use xmlb_core::gin::{self, Coverage, Sample};
use xmlb_core::store::{self, Editor, Origin, Store};
use xmlb_core::value::{self, Document};
use xmlb_core::xpath::Path;
use xmlb_core::{render, split};
use xmlb_model::tree::Tree;
use xmlb_model::xml::{Expect, Input};
use xmlb_model::{Error, limits};

use super::choices::{Choices, Layers, numbered};
use super::host::{attempt, on_small_stack};
use crate::common::pages::Table;
use crate::common::{DOCUMENT, assert_same, store as value_of};

/// The node store allows a tenth of the depth that a value does.
const LIMITS: &[usize] = &[limits::MAX_ENTITY_NESTING, limits::MAX_DEPTH / 10, limits::MAX_DEPTH];

const ELEMENTS: &[(&str, &str)] = &[
    ("<a>", "</a>"),
    ("<e%%>", "</e%%>"),
    ("<a x='%%'>t", "</a>"),
    ("<a>\n <b/>", "1</a>"),
    ("<a xmlns='u%%'>", "</a>"),
    ("<p%%:a xmlns:p%%='u%%'>", "</p%%:a>"),
    ("<a xml:id='i%%' xml:lang='t'>", "<!--c--></a>"),
];
const CONTENTS: &[&str] =
    &["<b/>", "<e%%/>", "<b x='%%'>%%</b>", "t", "1", " ", "é&lt;", "&e;", "<![CDATA[]]>", "<!--c-->", "<?t%%?>"];
const ATTRIBUTES: &[&str] = &[" x%%=''", " xmlns:ns%%='u'", " xmlns:p%%='u%%' p%%:x='&e;'"];
const DECLARATIONS: &[&str] = &["<!ENTITY f%% 't'>", "<!ATTLIST e%% x ID #IMPLIED>", "<!ATTLIST b d%% CDATA 't'>"];
const PATHS: &[&str] = &[
    "//*",
    "//b",
    "//*[not(*)]",
    "//@*",
    "//text()",
    "(//*)[last()]",
    "(//node())[last()]/ancestor::*",
    "(//*)[last()]/namespace::*",
    "//*[. = 't' or lang('t')]/following::*[1]",
    "//*/preceding-sibling::*[last()]",
    "id('i1')",
    "/a/a/new/@Q{new}x",
];

pub struct Case {
    pub xml: String,
    /// It stands in for the external subset.
    pub dtd: Option<String>,
    pub path: &'static str,
}

pub fn grow(choices: &mut Choices) -> Case {
    let path = choices.pick(PATHS);
    let mut layers = Layers::default();
    let mut subset = String::new();
    for _ in 0..=choices.below(8) {
        match choices.below(8) {
            _ if !choices.are_left() => {}
            0 => subset += &declarations(choices),
            1..4 => {
                let (start, end) = choices.pick(ELEMENTS);
                let count = choices.count(LIMITS);
                let depth = choices.afford(count, start.len() + end.len());
                layers.add(numbered(start, 0..depth), &numbered(end, (0..depth).rev()));
            }
            4 => {
                let attribute = choices.pick(ATTRIBUTES);
                layers.add(format!("<a{}>", choices.repeat(attribute, LIMITS)), "</a>");
            }
            5 => {
                let long = choices.repeat("n", LIMITS);
                layers.add(format!("<{long} xmlns='{long}' {long}='{long}'>"), &format!("</{long}>"));
            }
            _ => {
                let content = choices.pick(CONTENTS);
                layers.add(choices.repeat(content, LIMITS), "");
            }
        }
    }
    // The first declaration of an entity binds, so this one serves only if there is no other.
    subset += "<!ENTITY e 't'>";
    let (internal, dtd) = if choices.below(2) == 0 { (subset, None) } else { (String::new(), Some(subset)) };
    Case { xml: format!("<!DOCTYPE a [{internal}]><a>{}</a>", layers.around("&e;")), dtd, path }
}

fn declarations(choices: &mut Choices) -> String {
    let count = choices.count(LIMITS);
    let count = choices.afford(count, 30);
    let chain = |link: &str| -> String {
        (1..=count)
            .map(|number| link.replace("%%", &number.to_string()).replace("##", &(number - 1).to_string()))
            .collect()
    };
    match choices.below(7) {
        0 => format!("<!ELEMENT a {}b{}>", "(b,".repeat(count), ")*".repeat(count)),
        1 => format!("<!ATTLIST b{}>", chain(" y%% (u|v) 'u'")),
        2 => {
            let link = format!("<!ENTITY e%% '{}'>", choices.pick(&["&e##;", "<a>&e##;</a>", "&e##;&e##;"]));
            format!("<!ENTITY e0 't'>{}<!ENTITY e '&e{count};'>", chain(&link))
        }
        3 => format!("<!ENTITY % p0 '<!--c-->'>{}%p{count};", chain("<!ENTITY % p%% '&#37;p##;'>")),
        4 => format!("<!ENTITY % q0 'ANY'>{}<!ELEMENT b %q{count};>", chain("<!ENTITY % q%% '&#37;q##;'>")),
        5 => choices.pick(&["<![INCLUDE[", "<![IGNORE["]).repeat(count) + &"]]>".repeat(count),
        _ => chain(choices.pick(DECLARATIONS)),
    }
}

/// Says whether the document was accepted.
pub fn check(case: &Case) -> bool {
    // Reading a long tag polls for each attribute.
    on_small_stack(1000 + case.xml.len() / 4, || {
        let dtd = case.dtd.as_deref();
        let parse = || value::parse(Input::text(&case.xml), Expect::Document { dtd });
        let Some(stored) = attempt(parse) else { return false };
        let document = Document::open(&stored).unwrap();
        let path = Path::compile(case.path).unwrap();
        let text = attempt(|| document.to_xml(None));

        render(&document);
        attempt(|| gin::keys(&document, &Coverage::default()));
        attempt(|| gin::keys(&document, &Coverage::parse("//a//a//@x | //b")?));
        attempt(|| Sample::new(100).add(&document));
        attempt(|| split::split(Input::text(&case.xml), &Path::compile("/*/*")?, dtd, |_| Ok::<_, Error>(())));
        change(&document, &path);

        let table = Table::default();
        let Some(state) = attempt(|| store::load(&table, Origin::Xml(Input::text(&case.xml), dtd))) else {
            return true;
        };
        let store = Store::new(state, &table);
        if let Some((exported, text)) = attempt(|| store.write(&store.root(), String::new(), None)).zip(text) {
            assert_same(&exported, &text, "the store");
        }
        attempt(|| path.evaluate(&store, &[]));
        attempt(|| {
            let mut editor = Editor::new(store);
            editor.set_all(&path, &[], "v", drop)?;
            editor.insert_all(&path, &[], &Document::open(&value_of("<n/>"))?, Place::After)?;
            editor.delete_all(&path, &[])?;
            editor.finish()
        });
        true
    })
}

fn render(document: &Document) {
    attempt(|| render::pretty(document, None));
    attempt(|| render::to_json(document));
    attempt(|| render::hash(document, 0));
    attempt(|| render::paths(document, |_, _| Ok(())));
    let Some(canonical) = attempt(|| render::canonical(document)) else { return };
    let Some(read_back) = attempt(|| Ok(value::parse(Input::text(&canonical), DOCUMENT).unwrap())) else { return };
    let order = attempt(|| render::compare(document, &Document::open(&read_back)?));
    assert!(order.is_none_or(|order| order.is_eq()), "the canonical form differs");
}

fn change(document: &Document, path: &Path) {
    let fragment = value_of("<n><n/></n>");
    let fragment = Document::open(&fragment).unwrap();
    attempt(|| crate::common::set(document, path, &[], "v"));
    attempt(|| edit::insert(document, path, &[], &fragment, Place::Last));
    attempt(|| edit::replace(document, path, &[], &fragment));
    attempt(|| edit::rename(document, path, &[], "n"));
    attempt(|| edit::delete(document, path, &[]));
    attempt(|| edit::insert(&fragment, &Path::compile("/n/n")?, &[], document, Place::First));
}
