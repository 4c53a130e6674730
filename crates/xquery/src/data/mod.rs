//! What queries work on: items, sequences of them, and the nodes of stored and of constructed trees.

mod array;
mod builder;
mod built;
mod function;
mod item;
mod map;
mod node;
mod sequence;

pub use array::Array;
pub use builder::{Builder, Copying};
pub use function::Function;
pub use item::Item;
pub use map::{Map, SameKey};
pub(crate) use node::unique_number;
pub use node::{Node, Source, Test};
pub use sequence::Sequence;

use xmlb_model::{Error, ErrorKind, Result};

/// Dropping, comparing and printing recurse on maps, arrays and functions that hold each other.
const MOST_NESTED: u32 = 1000;

/// The nesting of a map, an array or a function that holds something `inner` deep.
fn nesting_around(inner: u32) -> Result<u32> {
    if inner >= MOST_NESTED {
        let cause = format!("maps, arrays and functions are nested more than {MOST_NESTED} deep");
        return Err(Error::new(ErrorKind::TooDeep, cause));
    }
    Ok(inner + 1)
}
