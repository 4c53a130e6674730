//! Names that the document has in another namespace, or with another prefix, than the path asks for.

use xmlb_model::Result;
use xmlb_model::error::excerpt;
use xmlb_model::tree::{NameTest, NodeTest, Tree, Walk};
use xmlb_model::xml::Name;

use super::Trial;
use crate::xpath::Path;
use crate::xpath::written::{Edit, Form, Span};

/// These bound how often the path is run.
const MOST_SUSPECTS: usize = 16;
const MOST_SPELLINGS: usize = 4;

/// All the places where the path has one name, which the document also writes in ways that the path does not take.
struct Suspect<'a> {
    test: &'a NodeTest,
    wanted: &'a NameTest,
    local: &'a str,
    spans: Vec<Span>,
    others: Vec<Name<'a>>,
}

impl Suspect<'_> {
    fn written_as(&self, text: &str) -> impl Iterator<Item = Edit> {
        self.spans.iter().map(move |span| (span.clone(), text.to_owned()))
    }

    fn in_any_namespace(&self) -> String {
        format!("*:{}", self.local)
    }
}

/// The cause, and a path with other names that finds something, if there is one.
pub fn respell<T: Tree>(trial: &Trial<T>, path: &Path) -> Result<Option<(String, Path)>> {
    let suspects = suspects(trial.tree, path)?;
    // The new text of each suspect, or `None` if it stays.
    let mut texts: Vec<_> = suspects.iter().map(|suspect| Some(suspect.in_any_namespace())).collect();
    let with = |texts: &[Option<String>]| {
        let changed = suspects.iter().zip(texts).filter_map(|(suspect, text)| Some(suspect.written_as(text.as_ref()?)));
        trial.with(path, &changed.flatten().collect::<Vec<_>>())
    };
    let Some(mut working) = (!suspects.is_empty()).then(|| with(&texts)).flatten() else { return Ok(None) };
    let mut culprits = Vec::new();
    for (index, suspect) in suspects.iter().enumerate() {
        let mut try_text = |text: Option<String>| {
            texts[index] = text;
            with(&texts)
        };
        // A name that the document never has as the path writes it is wrong, even if the path finds something without it,
        // as under `not()`.
        let unchanged = try_text(None);
        let is_needed = unchanged.is_none();
        if let Some(unchanged) = unchanged
            && occurs(trial.tree, suspect.test)?
        {
            working = unchanged;
            continue;
        }
        let is_meant = |name: &&Name| try_text(Some(format!("Q{{{}}}{}", name.uri, name.local))).is_some();
        let found = *suspect.others.iter().find(is_meant).unwrap_or(&suspect.others[0]);
        culprits.push((suspect, found));
        // An unprefixed name could match nothing, and under `not()` the path would still find something.
        let is_certain = is_needed || suspect.others.len() == 1 && !found.prefix.is_empty();
        let as_written = is_certain.then(|| try_text(Some(found.qualified()))).flatten();
        working = as_written.or_else(|| try_text(Some(suspect.in_any_namespace()))).unwrap_or(working);
    }
    let Some(&(first, found)) = culprits.first() else { return Ok(None) };
    let advised = match redeclare(path, &culprits).and_then(|edits| trial.with(path, &edits)) {
        Some(redeclared) if !has_wrong_name(trial.tree, &redeclared)? => redeclared,
        _ => working,
    };
    Ok(Some((cause(first, found), advised)))
}

fn occurs(tree: &impl Tree, test: &NodeTest) -> Result<bool> {
    let walk = if matches!(test, NodeTest::Attribute(_)) { Walk::DescendantAttributes } else { Walk::Descendants };
    tree.walk(&tree.root(), walk, &tree.resolve(test)?, &mut |_| Ok(false)).map(|is_absent| !is_absent)
}

fn has_wrong_name(tree: &impl Tree, path: &Path) -> Result<bool> {
    suspects(tree, path)?.iter().try_fold(false, |any, suspect| Ok(any || !occurs(tree, suspect.test)?))
}

fn suspects<'a>(tree: &'a impl Tree, path: &'a Path) -> Result<Vec<Suspect<'a>>> {
    let mut suspects: Vec<Suspect> = Vec::new();
    for name in &path.written().names {
        let test = &path.program.tests[name.test];
        let (NodeTest::Element(wanted) | NodeTest::Attribute(wanted)) = test else { continue };
        let asks_for_none = name.form != Form::Bare && wanted.uri.as_deref() == Some("");
        let Some(local) = wanted.local.as_deref().filter(|_| !asks_for_none) else { continue };
        if let Some(known) = suspects.iter_mut().find(|known| known.test == test) {
            known.spans.push(name.span.clone());
        } else if suspects.len() < MOST_SUSPECTS {
            let mut others = tree.namesakes(wanted)?;
            others.truncate(MOST_SPELLINGS);
            suspects.extend((!others.is_empty()).then(|| Suspect {
                test,
                wanted,
                local,
                spans: vec![name.span.clone()],
                others,
            }));
        }
    }
    Ok(suspects)
}

/// The neater cure, where it may work: another URI in the declarations, or a default namespace.
fn redeclare(path: &Path, culprits: &[(&Suspect, Name)]) -> Option<Vec<Edit>> {
    let written = path.written();
    let prolog = &written.text[..written.body];
    let mut edits: Vec<Edit> = Vec::new();
    for (suspect, found) in culprits {
        let quoted = format!("\"{}\"", found.uri);
        let edit = match suspect.wanted.uri.as_deref()? {
            "" if found.prefix.is_empty() => (0..0, format!("declare default element namespace {quoted}; ")),
            "" => return None,
            old => {
                let start = ['"', '\''].iter().find_map(|quote| prolog.find(&format!("{quote}{old}{quote}")))?;
                (start..start + old.len() + 2, quoted)
            }
        };
        match edits.iter().find(|other| other.0.start <= edit.0.end && edit.0.start <= other.0.end) {
            Some(other) if *other == edit => {}
            Some(_) => return None,
            None => edits.push(edit),
        }
    }
    Some(edits)
}

fn cause(suspect: &Suspect, found: Name) -> String {
    let name = excerpt(found.local);
    match (suspect.wanted.uri.as_deref(), &suspect.wanted.prefix) {
        (_, Some(prefix)) => format!("the document does not write \"{name}\" with the prefix \"{}\"", excerpt(prefix)),
        (Some(""), _) if found.prefix.is_empty() => "the document has a default namespace".into(),
        _ if found.uri.is_empty() => format!("the document has \"{name}\" in no namespace"),
        (Some(""), _) => format!("the document has \"{name}\" in the namespace \"{}\"", excerpt(found.uri)),
        _ => format!("the document has \"{name}\" in another namespace, \"{}\"", excerpt(found.uri)),
    }
}
