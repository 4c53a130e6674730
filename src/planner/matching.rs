//! Answers the planner about `@@`, `xmlb_match` and `xpath_exists`: how many rows match, what a call costs, and
//! which operator of the index can stand for a call.

use std::ffi::CStr;
use std::ptr::null_mut;

use pgrx::IntoDatum;
use pgrx::pg_sys::{self, Datum, Node, NodeTag, Oid, PlannerInfo};
use xmlb_core::gin::Coverage;

use super::statistics::Column;
use crate::args::path;
use crate::gin::{Query, Question, Strategy};
use crate::native;
use crate::pg::array::Array;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::catalog::type_named;
use crate::pg::nodes::{self, arguments, constant, has_type, items, list};
use crate::pg::palloc;
use crate::pg::varlena::Varlena;

sql_functions! {
    xmlb_match_support => |call| support(call, Arguments::of_match),
    xmlb_xpath_exists_support => |call| support(call, Arguments::of_xpath_exists),
    xmlb_native_exists_support => |call| support(call, Arguments::of_native_exists),
    xmlb_match_selectivity => operator_selectivity,
}

/// For a path that is not known yet: PostgreSQL's guess for an equality.
const UNKNOWN_SELECTIVITY: f64 = 0.005;
const BOUND_PATH: &CStr = c"xmlb_bound_path";
/// The cost of a call in units of `cpu_operator_cost`, which stands for about 10 ns: to start, and for a stored byte.
const CALL_COST: f64 = 25.0;
const BYTE_COST: f64 = 0.1;

/// The expressions that a call or an operator is given. They are the planner's, and outlive the request.
struct Arguments {
    doc: *mut Node,
    path: *mut Node,
    vars: Option<*mut Node>,
    strategy: Strategy,
}

/// `None` unless the expressions have the types of our own function's arguments. The schema is the extension's.
/// Each must be a live expression.
type Reader = unsafe fn(&[*mut Node], Oid) -> Option<Arguments>;

impl Arguments {
    /// # Safety
    /// As for a [`Reader`].
    unsafe fn of_match(list: &[*mut Node], schema: Oid) -> Option<Self> {
        let (&[doc, path], rest) = list.split_first_chunk()?;
        let vars = rest.first().copied();
        // SAFETY: they are expressions.
        let fits = unsafe {
            has_type(doc, type_named(c"xmlb", schema))
                && has_type(path, pg_sys::TEXTOID)
                && vars.is_none_or(|vars| has_type(vars, pg_sys::JSONBOID))
        };
        fits.then_some(Self { doc, path, vars, strategy: Strategy::Match })
    }

    /// The index ignores namespaces, so it needs no third argument.
    ///
    /// # Safety
    /// As for a [`Reader`].
    unsafe fn of_xpath_exists(list: &[*mut Node], schema: Oid) -> Option<Self> {
        let &[path, doc] = list.first_chunk()?;
        // SAFETY: they are expressions.
        let fits =
            unsafe { has_type(doc, type_named(c"xmlb", schema)) && has_type(path, type_named(c"xmlb_path", schema)) };
        fits.then_some(Self { doc, path, vars: None, strategy: Strategy::Exists })
    }

    /// Also `None` unless the index is sure to find each row that libxml2 would, which takes a known path.
    ///
    /// # Safety
    /// As for a [`Reader`].
    unsafe fn of_native_exists(list: &[*mut Node], schema: Oid) -> Option<Self> {
        let (&[path, doc], rest) = list.split_first_chunk()?;
        let types = [pg_sys::TEXTOID, type_named(c"xmlb", schema), pg_sys::TEXTARRAYOID];
        // SAFETY: they are expressions, and each constant is read as the type that it has. `xmlb_path` is stored as text.
        unsafe {
            if !native::setting::is_on() || !nodes::have_types(list, types.get(..list.len())?) {
                return None;
            }
            let text = constant(path)??;
            let namespaces = match rest {
                [array] => Some(Array::new(Varlena::new(constant(*array)??))),
                _ => None,
            };
            native::calls::compile(&Varlena::new(text).detoast(), namespaces.as_ref())
                .filter(|it| !it.reads_numbers())?;
            let path = pg_sys::makeConst(type_named(c"xmlb_path", schema), -1, Oid::INVALID, -1, text, false, false);
            Some(Self { doc, path: path.cast(), vars: None, strategy: Strategy::Exists })
        }
    }

