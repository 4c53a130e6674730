//! `xmlb_describe` and `xmlb_view_sql`, which read many documents to tell what they hold.

use std::ffi::CStr;

use pgrx::PgSqlErrorCode::{
    ERRCODE_DATATYPE_MISMATCH, ERRCODE_NO_DATA_FOUND, ERRCODE_UNDEFINED_COLUMN, ERRCODE_UNDEFINED_TABLE,
};
use pgrx::pg_sys::{self, Datum, Oid};
use xmlb_core::explore::{self, Dialect, MOST_COLUMNS, Profile, Source, SqlType, View};
use xmlb_core::value::Document;
use xmlb_model::error::excerpt;

use crate::args::path::{self, Bound};
use crate::args::result::{self, datum, return_text};
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::{self, Report, Result};
use crate::pg::rows::Rows;
use crate::pg::spi::{self, Argument, Visibility};
use crate::pg::varlena::Detoasted;
use crate::pg::{catalog, encoding, interrupts, names};

sql_functions! {
    xmlb_describe => describe,
    xmlb_view_sql => view_sql,
}

const ROWS_ARGUMENT: usize = 2;
/// The key of a table that has no primary key, as the loaders make it.
const USUAL_KEY: &str = "name";

const PRIMARY_KEY: &CStr = c"
    SELECT attname::pg_catalog.text
    FROM pg_catalog.pg_constraint, pg_catalog.unnest(conkey) WITH ORDINALITY AS key (number, place), pg_catalog.pg_attribute
    WHERE conrelid OPERATOR(pg_catalog.=) $1::pg_catalog.oid AND contype OPERATOR(pg_catalog.=) 'p'
        AND attrelid OPERATOR(pg_catalog.=) conrelid AND attnum OPERATOR(pg_catalog.=) number
    ORDER BY place";

fn describe(call: &Call) -> Answer {
    let mut profile = Profile::default();
    spi::each_document(&call.bytes(0), "query", |bytes| Ok(profile.add_document(&Document::open(bytes)?)?))?;
    let rows = Rows::start(call);
    explore::describe(&profile, |row| {
        let path = Some(result::text(row.path)?);
        let sql_type = result::optional_text(row.sql_type.map(SqlType::name))?;
        // One character that the database lacks should not fail the whole description.
        let example = row.example.map(|text| Detoasted::new(&encoding::to_database_lossy(text))).transpose()?;
        let namespace = result::optional_text(row.namespace)?;
        let documents = Some(Datum::from(row.documents as i64));
        rows.add([
            datum(&path),
            documents,
            Some(row.repeats.into()),
            datum(&sql_type),
            datum(&example),
            datum(&namespace),
        ]);
        Ok(())
    })?;
    Ok(None)
}

fn view_sql(call: &Call) -> Answer {
    let (source, schema) = source(call)?;
    let Survey { profile, documents, without_rows } = survey(call, &source)?;
    let rows = excerpt(&source.rows);
    if profile.is_empty() {
        let message = format!("no document in \"{}\" has a match for \"{rows}\"", source.table);
        let hint = "The columns are found from the data. Load some documents, or see their paths with xmlb_describe.";
        return Err(Report::new(ERRCODE_NO_DATA_FOUND, message, hint));
    }
    let Some(view) = View::new(&profile, &source)? else {
        let message = format!("every value under \"{rows}\" repeats");
        let hint = "Give the path of an element that repeats as the argument \"rows\". xmlb_describe lists them.";
        return Err(Report::new(ERRCODE_NO_DATA_FOUND, message, hint));
    };
    if without_rows > 0 {
        let message = format!("the view has no row for {without_rows} of the {documents} documents");
        let hint = "If they write another prefix than the path does, write *:name, or declare the prefix.";
        report::notice(&message, Some(&format!("They have no match for \"{rows}\".")), hint);
    }
    if view.left_out > 0 {
        let message = format!("the view leaves out the rarest values, because it can have only {MOST_COLUMNS} columns");
        let detail = format!("Paths without a column: {}.", view.left_out);
        report::notice(&message, Some(&detail), "Give a narrower path as the argument \"rows\".");
    }
    return_text(&view.sql(&Server { schema })?)
}

