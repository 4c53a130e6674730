//! Writes a `CREATE VIEW` over `xmlb_table`, with a column for each value that no row has twice.

use std::cmp::Reverse;

use foldhash::HashSet;
use xmlb_model::{Result, cancel, fallible};

use super::column_names::{self, Chain, Names};
use super::profile::{Profile, Step, TOP};
use super::prolog::Prolog;
use super::sql_type::SqlType;
use crate::xpath::{self, Path};
use crate::xpath2sql::quote;

/// PostgreSQL's limit.
pub const MOST_COLUMNS: usize = 1600;
/// A view may have these, but a table that is made from it may not.
const SYSTEM_COLUMNS: [&str; 6] = ["tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"];
const LINE_WIDTH: usize = 100;

/// What only the server knows about writing SQL.
pub trait Dialect {
    /// In quotes if it needs them.
    fn identifier(&self, name: &str) -> Result<String>;
    /// Is the name short enough, in the database's encoding?
    fn fits(&self, name: &str) -> bool;
    /// In the table's schema.
    fn is_taken(&self, name: &str) -> Result<bool>;
    fn type_name(&self, sql_type: SqlType) -> Result<String>;
}

/// Where the documents are. The names are not quoted.
pub struct Source {
    pub extension_schema: String,
    pub schema: String,
    pub table: String,
    pub column: String,
    pub keys: Vec<String>,
    /// The path of the rows.
    pub rows: String,
}

pub struct View<'p> {
    profile: &'p Profile,
    source: &'p Source,
    /// The step of each column.
    values: Vec<usize>,
    /// How many values there was no room for.
    pub left_out: usize,
}

struct Column {
    name: String,
    path: String,
    /// As `xmlb_table` gives it.
    declared_type: String,
    selected: String,
}

impl<'p> View<'p> {
    /// `profile` is that of the rows. `None` if they have no value for a column.
    pub fn new(profile: &'p Profile, source: &'p Source) -> Result<Option<Self>> {
        let mut values = profile.in_order()?;
        values.retain(|&index| !profile.steps[index].repeats && profile.steps[index].sql_type().is_some());
        let room = MOST_COLUMNS.saturating_sub(source.keys.len());
        let left_out = values.len().saturating_sub(room);
        if left_out > 0 {
            let rank = |index: usize| (Reverse(profile.steps[index].samples), index);
            let mut ranks = Vec::new();
            values.iter().try_for_each(|&index| fallible::push(&mut ranks, rank(index)))?;
            let first_left_out = *ranks.select_nth_unstable(room).1;
            values.retain(|&index| rank(index) < first_left_out);
        }
        Ok((!values.is_empty()).then_some(Self { profile, source, values, left_out }))
    }

    pub fn sql(&self, dialect: &impl Dialect) -> Result<String> {
        let source = self.source;
        let extension = dialect.identifier(&source.extension_schema)?;
        let schema = dialect.identifier(&source.schema)?;
        let prolog = Prolog::new(&self.steps_used()?)?;
        let columns = self.columns(&prolog, &extension, dialect)?;
        let keys = source.keys.iter().map(|key| Ok(format!("t.{}", dialect.identifier(key)?)));
        let selected = keys.chain(columns.iter().map(|it| Ok(it.selected.clone()))).collect::<Result<Vec<_>>>()?;

        let mut sql = String::new();
        let mut line = |text: &str| fallible::append(&mut sql, text).and_then(|()| fallible::append(&mut sql, "\n"));
        let name = dialect.identifier(&self.name(dialect)?)?;
        // Otherwise its readers would have its owner's rights, and get past the table's row security.
        line(&format!("CREATE VIEW {schema}.{name} WITH (security_invoker = true) AS"))?;
        line(&select_list(&selected))?;
        line(&format!("FROM {schema}.{} AS t,", dialect.identifier(&source.table)?))?;
        let mut document = format!("t.{}", dialect.identifier(&source.column)?);
        let mut declarations = String::new();
        for declaration in &prolog.declarations {
            [declaration, "\n        "].iter().try_for_each(|piece| fallible::append(&mut declarations, piece))?;
        }
        fallible::check_room_if_large(8 * (declarations.len() + source.rows.len()))?;
        let mut rows = source.rows.as_str();
        if !can_share_declarations(&declarations, rows) {
            line(&format!("    {extension}.xmlb_query({document}, {}) AS r (node),", quote(rows)))?;
            document = "r.node".into();
            rows = "/*";
        }
        line(&format!("    {extension}.xmlb_table({document},\n        {},", quote(&(declarations + rows))))?;
        // A function takes at most 100 arguments, but an array has no such limit.
        line("        VARIADIC ARRAY[")?;
        let comma = |place: usize| if place + 1 < columns.len() { "," } else { "" };
        for (place, Column { path, name, .. }) in columns.iter().enumerate() {
            fallible::check_room_if_large(8 * path.len())?;
            line(&format!("            {}{} -- {name}", quote(path), comma(place)))?;
        }
        line("        ]\n    ) AS x (")?;
        for (place, Column { name, declared_type, .. }) in columns.iter().enumerate() {
            line(&format!("        {name} {declared_type}{}", comma(place)))?;
        }
        fallible::append(&mut sql, "    );").map(|()| sql)
    }