    /// Any role can give our estimator to an operator of its own, with operands of any type.
    ///
    /// # Safety
    /// As for a [`Reader`].
    unsafe fn of_operator(list: &[*mut Node], schema: Oid) -> Option<Self> {
        let &[doc, right] = list else { return None };
        // SAFETY: the operands are expressions, and so are the fields of a row.
        unsafe {
            if has_type(right, pg_sys::TEXTOID) {
                return Self::of_match(list, schema);
            }
            if !has_type(right, type_named(BOUND_PATH, schema)) {
                return Self::of_xpath_exists(&[right, doc], schema);
            }
            match nodes::cast::<pg_sys::RowExpr>(right).map(|row| items(row.args)) {
                Some(fields) => Self::of_match(&[&[doc], &fields[..]].concat(), schema),
                None => has_type(doc, type_named(c"xmlb", schema)).then_some(Self {
                    doc,
                    path: right,
                    vars: None,
                    strategy: Strategy::MatchWithVars,
                }),
            }
        }
    }

    /// # Safety
    /// `root` and the expressions are those of one request.
    unsafe fn selectivity(&self, root: *mut PlannerInfo, relation: i32) -> f64 {
        // SAFETY: each constant has the type that its place in the call gives it.
        unsafe {
            let known = |expr| constant(pg_sys::estimate_expression_value(root, expr));
            let query = match (known(self.path), self.vars.map(known)) {
                (Some(None), _) | (_, Some(Some(None))) => None,
                (None, _) => return UNKNOWN_SELECTIVITY,
                (Some(Some(operand)), None) => Query::new(operand, self.strategy),
                (Some(Some(path)), Some(vars)) => {
                    let given = |vars: Datum| Question::Match { vars: Some(Varlena::new(vars)) };
                    let question = vars.flatten().map_or(Question::MatchWithUnknownVars, given);
                    Some(Query { path: Varlena::new(path), question })
                }
            };
            let Some(query) = query else { return 0.0 };
            let column = Column::examine(root, self.doc, relation);
            let statistics = column.statistics();
            let matching = query.with_requirement(&Coverage::default(), |it| it.selectivity(statistics.as_deref()));
            // A bad path is the executor's to report.
            matching.unwrap_or(UNKNOWN_SELECTIVITY) * (1.0 - column.null_fraction())
        }
    }

    /// `None` leaves the cost that the function declares.
    ///
    /// # Safety
    /// As for [`Self::selectivity`], but `root` may be NULL, or not have its relations yet.
    unsafe fn cost(&self, root: *mut PlannerInfo) -> Option<f64> {
        // SAFETY: the column is examined only once its table is known to have been set up.
        unsafe {
            let var: &pg_sys::Var = nodes::cast(self.doc)?;
            if root.is_null() || var.varlevelsup != 0 {
                return None;
            }
            nodes::planned_table(root, var.varno)?;
            Some((CALL_COST + BYTE_COST * Column::examine(root, self.doc, 0).mean_size()?) * pg_sys::cpu_operator_cost)
        }
    }

