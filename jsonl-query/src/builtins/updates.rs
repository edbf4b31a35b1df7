//! Assignment and deletion. As in jq, all paths are found first, on the value as it was.

use super::streams::MAX_PATH_LEN;
use super::{Builtin, FILTER, VALUE};
use crate::session::Jq;
use crate::value::{Array, Fallible, Val, fail};
use jaq_core::box_iter::box_once;
use jaq_core::{Ctx, Cv, Exn, ValX};
use std::rc::Rc;

pub fn all() -> Vec<Builtin> {
    vec![
        function!("getpath", |input, path| input.at_path(&keys(&path)?)).with_paths(
            |(mut context, input)| {
                let follow = |keys: Rc<Array>| {
                    if input.1.iter().count() + keys.len() > MAX_PATH_LEN {
                        return fail("Path too deep");
                    }
                    keys.iter()
                        .try_fold(input, |(value, path), key| Ok((value.at(key)?, path.cons(key.clone()))))
                };
                box_once(keys(&context.pop_var()).and_then(follow).map_err(Exn::from))
            },
        ),
        function!("setpath", |mut input, path, new| input.set_path(&keys(&path)?, new).map(|()| input)),
        function!("delpaths", |input, paths| delete_listed(input, &paths)),
        function!("!delete", |input, paths| delete_listed(input, &paths)),
        Builtin::new("!assign", &[FILTER, VALUE], |arguments| box_once(assign(arguments))),
        Builtin::new("!modify", &[FILTER, FILTER], |arguments| box_once(modify(arguments))),
    ]
}

fn keys(path: &Val) -> Fallible<Rc<Array>> {
    path.to_array().map_or_else(|| fail("Path must be specified as an array"), Ok)
}

fn delete_listed(input: Val, paths: &Val) -> Fallible {
    let Some(paths) = paths.to_array() else { return fail("Paths must be specified as an array") };
    delete(input, &paths.iter().map(keys).collect::<Fallible<Vec<_>>>()?)
}

fn delete(mut input: Val, paths: &[Rc<Array>]) -> Fallible {
    input.delete_paths(paths.iter().map(|path| &path[..]).collect()).map(|()| input)
}

/// Runs the last argument, which gives paths.
fn find_paths<'a>(context: &mut Ctx<'a, Jq>, input: &Val) -> ValX<'a, Vec<Rc<Array>>, Val> {
    let (paths, context) = context.pop_fun();
    paths.run((context, input.clone())).map(|path| Ok(keys(&path?)?)).collect()
}

fn assign<'a>((mut context, mut input): Cv<'a, Jq>) -> ValX<'a, Val> {
    let new = context.pop_var();
    for path in find_paths(&mut context, &input)? {
        input.set_path(&path, new.clone())?;
    }
    Ok(input)
}

fn modify<'a>((mut context, mut input): Cv<'a, Jq>) -> ValX<'a, Val> {
    let (update, update_context) = context.pop_fun();
    let paths = find_paths(&mut context, &input)?;
    let mut emptied = Vec::new();
    let is_only_path = paths.len() == 1;
    for path in paths {
        // Taking the value out lets the update change it in place, but a later path might look for it.
        let old = if is_only_path { input.take_path(&path) } else { input.clone().at_path(&path) }?;
        match update.run((update_context.clone(), old)).next() {
            Some(new) => input.set_path(&path, new?)?,
            None => emptied.push(path),
        }
    }
    Ok(if emptied.is_empty() { input } else { delete(input, &emptied)? })
}
