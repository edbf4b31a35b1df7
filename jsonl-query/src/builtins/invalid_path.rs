//! The error for a computed value in a path expression, in jq's words.

use super::{Builtin, values};
use crate::value::{Fallible, Val, fail};
use jaq_core::box_iter::box_once;

/// `!computed(value; access)` is `value`, and an error where its path is asked for. `access` is what is done to it
/// next: `[key]` for indexing, `[]` for iterating, and null for nothing.
pub fn all() -> Vec<Builtin> {
    vec![function!("!computed", |_, value, _access| Ok(value)).with_paths(|(mut context, _)| {
        let [value, access] = values(&mut context);
        box_once(invalid_path(&value, &access).map_err(Into::into))
    })]
}

fn invalid_path<T>(value: &Val, access: &Val) -> Fallible<T> {
    match access.to_array().as_ref().map(|keys| keys.first()) {
        None => fail(format_args!("Invalid path expression with result {value}")),
        Some(None) => fail(format_args!("Invalid path expression near attempt to iterate through {value}")),
        Some(Some(key)) => {
            fail(format_args!("Invalid path expression near attempt to access element {key} of {value}"))
        }
    }
}
