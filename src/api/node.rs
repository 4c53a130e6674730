//! Input and output of `xmlb_node`. Equal handles have equal bytes, so it borrows the comparisons of `bytea`.

use pgrx::PgSqlErrorCode::ERRCODE_INVALID_TEXT_REPRESENTATION;
use xmlb_core::store::Handle;
use xmlb_model::error::excerpt;
use xmlb_model::fallible;

use crate::args::result::return_value;
use crate::pg::call::{Answer, Call, sql_functions};
use crate::pg::report::{Report, Result};
use crate::pg::{encoding, palloc};

sql_functions! {
    xmlb_node_in => |call| parse(&call.cstring(0)?),
    xmlb_node_out => |call| Ok(Some(palloc::cstring(&encoding::to_database(&print(call)?)?).into())),
    // The binary form is the text in UTF-8, so that clients need not know the stored one.
    xmlb_node_recv => |call| {
        let message = call.message(0);
        // Each invalid byte becomes three.
        fallible::check_room_if_large(3 * message.len())?;
        parse(&String::from_utf8_lossy(message))
    },
    xmlb_node_send => |call| return_value(print(call)?.as_bytes()),
}

fn parse(text: &str) -> Answer {
    fallible::check_room_if_large(text.len())?;
    return_value(&Handle::parse(text).ok_or_else(|| {
        let message = format!("invalid input syntax for type xmlb_node: \"{}\"", excerpt(text));
        Report::new(
            ERRCODE_INVALID_TEXT_REPRESENTATION,
            message,
            "A node comes from xpath_eval, and looks like 1:0:3:c0.",
        )
    })?)
}

fn print(call: &Call) -> Result<String> {
    let stored = call.bytes(0);
    fallible::check_room_if_large(2 * stored.len())?;
    Ok(Handle::unpack(&stored)?.to_string())
}
