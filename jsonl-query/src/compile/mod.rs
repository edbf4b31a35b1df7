//! From a filter's text to something that runs. jaq parses and compiles; in between, the syntax tree
//! is changed wherever jaq would read or run it otherwise than jq.

mod build;
mod error;
mod patterns;
mod rewrite;
mod scope;
mod tokens;

pub use build::{Key, Syntax, constant_text};
pub use tokens::{has_marker, remove_markers};

use super::session::Jq;
use super::tape::Plan;
use super::variables::Variables;
use super::{builtins, stack};
use build::call;
use error::compile_error;
use jaq_core::compile::Undefined;
use jaq_core::load::lex::Token;
use jaq_core::load::parse::{Def, Expect};
use jaq_core::load::{Arena, File, Lexer, Loader, Parser};
use jsonl_pipeline::{Error, Result};
use rewrite::Rewriter;
use scope::Scope;

const MAX_FILTER_LEN: usize = 256 << 10;
/// Parsing and compiling recurse, at worst once for each token, so they get a stack to match.
const STACK_PER_TOKEN: usize = if cfg!(debug_assertions) { 12 << 10 } else { 4 << 10 };
const STACK_FOR_BUILTINS: usize = if cfg!(debug_assertions) { 4 << 20 } else { 1 << 20 };

pub struct Program {
    /// None only while it is dropped.
    code: Option<(jaq_core::Filter<Jq>, Option<Plan>)>,
    pub key_lists: Vec<Vec<Key>>,
    pub needs: Needs,
}

/// What running the filter takes.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// It reads further inputs, writes to standard error or halts, so records must come in order.
    pub order: bool,
    /// It has path expressions.
    pub paths: bool,
    /// The size of its syntax tree, with the builtins that it uses.
    pub terms: usize,
}

impl Needs {
    /// The stack for one pass through the filter: jaq recurses through its terms, and along a path to free it.
    pub fn stack_room(self) -> usize {
        const FOR_NATIVES: usize = 512 << 10;
        const PER_TERM: usize = if cfg!(debug_assertions) { 16 << 10 } else { 3 << 10 };
        const FOR_PATHS: usize = if cfg!(debug_assertions) { 4 << 20 } else { 1 << 20 };
        FOR_NATIVES + self.terms * PER_TERM + usize::from(self.paths) * FOR_PATHS
    }
}

impl Program {
    pub fn general(&self) -> &jaq_core::Filter<Jq> {
        &self.code.as_ref().expect("the program is not being dropped").0
    }

    #[inline]
    pub fn tape(&self) -> Option<&Plan> {
        self.code.as_ref()?.1.as_ref()
    }
}

/// jaq frees nested patterns by recursion.
impl Drop for Program {
    fn drop(&mut self) {
        stack::drop_with_room(self.needs.stack_room(), &mut self.code);
        stack::release(0);
    }
}

pub fn compile(text: &str, variables: &Variables) -> Result<Program> {
    if text.len() > MAX_FILTER_LEN {
        return Err(Error::Usage("the filter is longer than 256 KiB; pass large values as variables".into()));
    }
    let text = tokens::join_surrogates(text);
    let room = STACK_FOR_BUILTINS + tokens::max_count(&text) * STACK_PER_TOKEN;
    let program = stack::with_room(room, || translate(&text, variables));
    stack::release(0);
    program?
}

fn translate(text: &str, variables: &Variables) -> Result<Program> {
    let arena = Arena::default();
    let syntax = parse(text)?;
    let globals = variables.names().collect();
    let definitions = builtins::definitions();
    let mut compiler = Compiler { text, arena: &arena, globals, definitions, key_lists: Vec::new() };
    let Compiled { filter, needs, .. } = compiler.compile(syntax.clone(), &[])?;
    // The tape evaluator may give up on a record halfway, so it must do nothing that can be seen.
    let tape = if needs.order { None } else { Plan::of(&syntax, &mut compiler) };
    Ok(Program { code: Some((filter, tape)), key_lists: compiler.key_lists, needs })
}

/// Compiles a filter, and parts of it, for the general evaluator.
pub struct Compiler<'s> {
    text: &'s str,
    arena: &'s Arena,
    /// The names of the caller's variables.
    pub globals: Vec<&'s str>,
    definitions: Vec<Def<&'s str>>,
    key_lists: Vec<Vec<Key>>,
}

pub struct Compiled {
    pub filter: jaq_core::Filter<Jq>,
    /// The positions of the locals that it takes, after the caller's variables.
    pub locals: Vec<usize>,
    /// It gives exactly one result, or fails.
    pub is_single: bool,
    needs: Needs,
}

impl<'s> Compiler<'s> {
    /// `locals` are the variables that the filter has bound around `syntax`, the innermost last.
    pub fn compile(&mut self, syntax: Syntax<'s>, locals: &[&'s str]) -> Result<Compiled> {
        let natives = builtins::natives();
        let mut rewriter =
            Rewriter::new(self.text, self.arena, &natives, self.definitions.clone(), &mut self.key_lists);
        let body = rewriter.term(syntax);
        let is_single = rewriter.scope.is_single(&body);
        let Rewriter { scope: Scope { needs, mut prelude, .. }, variables, .. } = rewriter;
        let used = Vec::from_iter((0..locals.len()).filter(|&index| variables.contains(locals[index])));

        // The loader takes only definitions as syntax. The filter becomes one, with a name that it cannot call.
        prelude.push(Def { name: "!main", args: Vec::new(), body });
        prelude.push(Def { name: "main", args: Vec::new(), body: call("!main", []) });
        let modules =
            Loader::new(prelude).load(self.arena, File { code: "main", path: () }).expect("`main` parses");
        let natives = natives.into_iter().map(|builtin| (builtin.name, builtin.parameters, builtin.native));
        let names = self.globals.iter().copied().chain(used.iter().map(|&index| locals[index]));
        let compiler = jaq_core::Compiler::default().with_funs(natives).with_global_vars(names);
        let filter = compiler.compile(modules).map_err(|errors| {
            let (name, undefined) = &errors[0].1[0];
            let arity =
                if let Undefined::Filter(arity) = undefined { format!("/{arity}") } else { String::new() };
            let label = if let Undefined::Label = undefined { "the label " } else { "" };
            compile_error(self.text, name, &format!("{label}{name}{arity} is not defined"))
        })?;
        Ok(Compiled { filter, locals: used, is_single, needs })
    }
}

fn parse(text: &str) -> Result<Syntax<'_>> {
    let tokens = Lexer::new(text).lex().map_err(|errors| {
        let (expected, rest) = &errors[0];
        let first = rest.split_inclusive(|_| true).next().unwrap_or(rest);
        let cause = match expected.as_str() {
            "token" => format!("unexpected `{first}`"),
            expected => format!("expected {expected}"),
        };
        compile_error(text, first, &cause)
    })?;
    match tokens.first() {
        None => return Ok(Syntax::Id),
        Some(Token(word @ ("import" | "include" | "module"), _)) => {
            return Err(compile_error(text, word, "modules are not supported"));
        }
        Some(_) => {}
    }
    Parser::new(&tokens::adapt(tokens, text)).parse(Parser::term).map_err(|errors| {
        let (expected, found) = &errors[0];
        let expected = match expected {
            Expect::Term => "a filter".into(),
            Expect::Nothing => "an operator or the end".into(),
            Expect::Just(literal) => format!("`{literal}`"),
            other => other.as_str().to_owned(),
        };
        compile_error(text, Token::opt_as_str(*found, text), &format!("expected {expected}"))
    })
}