/// Also gives the table's schema.
fn source(call: &Call) -> Result<(Source, Oid)> {
    let table = call.oid(0);
    let column = call.cstring(1)?.into_owned();
    let Some(names::Relation { name, schema }) = names::of_relation(table)? else {
        let message = format!("relation with OID {} does not exist", u32::from(table));
        return Err(Report::new(ERRCODE_UNDEFINED_TABLE, message, "Give the name of a table or a view."));
    };
    let Some(column_type) = names::type_of_column(table, &column)? else {
        let message = format!("column \"{column}\" of relation \"{name}\" does not exist");
        return Err(Report::new(
            ERRCODE_UNDEFINED_COLUMN,
            message,
            "Give its name as it is spelled, without double quotes.",
        ));
    };
    if !catalog::is_xmlb(column_type) {
        let message = format!("column \"{column}\" is of type {}, not xmlb", names::of_type(column_type)?);
        return Err(Report::new(ERRCODE_DATATYPE_MISMATCH, message, "Convert it, or make a view that casts it."));
    }
    let source = Source {
        extension_schema: names::of_schema(call.schema())?,
        schema: names::of_schema(schema)?,
        table: name,
        keys: keys(table, &column)?,
        column,
        rows: call.optional_text(ROWS_ARGUMENT)?.unwrap_or_default(),
    };
    Ok((source, schema))
}

fn keys(table: Oid, documents: &str) -> xmlb_model::Result<Vec<String>> {
    let table_id = [Argument::Integer(u32::from(table).into())];
    let found = spi::run(PRIMARY_KEY, Visibility::Statement, &table_id, |row| {
        Ok(encoding::from_database(&row.bytes(0)?)?.into_owned())
    })?;
    if found.is_empty() && documents != USUAL_KEY && names::type_of_column(table, USUAL_KEY)?.is_some() {
        return Ok(vec![USUAL_KEY.into()]);
    }
    found.into_iter().collect()
}

#[derive(Default)]
struct Survey {
    /// Of the rows.
    profile: Profile,
    documents: u64,
    without_rows: u64,
}

fn survey(call: &Call, source: &Source) -> Result<Survey> {
    let column = names::identifier(&source.column)?;
    let query =
        format!("SELECT {column} FROM {}.{}", names::identifier(&source.schema)?, names::identifier(&source.table)?);
    let mut survey = Survey::default();
    let read = |bound: Bound| {
        let (rows, vars) = bound.into_targets();
        spi::each_document(&encoding::to_database(&query)?, "query", |bytes| {
            let doc = Document::open(bytes)?;
            let found = rows.select(&doc, vars, "rows")?;
            survey.documents += 1;
            survey.without_rows += u64::from(found.is_empty());
            for row in found {
                interrupts::poll();
                survey.profile.add_row(&doc, &row)?;
            }
            if survey.profile.is_empty() { rows.explain_nothing(&doc, vars) } else { Ok(()) }
        })
    };
    path::recent(&call.bytes(ROWS_ARGUMENT))?.bind(|| None, read)?;
    Ok(survey)
}

struct Server {
    /// Where the view is to be.
    schema: Oid,
}

impl Dialect for Server {
    fn identifier(&self, name: &str) -> xmlb_model::Result<String> {
        names::identifier(name)
    }

    fn fits(&self, name: &str) -> bool {
        names::fits(name)
    }

    fn is_taken(&self, name: &str) -> xmlb_model::Result<bool> {
        names::is_taken(self.schema, name)
    }

    fn type_name(&self, sql_type: SqlType) -> xmlb_model::Result<String> {
        match sql_type {
            SqlType::Text => names::of_type(pg_sys::TEXTOID),
            SqlType::Date => names::of_type(pg_sys::DATEOID),
            SqlType::Timestamptz => names::of_type(pg_sys::TIMESTAMPTZOID),
            // These are key words, which no search path changes.
            SqlType::Bigint | SqlType::Numeric | SqlType::Double | SqlType::Boolean => Ok(sql_type.name().into()),
        }
    }
}
