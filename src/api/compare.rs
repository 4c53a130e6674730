//! Equality, order and hashing, all by canonical form.

use std::cmp::Ordering;

use pgrx::pg_sys::Datum;
use xmlb_core::render;
use xmlb_core::value::Document;

use crate::pg::call::{Answer, Call, sql_functions};

sql_functions! {
    xmlb_cmp => |call| compare(call, |order| order as i32),
    xmlb_eq => |call| compare(call, Ordering::is_eq),
    xmlb_ne => |call| compare(call, Ordering::is_ne),
    xmlb_lt => |call| compare(call, Ordering::is_lt),
    xmlb_le => |call| compare(call, Ordering::is_le),
    xmlb_gt => |call| compare(call, Ordering::is_gt),
    xmlb_ge => |call| compare(call, Ordering::is_ge),
    // With seed 0, the low half of the extended hash must be the plain one.
    xmlb_hash => |call| Ok(Some((render::hash(&Document::open(&call.bytes(0))?, 0)? as i32).into())),
    xmlb_hash_extended => |call| {
        let seed = call.int8(1) as u64;
        Ok(Some((render::hash(&Document::open(&call.bytes(0))?, seed)? as i64).into()))
    },
}

fn compare<T: Into<Datum>>(call: &Call, answer: impl FnOnce(Ordering) -> T) -> Answer {
    let left = call.bytes(0);
    let right = call.bytes(1);
    let order = if *left == *right {
        Ordering::Equal
    } else {
        render::compare(&Document::open(&left)?, &Document::open(&right)?)?
    };
    Ok(Some(answer(order).into()))
}
