//! Each axis as a join: two nodes are related if they share a key, and on some axes if they are also in order.
//! Paths have positions as nodes do, so the same keys serve in the path tree.

use xmlb_model::Result;
use xmlb_model::tree::Axis;

use super::Translator;
use super::query::{SAME, clause, is, operator};

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Own,
    /// The ancestor this many levels up.
    Above(usize),
    /// The parent, for a node that can have siblings.
    Family,
    Root,
    /// This and the next two give a node several keys, one for each ancestor.
    Ancestors,
    AncestorsOrOwn,
    /// As `AncestorsOrOwn`, but an attribute or a namespace node has only its own key, since it is no descendant.
    DescentOrOwn,
}

/// The order that a join requires: `Low` or `LowEnd` on one side is less than `High` on the other. `LowEnd` is the end
/// of the node's subtree, and the others are its position.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    Low,
    LowEnd,
    High,
}

#[derive(Clone, Copy)]
pub struct Side {
    pub key: Key,
    pub bound: Option<Bound>,
}

#[derive(Clone, Copy)]
pub struct Link {
    pub from: Side,
    pub to: Side,
}

impl Link {
    pub fn of(axis: Axis) -> Self {
        use {Bound::*, Key::*};
        let (from, to, bounds) = match axis {
            Axis::Itself => (Own, Own, None),
            Axis::Child | Axis::Attribute | Axis::Namespace => (Own, Above(1), None),
            Axis::Parent => (Above(1), Own, None),
            Axis::Descendant | Axis::DescendantAttribute => (Own, Ancestors, None),
            Axis::DescendantOrSelf => (Own, DescentOrOwn, None),
            Axis::Ancestor => (Ancestors, Own, None),
            Axis::AncestorOrSelf => (AncestorsOrOwn, Own, None),
            Axis::FollowingSibling => (Family, Above(1), Some((Low, High))),
            Axis::PrecedingSibling => (Family, Above(1), Some((High, Low))),
            Axis::Following => (Root, Root, Some((LowEnd, High))),
            Axis::Preceding => (Root, Root, Some((High, LowEnd))),
        };
        let bounds = bounds.unzip();
        Self { from: Side { key: from, bound: bounds.0 }, to: Side { key: to, bound: bounds.1 } }
    }

    /// The same link without its bounds, for the path tree, which has no document order.
    pub fn unordered(self) -> Self {
        Self { from: Side { bound: None, ..self.from }, to: Side { bound: None, ..self.to } }
    }
}

/// The SQL condition for a path `n` to be on an axis.
pub fn admits(axis: Axis) -> Option<String> {
    use Axis::*;
    match axis {
        Attribute | DescendantAttribute => Some(is("n.kind", "attribute")),
        Namespace => Some(is("n.kind", "namespace")),
        Child | Descendant | FollowingSibling | PrecedingSibling | Following | Preceding => Some("n.is_child".into()),
        Itself | Parent | Ancestor | AncestorOrSelf | DescendantOrSelf => None,
    }
}

impl Key {
    pub fn is_many(self) -> bool {
        matches!(self, Self::Ancestors | Self::AncestorsOrOwn | Self::DescentOrOwn)
    }

    /// The SQL for the key of `row`. It returns a set if [`Self::is_many`].
    pub fn of(self, row: &str) -> String {
        let lineage =
            |options: &str| format!("pg_catalog.unnest(xmlstore.ancestor_positions({row}.position{options}))");
        match self {
            Self::Own => format!("{row}.position"),
            Self::Above(1) => format!("xmlstore.parent_position({row}.position)"),
            Self::Above(levels) => format!("xmlstore.parent_position({row}.position, {levels})"),
            Self::Family => format!("CASE WHEN {row}.is_child THEN {} END", Self::Above(1).of(row)),
            Self::Root => format!("xmlstore.root_position({row}.position)"),
            Self::Ancestors => lineage(""),
            Self::AncestorsOrOwn => lineage(", itself => true"),
            Self::DescentOrOwn => lineage(&format!(", itself => true, above => {row}.is_child")),
        }
    }
}

impl Bound {
    pub fn of(self, row: &str) -> String {
        if self == Self::LowEnd { format!("xmlstore.subtree_end({row}.position)") } else { format!("{row}.position") }
    }
}

/// One side of a join: a CTE with its alias, and the expressions of its key and bound.
pub struct Operand {
    pub table: String,
    key: String,
    bound: Option<(Bound, String)>,
}

impl Operand {
    /// For a side with one key.
    pub fn plain(rows: &str, alias: &str, side: Side) -> Self {
        let bound = side.bound.map(|bound| (bound, bound.of(alias)));
        Self { table: format!("{rows} {alias}"), key: side.key.of(alias), bound }
    }

    pub fn meets(&self, other: &Self) -> String {
        let order = self
            .bound
            .as_ref()
            .zip(other.bound.as_ref())
            .map(|((side, own), (_, others))| operator(own, if *side == Bound::High { ">" } else { "<" }, others));
        let same = format!("{} {SAME} {}", self.key, other.key);
        clause("ON", &[same].into_iter().chain(order).collect::<Vec<_>>())
    }
}

impl Translator<'_> {
    /// `rows` as one side of a join, with a row for each key of each node.
    pub fn keyed(&mut self, rows: &str, alias: &str, side: Side) -> Result<Operand> {
        if !side.key.is_many() {
            return Ok(Operand::plain(rows, alias, side));
        }
        let select = format!("SELECT n.*, {} AS key", side.key.of("n"));
        let rows = self.query.add("ancestors", &[&select, &format!("FROM {rows} n")])?;
        Ok(Operand { table: format!("{rows} {alias}"), key: format!("{alias}.key"), bound: None })
    }

    /// The distinct keys of `rows`, for each origin if there are origins. Each key gets the loosest bound of its nodes:
    /// for `following-sibling`, the first node's. With no alias, the CTE's name serves.
    pub fn keys(&mut self, rows: &str, alias: Option<&str>, side: Side, origins: bool) -> Result<Operand> {
        if let (Key::Own, Some(alias)) = (side.key, alias) {
            return Ok(Operand::plain(rows, alias, side));
        }
        let origin = if origins { "origin, " } else { "" };
        let key = side.key.of("n");
        let from = format!("FROM {rows} n");
        let name = match side.bound {
            None => self.query.add("keys", &[&format!("SELECT DISTINCT {origin}{key} AS key"), &from]),
            Some(bound) => {
                let select =
                    format!("SELECT DISTINCT ON ({origin}key) {origin}{key} AS key, {} AS bound", bound.of("n"));
                let order = format!("ORDER BY {origin}key, bound{}", if bound == Bound::High { " DESC" } else { "" });
                self.query.add("keys", &[&select, &from, &order])
            }
        }?;
        let table = alias.map_or(name.clone(), |alias| format!("{name} {alias}"));
        let alias = alias.unwrap_or(&name);
        Ok(Operand {
            table,
            key: format!("{alias}.key"),
            bound: side.bound.map(|bound| (bound, format!("{alias}.bound"))),
        })
    }
}
