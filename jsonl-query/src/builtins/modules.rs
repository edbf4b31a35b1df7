//! Builtins that tell of modules.

use super::Builtin;
use crate::compile::describe_module;
use crate::value::{Val, fail};

pub fn all() -> Vec<Builtin> {
    vec![
        function!("modulemeta", session, |input| {
            let Some(name) = input.as_str() else {
                return fail("modulemeta input module name must be a string");
            };
            describe_module(name, session.state.loader.as_deref()).or_else(fail)
        }),
        function!("get_search_list", session, |_| {
            let folders = session.state.loader.iter().flat_map(|loader| loader.search_list());
            Ok(folders.map(|folder| Val::from(&*folder.to_string_lossy())).collect())
        }),
    ]
}
