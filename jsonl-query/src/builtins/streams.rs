//! Builtins that control a run or give many results, and the steps that the compiler puts in.

use super::{Builtin, FILTER, VALUE, values};
use crate::recursion::{Guarded, too_deep};
use crate::session::{Jq, Session};
use crate::value::{Fallible, FilterError, Object, Val, fail};
use jaq_core::box_iter::{BoxIter, box_once};
use jaq_core::native::bome;
use jaq_core::{Cv, Exn, ValX, ValXs};
use std::iter;

/// jaq frees a path by recursion, and listing all paths takes time by the square of the depth.
pub(super) const MAX_PATH_LEN: usize = 10_000;

pub fn all() -> Vec<Builtin> {
    let nothing =
        |name| Builtin::new(name, &[], |_| Box::new(iter::empty())).with_paths(|_| Box::new(iter::empty()));
    let descent = |name| {
        Builtin::new(name, &[], |(_, input)| descend(input, usize::MAX, |value| value.clone().children()))
            .with_paths(|(_, input)| {
                descend(input, MAX_PATH_LEN, |(value, path)| {
                    let path = path.clone();
                    Ok(Box::new(
                        value.clone().entries()?.map(move |(key, child)| (child, path.clone().cons(key))),
                    ))
                })
            })
    };
    vec![
        nothing("empty"),
        nothing("!none"),
        descent("recurse"),
        descent("!descend"),
        function!("error", |input| Err(FilterError::new(input)))
            .with_paths(|(_, (input, _))| box_once(Err(FilterError::new(input).into()))),
        function!("null", |_| Ok(Val::Null)),
        function!("!null", |_| Ok(Val::Null)),
        function!("true", |_| Ok(true.into())),
        function!("false", |_| Ok(false.into())),
        function!("not", |input| Ok((!input.is_true()).into())),
        function!("type", |input| Ok(input.kind().name().into())),
        Builtin::new("range", &[VALUE, VALUE, VALUE], range),
        Builtin::new("!guard", &[], |(context, input)| {
            box_once(context.data().state.count_iteration().map(|()| input))
        })
        .with_paths(|(context, input)| {
            let state = context.data().state;
            let is_too_long = input.1.get(MAX_PATH_LEN).is_some();
            box_once(if is_too_long {
                Err(state.stop(too_deep()))
            } else {
                state.count_iteration().map(|()| input)
            })
        })
        .single(),
        Builtin::new("!recurse", &[FILTER], |(mut context, input)| {
            let (filter, context) = context.pop_fun();
            Box::new(Guarded::new(context.data().state, context.clone(), || filter.run((context, input))))
        })
        .with_paths(|(mut context, input)| {
            let (filter, context) = context.pop_fun();
            Box::new(Guarded::new(context.data().state, context.clone(), || filter.paths((context, input))))
        })
        .single(),
        Builtin::new("!lookahead", &[FILTER], |(mut context, input)| {
            let (filter, context) = context.pop_fun();
            let mut results = filter.run((context, input));
            match results.next() {
                Some(Ok(first)) => match results.next() {
                    Some(second) => Box::new([Ok(first), second].into_iter().chain(results)),
                    None => box_once(Ok(first)),
                },
                none_or_error => Box::new(none_or_error.into_iter()),
            }
        }),
        Builtin::new("!last", &[FILTER], |(mut context, input)| {
            let (filter, context) = context.pop_fun();
            box_once(filter.run((context, input)).try_fold(Val::Null, |_, result| result))
        })
        .with_paths(|(mut context, input)| {
            let (filter, context) = context.pop_fun();
            let none = (Val::Null, input.1.clone());
            box_once(filter.paths((context, input)).try_fold(none, |_, result| result))
        }),
        function!("!keys", session, |_, list| Ok(session.state.key_lists[index(&list)].clone())),
        function!("!get", session, |input, list| input.at_path(key_list(session, &list))).with_paths(
            |(mut context, (input, path))| {
                let list = context.pop_var();
                let keys = key_list(context.data(), &list);
                let path = keys.iter().fold(path, |path, key| path.cons(key.clone()));
                box_once(input.at_path(keys).map(|found| (found, path)).map_err(Exn::from))
            },
        ),
        function!("!object", session, |input, list| {
            let keys = key_list(session, &list).iter().filter_map(Val::as_str).cloned();
            Ok(Object::from_iter(keys.zip(input.into_vec().unwrap_or_default())).into())
        }),
    ]
}

fn index(list: &Val) -> usize {
    list.as_float().unwrap_or_default() as usize
}

fn key_list<'a>(session: &Session<'a>, list: &Val) -> &'a [Val] {
    if let Val::Array(keys) = &session.state.key_lists[index(list)] { keys } else { &[] }
}

fn range<'a>((mut context, _): Cv<'a, Jq>) -> ValXs<'a, Val> {
    let state = context.data().state;
    let [Some(start), Some(end), Some(step)] = values(&mut context).map(|bound| bound.as_float()) else {
        return bome(fail("Range bounds must be numeric"));
    };
    let numbers = iter::successors(Some(start), move |number| Some(number + step));
    let numbers = numbers.take_while(move |&number| step > 0.0 && number < end || step < 0.0 && number > end);
    Box::new(numbers.map(move |number| state.count_iteration().map(|()| number.into())))
}

trait HasValue {
    fn value(&self) -> &Val;
}

impl HasValue for Val {
    fn value(&self) -> &Val {
        self
    }
}

impl<P> HasValue for (Val, P) {
    fn value(&self) -> &Val {
        &self.0
    }
}

/// `..`, with a list instead of recursion, so that any depth works.
fn descend<'a, T: HasValue + 'a>(
    root: T,
    deepest: usize,
    children: impl Fn(&T) -> Fallible<BoxIter<'a, T>> + 'a,
) -> ValXs<'a, T, Val> {
    let mut open = vec![box_once(root)];
    let visit = move || -> Option<ValX<'a, T, Val>> {
        loop {
            let Some(item) = open.last_mut()?.next() else {
                open.pop();
                continue;
            };
            if open.len() - 1 > deepest {
                open.clear();
                return Some(Err(FilterError::str("Path too deep").into()));
            }
            if matches!(item.value(), Val::Array(_) | Val::Object(_) | Val::Parsed(_)) {
                open.extend(children(&item));
            }
            return Some(Ok(item));
        }
    };
    Box::new(iter::from_fn(visit))
}
