//! The rules for the names of a start tag that changes.

use foldhash::HashSet;
use xmlb_model::Result;
use xmlb_model::error::excerpt;
use xmlb_model::xml::QualifiedName;

/// The prefixes and URIs that an element must declare to have these names. `uri_of` gives those that are in scope at it.
pub fn declarations_for<'n>(
    element: &'n QualifiedName,
    attributes: impl Iterator<Item = &'n QualifiedName> + Clone,
    uri_of: impl Fn(&str) -> Option<String>,
) -> Result<Vec<(String, String)>> {
    let mut seen = HashSet::default();
    if let Some(repeated) = attributes.clone().find(|attribute| !seen.insert(*attribute)) {
        return fail!("XUDY0021", "element \"{element}\" would have attribute \"{repeated}\" twice");
    }
    let mut declarations: Vec<(String, String)> = Vec::new();
    for name in [element]
        .into_iter()
        .chain(attributes.filter(|name| !name.prefix.is_empty()))
        .filter(|name| &*name.prefix != "xml")
    {
        let new = declarations.iter().find(|(prefix, _)| **prefix == *name.prefix).map(|(_, uri)| uri.clone());
        let code = if new.is_some() { "XUDY0024" } else { "XUDY0023" };
        match &*new.or_else(|| uri_of(&name.prefix)).unwrap_or_default() {
            bound if *bound == *name.uri => {}
            "" => declarations.push(((*name.prefix).into(), (*name.uri).into())),
            bound => {
                return fail!(
                    code,
                    "the name \"{name}\" conflicts with namespace \"{}\", which is in scope",
                    excerpt(bound)
                );
            }
        }
    }
    Ok(declarations)
}
