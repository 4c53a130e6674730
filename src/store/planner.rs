//! What the planner is told about the store's views.

mod loops;

use pgrx::pg_sys::{self, BYTEAOID, INT4OID, INT8OID, JoinType, List, Node, NodeTag, Oid, PlannerInfo, RelOptInfo};
use pgrx::{PgList, is_a};

use super::spi::Argument::Integer;
use super::spi::{self, Sight};
use super::tables::counts;
use crate::call::{Answer, Call, sql_functions};

sql_functions! {
    xmlstore_unpack_support => unpack_support,
    xmlstore_position_joinsel => position_join_selectivity,
}

const POSITIONS: &[Oid] = &[BYTEAOID, BYTEAOID];

/// Any role can attach an estimator to an operator of its own, so each checks what it is given.
///
/// # Safety
/// `operands` is a list of expressions.
unsafe fn has_types(operands: *mut List, types: &[Oid]) -> bool {
    // SAFETY: `exprType` takes any expression.
    unsafe {
        PgList::<Node>::from_pg(operands).iter_ptr().map(|operand| pg_sys::exprType(operand)).eq(types.iter().copied())
    }
}

/// # Safety
/// `root` is a query that is being planned.
unsafe fn table(root: *mut PlannerInfo, index: i32) -> Option<&'static RelOptInfo> {
    // SAFETY: the array has this size, and an entry that is no table is null.
    unsafe {
        let is_listed = (0..(*root).simple_rel_array_size).contains(&index);
        is_listed.then(|| (*(*root).simple_rel_array.add(index as usize)).as_ref())?
    }
}

/// The table that an argument is a column of, and the one value that the query allows for it.
///
/// # Safety
/// `argument` is an integer expression of the query that `root` plans.
unsafe fn known_value(root: *mut PlannerInfo, argument: *mut Node) -> (Option<&'static RelOptInfo>, Option<i64>) {
    // SAFETY: each node is cast only after its tag is checked.
    unsafe {
        let constant = |node: *mut Node| {
            let node = pg_sys::estimate_expression_value(root, node);
            let constant = is_a(node, NodeTag::T_Const).then(|| &*node.cast::<pg_sys::Const>())?;
            let is_integer = [INT8OID, INT4OID, pg_sys::INT2OID].contains(&constant.consttype);
            (is_integer && !constant.constisnull).then(|| constant.constvalue.value() as i64)
        };
        let column = is_a(argument, NodeTag::T_Var).then(|| &*argument.cast::<pg_sys::Var>());
        let Some(column) = column.filter(|column| column.varlevelsup == 0) else {
            return (None, constant(argument));
        };
        let classes = PgList::<pg_sys::EquivalenceClass>::from_pg((*root).eq_classes);
        let value = classes.iter_ptr().find_map(|class| {
            let members = PgList::<pg_sys::EquivalenceMember>::from_pg((*class).ec_members);
            let all: Vec<_> = members.iter_ptr().map(|member| (*member).em_expr.cast::<Node>()).collect();
            all.iter()
                .any(|&member| pg_sys::equal(member.cast(), argument.cast()))
                .then(|| all.into_iter().find_map(constant))?
        });
        (table(root, column.varno), value)
    }
}

/// How many rows `unpack_paths(document)` and `unpack_nodes(document, stream, labels)` return.
fn unpack_support(call: &Call) -> Answer {
    let request = call.datum(0).cast_mut_ptr::<Node>();
    // SAFETY: the argument is a planner request, which is cast only after its tag is checked. So is its node.
    let (request, arguments) = unsafe {
        let request =
            is_a(request, NodeTag::T_SupportRequestRows).then(|| &mut *request.cast::<pg_sys::SupportRequestRows>());
        let is_usable = |request: &&mut pg_sys::SupportRequestRows| {
            !request.root.is_null() && is_a(request.node, NodeTag::T_FuncExpr)
        };
        let Some(request) = request.filter(is_usable).filter(|_| pg_sys::ActiveSnapshotSet()) else {
            return Ok(Some(pg_sys::Datum::null()));
        };
        let arguments = (*request.node.cast::<pg_sys::FuncExpr>()).args;
        if !has_types(arguments, &[INT8OID]) && !has_types(arguments, &[INT8OID, INT4OID, BYTEAOID]) {
            return Ok(Some(pg_sys::Datum::null()));
        }
        let arguments = PgList::<Node>::from_pg(arguments);
        let arguments: Vec<_> =
            arguments.iter_ptr().take(2).map(|argument| known_value(request.root, argument)).collect();
        (request, arguments)
    };
    // The planner multiplies the answer by its own guess at the rows of the table, which may be far off.
    let guessed = arguments[0].0.map_or(1.0, |table| table.rows);
    let (sql, values) = match arguments[..] {
        [(_, Some(document))] => (counts::PATHS_OF_DOCUMENT, vec![Integer(document)]),
        [_] => (counts::PATHS_OF_SOME, vec![]),
        [(_, Some(document)), (_, Some(path))] => (counts::NODES_OF_PATH, vec![Integer(document), Integer(path)]),
        [(_, Some(document)), _] => (counts::NODES_OF_DOCUMENT, vec![Integer(document)]),
        _ => (counts::ENTRIES_OF_SOME, vec![]),
    };
    let found = spi::run(sql, Sight::Caller, &values, |row| row.integer(0))?;
    let shared_by = if found.len() < counts::SAMPLE { guessed.max(found.len() as f64) } else { found.len() as f64 };
    request.rows = (found.iter().sum::<i64>() as f64 / shared_by.max(1.0)).max(1.0);
    Ok(Some(std::ptr::from_mut(request).into()))
}

/// A join on positions gives between as many rows as one side and as the other. Taking the geometric mean keeps the
/// guesses from growing with each step, until the server compiles a query that would run in a millisecond.
fn position_join_selectivity(call: &Call) -> Answer {
    // SAFETY: the arguments are those of a join estimator: the query, the operator, its arguments and the join.
    let selectivity = unsafe {
        let (root, sides) = (call.datum(0).cast_mut_ptr(), call.datum(2).cast_mut_ptr());
        let join = call.datum(4).cast_mut_ptr::<pg_sys::SpecialJoinInfo>().as_ref();
        let Some(join) = join.filter(|_| has_types(sides, POSITIONS)) else {
            return Ok(Some(pg_sys::DEFAULT_EQ_SEL.to_bits().into()));
        };
        if let Some(estimator) = (*call.0).flinfo.as_ref() {
            loops::avoid_for(estimator.fn_oid);
        }
        let rows = |side: *mut Node| {
            let mut index = 0;
            let is_one_table = pg_sys::bms_get_singleton_member(pg_sys::pull_varnos(root, side), &mut index);
            let table = table(root, index).filter(|_| is_one_table);
            table.map_or(pg_sys::DEFAULT_NUM_DISTINCT.into(), |table| table.rows)
        };
        let pairs: f64 = PgList::<Node>::from_pg(sides).iter_ptr().map(rows).product();
        match join.jointype {
            JoinType::JOIN_SEMI | JoinType::JOIN_ANTI => 0.5,
            _ => 1.0 / pairs.max(1.0).sqrt(),
        }
    };
    Ok(Some(selectivity.to_bits().into()))
}