    /// The steps of all the columns' paths, each once.
    fn steps_used(&self) -> Result<Vec<&'p Step>> {
        let mut seen = HashSet::default();
        let mut used = Vec::new();
        for &index in &self.values {
            cancel::poll();
            let first = used.len();
            for step in self.profile.upwards(index).take_while(|&step| seen.insert(std::ptr::from_ref(step))) {
                fallible::push(&mut used, step)?;
            }
            used[first..].reverse();
        }
        Ok(used)
    }

    fn row_words(&self) -> Vec<String> {
        column_names::words(self.profile.row_name.as_deref().unwrap_or("row"))
    }

    /// `orders_view` for whole documents, and `orders_line` for their lines.
    fn name(&self, dialect: &impl Dialect) -> Result<String> {
        let mut words = vec![self.source.table.clone()];
        words.extend(if self.source.rows == "/*" { Vec::new() } else { self.row_words() });
        words.dedup();
        if words.len() == 1 {
            words.push("view".into());
        }
        let mut names = Names { taken: HashSet::default(), fits: &|name| dialect.fits(name) };
        loop {
            cancel::poll();
            let name = names.claim(words.clone());
            if !dialect.is_taken(&name)? {
                return Ok(name);
            }
        }
    }

    fn column_names(&self, dialect: &impl Dialect) -> Result<Vec<String>> {
        let mut chains = Vec::new();
        for &index in &self.values {
            cancel::poll();
            let mut names: Vec<&str> = self.profile.upwards(index).map(|step| &*step.local).collect();
            names.extend(self.profile.row_name.as_deref().filter(|_| index == TOP));
            // An attribute such as `code` says little without its element.
            chains.push(Chain { names, least: 1 + usize::from(self.profile.steps[index].is_attribute) });
        }
        let reserved: HashSet<String> =
            self.source.keys.iter().cloned().chain(SYSTEM_COLUMNS.map(Into::into)).collect();
        let mut names = Names { taken: reserved.clone(), fits: &|name| dialect.fits(name) };
        let claim = |(mut words, chain): (Vec<String>, &Chain)| {
            cancel::poll();
            if reserved.contains(&words.join("_")) {
                words.splice(0..0, chain.names.get(1).map_or_else(|| self.row_words(), |it| column_names::words(it)));
            }
            dialect.identifier(&names.claim(words))
        };
        column_names::telling_words(&chains).into_iter().zip(&chains).map(claim).collect()
    }

    fn columns(&self, prolog: &Prolog, extension: &str, dialect: &impl Dialect) -> Result<Vec<Column>> {
        let column = |(&index, name): (&usize, String)| {
            cancel::poll();
            let step = &self.profile.steps[index];
            let sql_type = step.sql_type().unwrap_or(SqlType::Text);
            let path = self.path(index, prolog)?;
            // An input function would read these by the session's TimeZone and DateStyle.
            if sql_type == SqlType::Timestamptz || sql_type == SqlType::Date && step.guess.has_other_than_plain_dates {
                let selected = format!("{extension}.xmlb_{}(x.{name}, '.') AS {name}", sql_type.name());
                return Ok(Column { name, path, declared_type: format!("{extension}.xmlb"), selected });
            }
            Ok(Column { selected: format!("x.{name}"), name, path, declared_type: dialect.type_name(sql_type)? })
        };
        self.values.iter().zip(self.column_names(dialect)?).map(column).collect()
    }

    fn path(&self, index: usize, prolog: &Prolog) -> Result<String> {
        let mut path = String::from(if index == TOP { "." } else { "" });
        for step in self.profile.upwards(index).collect::<Vec<_>>().into_iter().rev() {
            let slash = if path.is_empty() { "" } else { "/" };
            for piece in [slash, if step.is_attribute { "@" } else { "" }, &prolog.test(step)?] {
                fallible::append(&mut path, piece)?;
            }
        }
        Ok(path)
    }
}

/// `xmlb_table` takes the columns' declarations from the start of the rows' path. So ours must not change what that path
/// means, and it must bring none of its own.
fn can_share_declarations(declarations: &str, rows: &str) -> bool {
    let tests = |text: &str| Path::compile(text).ok().map(|path| path.program.tests);
    xpath::declarations(rows).is_ok_and(|own| own.is_empty())
        && tests(rows).is_some_and(|alone| Some(alone) == tests(&[declarations, rows].concat()))
}

fn select_list(items: &[String]) -> String {
    let mut text = String::from("SELECT");
    let mut width = text.len();
    for (place, item) in items.iter().enumerate() {
        if place > 0 {
            text += ",";
        }
        if width + item.len() >= LINE_WIDTH {
            text += "\n   ";
            width = 3;
        }
        text.extend([" ", item]);
        width += item.len() + 2;
    }
    text
}
