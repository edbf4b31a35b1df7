//! Builtins that reach outside the value: further inputs, the environment, standard error, halting.

use super::{Builtin, VALUE};
use crate::query::session::{Session, Stop};
use crate::query::value::{Fault, Object, Val};
use jaq_core::ValX;
use jaq_core::box_iter::box_once;
use jaq_core::native::bome;
use std::io::{self, IsTerminal, Write};

pub fn all() -> Vec<Builtin> {
    vec![
        Builtin::new("inputs", &[], |(context, _)| {
            let session = *context.data();
            Box::new(std::iter::from_fn(move || next_input(session)))
        }),
        Builtin::new("input", &[], |(context, _)| {
            box_once(next_input(context.data()).unwrap_or_else(|| Err(Fault::str("No more inputs").into())))
        }),
        function!("input_line_number", session, |_| Ok((session.inputs.line() as i64).into())),
        function!("input_filename", session, |_| Ok(session.inputs.file())),
        function!("builtins", |_| Ok(super::signatures().into_iter().map(Val::from).collect())),
        function!("env", session, |_| Ok(session.state.environment.get_or_init(environment).clone())),
        function!("!env", session, |_| Ok(session.state.environment.get_or_init(environment).clone())),
        function!("debug", |input| Ok(debug(input)))
            .with_paths(|(_, (input, path))| box_once(Ok((debug(input), path)))),
        function!("stderr", |input| Ok(remark(input, |input| input.to_text().into()))),
        Builtin::new("halt", &[], |(context, _)| box_once(Err(context.data().state.stop(Stop::Halted(0))))),
        Builtin::new("halt_error", &[VALUE], |(mut context, input)| {
            let Some(code) = context.pop_var().as_float() else {
                return bome(input.refuse("halt_error/1: number required"));
            };
            remark(input, |input| match input.as_str() {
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

fn debug(input: Val) -> Val {
    remark(input, |input| format!("[\"DEBUG:\",{}]\n", input.to_json()))
}

/// Writes to standard error, and passes the input on. Control characters never reach a terminal.
fn remark(input: Val, text: impl FnOnce(&Val) -> String) -> Val {
    let (mut text, mut stderr) = (text(&input), io::stderr());
    if stderr.is_terminal() {
        let visible = |character: char| match character {
            '\n' | '\t' => character.to_string(),
            _ if character.is_control() => format!("\\u{:04x}", u32::from(character)),
            _ => character.to_string(),
        };
        text = text.chars().map(visible).collect();
    }
    let _ = stderr.write_all(text.as_bytes());
    input
}
