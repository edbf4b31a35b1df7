//! The builtins: jaq's where they give jq's results, and ours where jaq lacks them or differs.
//!
//! Names that start with `!` cannot be typed; the compiler puts them in. Those with `_` serve `defs.jq`.

/// A builtin with exactly one result, whose arguments are values.
macro_rules! function {
    ($name:literal, |$input:pat_param $(, $argument:ident)*| $body:expr) => {
        function!($name, _session, |$input $(, $argument)*| $body)
    };
    ($name:literal, $session:ident, |$input:pat_param $(, $argument:ident)*| $body:expr) => {
        $crate::builtins::Builtin::new($name, &[$(function!(@value $argument)),*], |(mut context, input)| {
            let $session = *context.data();
            let [$($argument),*] = $crate::builtins::values(&mut context);
            let body = move |$input: Val| -> $crate::value::Fallible { $body };
            jaq_core::native::bome(body(input))
        })
        .single()
    };
    (@value $argument:ident) => {
        $crate::builtins::VALUE
    };
}

mod collections;
mod formats;
mod invalid_path;
mod modules;
mod numbers;
mod process;
mod regex;
mod sorting;
mod streams;
mod strings;
mod time;
mod updates;

pub use collections::{contains, from_entries};
pub use formats::Row;
pub use regex::Regexes;
pub use sorting::NOT_SORTABLE;

use super::session::Jq;
use super::value::Val;
use jaq_core::load::parse::Def;
use jaq_core::{Bind, Ctx, Native, PathsPtr, RunPtr};
use std::collections::BTreeSet;

const VALUE: Bind = Bind::Var(());
const FILTER: Bind = Bind::Fun(());

/// jaq's natives that give one result.
const JAQ_FUNCTIONS: &str = "acos acosh asin asinh atan atan2 atanh cbrt copysign cos cosh erf erfc exp exp10 exp2 \
    expm1 fabs fdim fma fmax fmin fmod frexp hypot ilogb j0 j1 jn ldexp lgamma log log10 log1p log2 modf nextafter \
    pow remainder rint scalbln sin sinh sqrt tan tanh tgamma trunc y0 y1 yn now fromdateiso8601 ";
/// jaq's other natives, and the names that they get.
const JAQ_STREAMS: [(&str, &str); 6] = [
    ("path", "path"),
    ("path", "!path"),
    ("first", "first"),
    ("last", "last"),
    ("limit", "_limit"),
    ("skip", "_skip"),
];
/// jaq's definitions, at every arity that `defs.jq` and the natives leave open.
const JAQ_DEFINITIONS: &str = "select map map_values repeat recurse while until first last nth isempty all any \
    with_entries values nulls booleans numbers finites normals strings arrays objects iterables scalars isfinite \
    fromdate logb significand drem nexttoward scalb";

pub struct Builtin {
    pub name: &'static str,
    pub parameters: Box<[Bind]>,
    pub native: Native<Jq>,
    /// It gives exactly one result, or an error, if each of its arguments does.
    pub is_single: bool,
    /// It may stand in a path expression.
    pub has_paths: bool,
}

impl Builtin {
    fn new(name: &'static str, parameters: &[Bind], run: RunPtr<Jq>) -> Self {
        Builtin {
            name,
            parameters: parameters.into(),
            native: Native::<Jq>::new(run),
            is_single: false,
            has_paths: false,
        }
    }

    fn single(self) -> Self {
        Builtin { is_single: true, ..self }
    }

    /// Allows it in a path expression.
    fn with_paths(self, paths: PathsPtr<Jq>) -> Self {
        Builtin { native: self.native.with_paths(paths), has_paths: true, ..self }
    }
}

/// The last `N` arguments, which are values.
fn values<const N: usize>(context: &mut Ctx<'_, Jq>) -> [Val; N] {
    let mut values = std::array::from_fn(|_| context.pop_var());
    values.reverse();
    values
}

pub fn natives() -> Vec<Builtin> {
    let ours = [
        collections::all,
        formats::all,
        invalid_path::all,
        modules::all,
        numbers::all,
        process::all,
        regex::all,
        sorting::all,
        streams::all,
        strings::all,
        time::all,
    ];
    let mut natives: Vec<_> = ours.into_iter().flat_map(|all| all()).chain(updates::all()).collect();
    let mut streams = JAQ_STREAMS.to_vec();
    // jaq's natives cannot be cloned, and `path` is needed twice.
    for (name, parameters, native) in
        jaq_core::funs::<Jq>().chain(jaq_core::funs::<Jq>()).chain(jaq_std::funs::<Jq>())
    {
        if let Some(index) = streams.iter().position(|stream| stream.0 == name) {
            let has_paths = name != "path";
            natives.push(Builtin {
                name: streams.remove(index).1,
                parameters,
                native,
                is_single: false,
                has_paths,
            });
        } else if JAQ_FUNCTIONS.split(' ').any(|wanted| wanted == name) {
            natives.push(Builtin { name, parameters, native, is_single: true, has_paths: false });
        }
    }
    natives
}

/// The builtins that are written in jq's language. Of two with one name and arity, the first counts.
pub fn definitions() -> Vec<Def<&'static str>> {
    let mut definitions =
        jaq_core::load::parse(include_str!("defs.jq"), |parser| parser.defs()).expect("defs.jq is valid");
    let is_wanted = |definition: &Def| JAQ_DEFINITIONS.split(' ').any(|wanted| wanted == definition.name);
    definitions.extend(jaq_core::defs().chain(jaq_std::defs()).filter(is_wanted));
    definitions
}

/// Each builtin that users may call, as `name/arity`.
fn signatures() -> BTreeSet<String> {
    let natives = natives().into_iter().map(|native| (native.name, native.parameters.len()));
    let all =
        natives.chain(definitions().into_iter().map(|definition| (definition.name, definition.args.len())));
    all.filter(|(name, _)| name.starts_with(char::is_alphabetic))
        .map(|(name, arity)| format!("{name}/{arity}"))
        .collect()
}