    /// # Safety
    /// The expressions are those of the request.
    unsafe fn index_condition(
        &self,
        request: &pg_sys::SupportRequestIndexCondition,
        schema: Oid,
    ) -> Option<*mut pg_sys::Expr> {
        // SAFETY: the request describes an index column, and the operand is built with the operator's own type.
        unsafe {
            let is_fixed = |expr| pg_sys::is_pseudo_constant_for_index(request.root, expr, request.index);
            let on_doc = arguments(request.node)?.get(request.indexarg as usize) == Some(&self.doc);
            if (*request.index).relam != pg_sys::GIN_AM_OID || !on_doc || !is_fixed(self.path) {
                return None;
            }
            let is_plain = |path| {
                path::recent(&Varlena::new(path).detoast()).is_ok_and(
                    |it| matches!(it.expression(), path::Expression::XPath(path) if path.variables().is_empty()),
                )
            };
            let (strategy, operand) = match self.vars {
                Some(vars) if !constant(self.path).flatten().is_some_and(is_plain) => {
                    let row_type = type_named(BOUND_PATH, schema);
                    (Strategy::MatchWithVars, is_fixed(vars).then(|| row(row_type, [self.path, vars]))?)
                }
                _ => (self.strategy, self.path),
            };
            let left_type = *(*request.index).opcintype.add(request.indexcol as usize);
            let right_type = pg_sys::exprType(operand);
            let operator = pg_sys::get_opfamily_member(request.opfamily, left_type, right_type, strategy as i16);
            let left = self.doc.cast();
            let right = operand.cast();
            let collation = request.indexcollation;
            (operator != pg_sys::InvalidOid).then(|| {
                pg_sys::make_opclause(operator, pg_sys::BOOLOID, false, left, right, pg_sys::InvalidOid, collation)
            })
        }
    }
}

fn support(call: &Call, read: Reader) -> Answer {
    let request = call.datum(0).cast_mut_ptr::<Node>();
    // SAFETY: the argument is a request, and its parts are the planner's.
    let answer: Option<*mut Node> = unsafe {
        let read = |list: Vec<*mut Node>| read(&list, call.schema());
        if let Some(asked) = nodes::cast_mut::<pg_sys::SupportRequestSelectivity>(request) {
            let given = read(items(asked.args)).filter(|_| !asked.is_join);
            asked.selectivity =
                given.map_or(UNKNOWN_SELECTIVITY, |given| given.selectivity(asked.root, asked.varRelid));
            Some(request)
        } else if let Some(asked) = nodes::cast_mut::<pg_sys::SupportRequestCost>(request) {
            arguments(asked.node).and_then(|given| read(given)?.cost(asked.root)).map(|cost| {
                asked.startup = 0.0;
                asked.per_tuple = cost;
                request
            })
        } else if let Some(asked) = nodes::cast::<pg_sys::SupportRequestIndexCondition>(request) {
            // The server presets the request's `lossy` flag, so the original call rechecks each row.
            let condition = arguments(asked.node).and_then(|given| read(given)?.index_condition(asked, call.schema()));
            condition.map(|condition| list(&[condition.cast()]).cast())
        } else {
            None
        }
    };
    Ok(Some(answer.unwrap_or(null_mut()).into()))
}

/// `(root, operator, arguments, relation)`
fn operator_selectivity(call: &Call) -> Answer {
    // SAFETY: these are the arguments of an estimator.
    let selectivity = unsafe {
        let operands = Arguments::of_operator(&items(call.datum(2).cast_mut_ptr()), call.schema());
        operands.map(|operands| operands.selectivity(call.datum(0).cast_mut_ptr(), call.int4(3)))
    };
    Ok(selectivity.unwrap_or(UNKNOWN_SELECTIVITY).into_datum())
}

/// `ROW(fields)::row_type`
fn row(row_type: Oid, fields: [*mut Node; 2]) -> *mut Node {
    let row = pg_sys::RowExpr {
        xpr: pg_sys::Expr { type_: NodeTag::T_RowExpr },
        args: list(&fields),
        row_typeid: row_type,
        row_format: pg_sys::CoercionForm::COERCE_EXPLICIT_CAST,
        colnames: null_mut(),
        location: -1,
    };
    palloc::copy(&[row]).cast()
}
