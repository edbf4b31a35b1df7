//! Builtins that reach outside the value: further inputs, the environment, messages, halting.

use super::{Builtin, VALUE};
use crate::session::{Session, Stop};
use crate::value::{FilterError, Object, Val};
use jaq_core::ValX;
use jaq_core::box_iter::box_once;
use jaq_core::native::bome;

pub fn all() -> Vec<Builtin> {
    vec![
        Builtin::new("inputs", &[], |(context, _)| {
            let session = *context.data();
            Box::new(std::iter::from_fn(move || next_input(session)))
        }),
        Builtin::new("input", &[], |(context, _)| {
            box_once(
                next_input(context.data()).unwrap_or_else(|| Err(FilterError::str("No more inputs").into())),
            )
        }),
        function!("input_line_number", session, |_| Ok((session.inputs.line() as i64).into())),
        function!("input_filename", session, |_| Ok(session.inputs.file())),
        function!("builtins", |_| Ok(super::signatures().into_iter().map(Val::from).collect())),
        function!("env", session, |_| Ok(session.state.environment.get_or_init(environment).clone())),
        function!("!env", session, |_| Ok(session.state.environment.get_or_init(environment).clone())),
        function!("debug", session, |input| Ok(debug(session, input)))
            .with_paths(|(context, (input, path))| box_once(Ok((debug(context.data(), input), path)))),
        function!("stderr", session, |input| {
            session.state.message(|| input.to_text().into());
            Ok(input)
        }),
        Builtin::new("halt", &[], |(context, _)| box_once(Err(context.data().state.stop(Stop::Halted(0))))),
        Builtin::new("halt_error", &[VALUE], |(mut context, input)| {
            let Some(code) = context.pop_var().as_float() else {
                return bome(input.type_error("halt_error/1: number required"));
            };
            context.data().state.message(|| match input.as_str() {
                Some(text) => text.into(),
                None if input.is_null() => String::new(),
                None => format!("{}\n", input.to_json()),
            });
            box_once(Err(context.data().state.stop(Stop::Halted(code as i64 as u8))))
        }),
    ]
}

fn next_input<'a>(session: &Session<'_>) -> Option<ValX<'a, Val>> {
    session.inputs.next().map_err(|error| session.state.stop(error.into())).transpose()
}

fn environment() -> Val {
    let variables = std::env::vars_os();
    Object::from_iter(
        variables
            .map(|(name, value)| (name.to_string_lossy().into_owned(), Val::from(&*value.to_string_lossy()))),
    )
    .into()
}

fn debug(session: &Session<'_>, input: Val) -> Val {
    session.state.message(|| format!("[\"DEBUG:\",{}]\n", input.to_json()));
    input
}
