//! Turns `?//`, the choice between patterns, into `try`.

use super::build::{Syntax, array, binary, bind, call, pipe};
use super::tokens::CHOICE;
use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Pattern, Term};

type Binding<'s> = Pattern<&'s str>;

pub fn is_choice(pattern: &Binding<'_>) -> bool {
    let Pattern::Obj(entries) = pattern else { return false };
    let Some((Term::Str(_, key), _)) = entries.first() else { return false };
    matches!(key[..], [StrPart::Str(CHOICE)])
}

fn variables<'s>(pattern: &Binding<'s>) -> Vec<&'s str> {
    match pattern {
        Pattern::Var(name) => vec![name],
        Pattern::Arr(elements) => elements.iter().flat_map(variables).collect(),
        Pattern::Obj(entries) => entries.iter().flat_map(|entry| variables(&entry.1)).collect(),
    }
}

/// `source as choice | body`. Variables that the chosen pattern lacks are null.
pub fn bind_choice<'s>(source: Syntax<'s>, choice: Binding<'s>, body: Syntax<'s>) -> Syntax<'s> {
    let names = variables(&choice);
    let Pattern::Obj(entries) = choice else { return body };
    // The body is a definition that takes the variables, so that it is compiled only once.
    let run_body = Term::Call("!body", names.iter().copied().map(Term::Var).collect());
    let attempt =
        |(_, pattern)| binary(Term::Var("$!subject"), BinaryOp::Pipe(Some(pattern)), run_body.clone());
    let attempts = entries.into_iter().map(attempt).rev().reduce(|later, attempt| {
        Term::TryCatch(attempt.into(), Some(pipe(Term::Var("$!input"), later).into()))
    });
    let with_nulls =
        names.iter().fold(attempts.unwrap_or_default(), |inner, name| bind(call("!null", []), name, inner));
    let body = jaq_core::load::parse::Def { name: "!body", args: names, body };
    bind(Term::Id, "$!input", bind(source, "$!subject", Term::Def(vec![body], with_nulls.into())))
}

/// A source and a plain pattern that bind the same, for `reduce` and `foreach`.
pub fn flatten_choice<'s>(source: Syntax<'s>, choice: Binding<'s>) -> (Syntax<'s>, Binding<'s>) {
    let names = variables(&choice);
    let values = array(names.iter().copied().map(Term::Var));
    (bind_choice(source, choice, values), Pattern::Arr(names.into_iter().map(Pattern::Var).collect()))
}
