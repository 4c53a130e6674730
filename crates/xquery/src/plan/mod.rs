//! Rewrites a query to do less work.
//!
//! As the standard allows, a rewritten query may not raise an error that lay in work which it now skips.

mod implied;
mod loops;
mod paths;

use xmlb_model::cancel;

pub use implied::ImpliedPath;

use crate::expr::Expr;
use crate::query::Query;

pub fn optimize(query: &mut Query) {
    let functions = query.functions.iter_mut().map(|function| &mut function.body);
    let values = query.globals.iter_mut().chain(&mut query.context).filter_map(|global| global.value.as_mut());
    for body in functions.chain(values).chain([&mut query.main]) {
        bottom_up(&mut body.expr, paths::simplify);
        loops::hoist_and_join(body);
        bottom_up(&mut body.expr, paths::find_plain_start);
    }
}

fn bottom_up(expr: &mut Expr, rewrite: fn(&mut Expr)) {
    cancel::poll();
    expr.args.iter_mut().for_each(|arg| bottom_up(arg, rewrite));
    rewrite(expr);
}
