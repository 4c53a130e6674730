//! The context nodes of a predicate, and what its expression needs joined to them.

use super::axis::Key;
use super::query::SAME;
use super::sets::{Owner, Set};

pub struct Context {
    /// The CTE of the context nodes. `None` outside any predicate, where the context is each document node.
    pub rows: Option<String>,
    pub paths: String,
    /// The column that identifies a context row, and becomes the `origin` of its node sets.
    pub key: &'static str,
    /// One node may be in many rows.
    pub repeats: bool,
    /// The expression is worked out only for the leader of each group.
    pub for_leaders: bool,
    /// The CTE that has each context node as a set of its own, once it has been made.
    pub own_sets: Option<String>,
    /// The expression has one value for all rows that agree on these columns, unless it is positional.
    pub inputs: Vec<String>,
    joins: Vec<Join>,
}

struct Join {
    table: String,
    on: String,
}

impl Context {
    pub fn top() -> Self {
        Self { rows: None, ..Self::new("", &Set::root().paths, "n.position") }
    }

    pub fn new(rows: &str, paths: &str, key: &'static str) -> Self {
        Self {
            rows: Some(rows.into()),
            paths: paths.into(),
            key,
            repeats: false,
            for_leaders: false,
            own_sets: None,
            inputs: Vec::new(),
            joins: Vec::new(),
        }
    }

    /// The same nodes, for use in another CTE.
    pub fn without_joins(&self) -> Self {
        let rows = self.rows.clone();
        let own_sets = self.own_sets.clone();
        Self { rows, own_sets, repeats: self.repeats, ..Self::new("", &self.paths, self.key) }
    }

    /// Notes that the expression reads the context node itself.
    pub fn use_node(&mut self) {
        if !self.inputs.iter().any(|input| input == "n.position") {
            self.inputs.push("n.position".into());
        }
    }

    /// Joins at most one row of `table` to each context row. Its column `input` identifies that row.
    pub fn join(&mut self, table: &str, on: String, input: &str) {
        self.joins.push(Join { table: table.into(), on });
        self.inputs.push(format!("{table}.{input}"));
    }

    /// Joins a CTE that has at most one row for each origin.
    pub fn join_origins(&mut self, table: &str, owner: &Owner, input: &str) {
        let origin = self.origin(owner);
        self.join(table, format!("ON {table}.origin {SAME} {origin}"), input);
    }

    /// The origin of the set that belongs to a context row.
    pub fn origin(&mut self, owner: &Owner) -> String {
        match owner {
            Owner::Document => Key::Root.of("n"),
            Owner::Node => self.key.into(),
            Owner::Group(groups) => {
                if !self.joins.iter().any(|join| join.table == *groups) {
                    let on = format!("ON {groups}.origin {SAME} {}", self.key);
                    self.joins.push(Join { table: groups.clone(), on });
                }
                format!("{groups}.leader")
            }
        }
    }

    pub fn join_count(&self) -> usize {
        self.joins.len()
    }

    pub fn from(&self, rows: &str) -> String {
        let joins = self.joins.iter().map(|Join { table, on }| format!("\n    LEFT JOIN {table} {on}"));
        format!("{rows} n{}", joins.collect::<String>())
    }
}
