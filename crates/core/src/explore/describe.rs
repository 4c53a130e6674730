//! A profile as rows.

use xmlb_model::xml::Name;
use xmlb_model::{Result, cancel, fallible};

use super::profile::Profile;
use super::sql_type::SqlType;
use crate::render;

pub struct Description<'a> {
    /// It needs no declarations.
    pub path: &'a str,
    pub documents: u64,
    /// Some document has the path more than once.
    pub repeats: bool,
    /// `None` for an element that only holds other elements or attributes.
    pub sql_type: Option<SqlType>,
    /// The start of the first value that is not blank.
    pub example: Option<&'a str>,
    /// Of the last step.
    pub namespace: Option<&'a str>,
}

/// Reports each path, after that of its parent.
pub fn describe(profile: &Profile, mut report: impl FnMut(Description) -> Result<()>) -> Result<()> {
    struct Ancestor {
        index: usize,
        /// Where its step starts in the path.
        start: usize,
    }
    let mut path = String::new();
    let mut open = Vec::<Ancestor>::new();
    for index in profile.in_order()? {
        cancel::poll();
        let step = &profile.steps[index];
        let Some(parent) = step.parent else { continue };
        while let Some(closed) = open.pop_if(|ancestor| ancestor.index != parent) {
            path.truncate(closed.start);
        }
        open.push(Ancestor { index, start: path.len() });
        fallible::append(&mut path, if step.is_attribute { "/@" } else { "/" })?;
        fallible::append(&mut path, &exact_test(step.name(), profile.has_exact_prefix(step))?)?;
        report(Description {
            path: &path,
            documents: step.samples,
            repeats: step.repeats,
            sql_type: step.sql_type(),
            example: step.example.as_deref(),
            namespace: Some(&*step.uri).filter(|uri| !uri.is_empty()),
        })?;
    }
    Ok(())
}

/// As [`render::spell_name`], for any URI.
pub(super) fn exact_test(name: Name, prefix_is_exact: bool) -> Result<String> {
    fallible::check_room_if_large(2 * (name.prefix.len() + name.local.len()) + 20 * name.uri.len())?;
    Ok(render::spell_name(name, prefix_is_exact).unwrap_or_else(|| {
        // A string in XPath 1.0 has no escape for its own quote.
        let uri = match name.uri.contains('"') {
            true => format!("concat(\"{}\")", name.uri.replace('"', "\", '\"', \"")),
            false => format!("\"{}\"", name.uri),
        };
        format!("*:{}[namespace-uri() = {uri}]", name.local)
    }))
}
