//! From a filter's text to something that runs. jaq parses and compiles; in between, the syntax tree
//! is changed wherever jaq would read or run it otherwise than jq.

mod build;
mod error;
mod modules;
mod patterns;
mod rewrite;
mod scope;
mod source;
mod tokens;

pub use build::{Key, Syntax, constant_text};
pub use modules::describe_module;
pub use tokens::{has_marker, remove_markers};

use super::session::Jq;
use super::tape::Plan;
use super::variables::Variables;
use super::{builtins, stack};
use build::call;
use jaq_core::compile::Undefined;
use jaq_core::load::parse::Def;
use jaq_core::load::{Arena, File, Loader};
use jsonl_pipeline::Result;
use modules::Modules;
use rewrite::Rewriter;
use scope::Scope;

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

/// Also returns the variables, with the data that the filter imports.
pub fn compile(
    text: &str,
    variables: &Variables,
    loader: Option<&dyn crate::Loader>,
) -> Result<(Program, Variables)> {
    let compiled = Modules::load(text, variables, loader).and_then(|modules| {
        let program = stack::with_room(STACK_FOR_BUILTINS + modules.stack_room(), || translate(&modules))?;
        Ok((program?, modules.variables))
    });
    stack::release(0);
    compiled
}

fn translate(modules: &Modules) -> Result<Program> {
    let arena = Arena::default();
    let syntax = modules.link(&arena)?;
    let globals = modules.variables.names().collect();
    let definitions = builtins::definitions();
    let mut compiler = Compiler { modules, arena: &arena, globals, definitions, key_lists: Vec::new() };
    let Compiled { filter, needs, .. } = compiler.compile(syntax.clone(), &[])?;
    // The tape evaluator may give up on a record halfway, so it must do nothing that can be seen.
    let tape = if needs.order { None } else { Plan::of(&syntax, &mut compiler) };
    Ok(Program { code: Some((filter, tape)), key_lists: compiler.key_lists, needs })
}

/// Compiles a filter, and parts of it, for the general evaluator.
pub struct Compiler<'s> {
    modules: &'s Modules,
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
        let mut rewriter = Rewriter::new(
            self.modules.filter_text(),
            self.arena,
            &natives,
            self.definitions.clone(),
            &mut self.key_lists,
        );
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
            self.modules.error(name, &format!("{label}{name}{arity} is not defined"))
        })?;
        Ok(Compiled { filter, locals: used, is_single, needs })
    }
}
