//! Makes one syntax tree of a filter and its modules.
//!
//! Each definition of a module gets a name that cannot be typed, and each call is resolved to one of those by what its
//! own module can see. The definitions that the filter reaches are then put before it.

use super::{Imported, Module, Modules};
use crate::compile::build::{Syntax, bind, text};
use crate::compile::error::{line_at, offset_in};
use jaq_core::load::Arena;
use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Def, Pattern, Term};
use jaq_core::path::Part;
use jsonl_pipeline::Result;
use std::collections::HashMap;

/// A name and an arity.
type Signature<'s> = (&'s str, usize);
/// A definition's place among those of all modules, and its new name.
type Target<'s> = (usize, &'s str);

/// What a body calls.
#[derive(Default)]
struct Calls<'s> {
    definitions: Vec<usize>,
    /// The first `m::f` that no module has.
    undefined: Option<Signature<'s>>,
}

struct Resolver<'s> {
    module: &'s Module,
    arena: &'s Arena,
    /// By the alias of their module, if they need one.
    visible: HashMap<(Option<&'s str>, Signature<'s>), Target<'s>>,
    /// The parameters and inner definitions, which hide those.
    locals: Vec<Signature<'s>>,
    calls: Calls<'s>,
}

impl Modules {
    pub fn link<'s>(&'s self, arena: &'s Arena) -> Result<Syntax<'s>> {
        let (filter, modules) = self.all.split_last().expect("the filter has been loaded");
        let mut main = filter.source.filter(filter.body)?;
        if filter.body == 0 {
            return Ok(main);
        }
        let mut exports = Vec::new();
        let mut definitions = Vec::new();
        for module in modules {
            let mut resolver = Resolver::new(module, arena, &exports);
            let mut exported = Vec::new();
            for mut definition in module.source.definitions(module.body)? {
                let signature = (definition.name, definition.args.len());
                definition.name = arena.alloc(format!("{}#{}", signature.0, definitions.len()));
                let target = (definitions.len(), definition.name);
                resolver.visible.insert((None, signature), target);
                exported.push((signature, target));
                let calls = resolver.top_level(&definition.args, &mut definition.body);
                definitions.push((definition, calls));
            }
            exports.push(exported);
        }
        let calls = Resolver::new(filter, arena, &exports).top_level(&[], &mut main);
        let used = self.reached(definitions, &calls)?;
        Ok(if used.is_empty() { main } else { Term::Def(used, main.into()) })
    }

    /// As in jq, the other definitions need not compile. Nor does an `input` in one keep the filter on one thread.
    fn reached<'s>(
        &self,
        all: Vec<(Def<&'s str>, Calls<'s>)>,
        main: &Calls<'s>,
    ) -> Result<Vec<Def<&'s str>>> {
        let mut is_reached = vec![false; all.len()];
        let mut pending = vec![main];
        while let Some(calls) = pending.pop() {
            if let Some((name, arity)) = calls.undefined {
                return Err(self.error(name, &format!("{name}/{arity} is not defined")));
            }
            for &index in &calls.definitions {
                if !std::mem::replace(&mut is_reached[index], true) {
                    pending.push(&all[index].1);
                }
            }
        }
        Ok(all
            .into_iter()
            .zip(is_reached)
            .filter_map(|((own, _), is_reached)| is_reached.then_some(own))
            .collect())
    }
}

impl<'s> Resolver<'s> {
    fn new(module: &'s Module, arena: &'s Arena, exports: &[Vec<(Signature<'s>, Target<'s>)>]) -> Self {
        let mut visible = HashMap::new();
        for import in &module.imports {
            if let Imported::Code { index, alias } = import {
                visible.extend(
                    exports[*index]
                        .iter()
                        .map(|&(signature, target)| ((alias.as_deref(), signature), target)),
                );
            }
        }
        Resolver { module, arena, visible, locals: Vec::new(), calls: Calls::default() }
    }

    /// Resolves the filter, or a definition of a module, and binds the imported data around it.
    fn top_level(&mut self, parameters: &[&'s str], body: &mut Syntax<'s>) -> Calls<'s> {
        self.body(parameters, body);
        for import in self.module.imports.iter().rev() {
            let Imported::Data { global, names } = import else { continue };
            for name in names.iter().filter(|name| !parameters.contains(&name.as_str())) {
                *body = bind(Term::Var(global), name, std::mem::take(body));
            }
        }
        std::mem::take(&mut self.calls)
    }

    fn body(&mut self, parameters: &[&'s str], body: &mut Syntax<'s>) {
        let outer = self.locals.len();
        self.locals.extend(parameters.iter().map(|name| (name.trim_start_matches('$'), 0)));
        self.term(body);
        self.locals.truncate(outer);
    }

    fn call(&mut self, name: &mut &'s str, arity: usize) {
        if self.locals.contains(&(*name, arity)) {
            return;
        }
        let (alias, bare) = name.split_once("::").map_or((None, *name), |(alias, bare)| (Some(alias), bare));
        match self.visible.get(&(alias, (bare, arity))) {
            Some(&(index, new_name)) => {
                self.calls.definitions.push(index);
                *name = new_name;
            }
            None if alias.is_some() => self.calls.undefined = self.calls.undefined.or(Some((*name, arity))),
            None => {}
        }
    }

    fn terms<'t>(&mut self, terms: impl IntoIterator<Item = &'t mut Syntax<'s>>)
    where
        's: 't,
    {
        terms.into_iter().for_each(|term| self.term(term));
    }

    fn term(&mut self, term: &mut Syntax<'s>) {
        match term {
            Term::Var(token @ "$__loc__") => {
                let source = &self.module.source;
                let Some(path) = &source.path else { return };
                let file = text(self.arena.alloc(path.display().to_string()));
                let line = line_at(&source.text, offset_in(&source.text, token).unwrap_or(0));
                let line = Term::Num(self.arena.alloc(line.to_string()).as_str());
                *term = Term::Obj(vec![(text("file"), Some(file)), (text("line"), Some(line))]);
            }
            Term::Id | Term::Recurse | Term::Num(_) | Term::Break(_) | Term::Var(_) => {}
            Term::Call(name, arguments) => {
                self.call(name, arguments.len());
                self.terms(arguments);
            }
            Term::Def(definitions, body) => {
                let outer = self.locals.len();
                for definition in definitions {
                    self.locals.push((definition.name, definition.args.len()));
                    self.body(&definition.args, &mut definition.body);
                }
                self.term(body);
                self.locals.truncate(outer);
            }
            Term::Str(format, parts) => {
                format.iter_mut().for_each(|format| self.call(format, 0));
                self.terms(
                    parts
                        .iter_mut()
                        .filter_map(|part| if let StrPart::Term(term) = part { Some(term) } else { None }),
                );
            }
            Term::Arr(elements) => self.terms(elements.as_deref_mut()),
            Term::Obj(members) => {
                for (key, value) in members {
                    if let (&Term::Var(name), None) = (&*key, &*value) {
                        *value = Some(std::mem::replace(key, text(&name[1..])));
                    }
                    self.terms([key].into_iter().chain(value));
                }
            }
            Term::Neg(inner) | Term::Label(_, inner) => self.term(inner),
            Term::BinOp(left, operator, right) => {
                if let BinaryOp::Pipe(Some(pattern)) = operator {
                    self.pattern(pattern);
                }
                self.terms([&mut **left, &mut **right]);
            }
            Term::Fold(_, source, pattern, arguments) => {
                self.pattern(pattern);
                self.terms([&mut **source].into_iter().chain(arguments));
            }
            Term::TryCatch(body, handler) => {
                self.terms([&mut **body].into_iter().chain(handler.as_deref_mut()))
            }
            Term::IfThenElse(branches, otherwise) => {
                let branches = branches.iter_mut().flat_map(|(condition, then)| [condition, then]);
                self.terms(branches.chain(otherwise.as_deref_mut()));
            }
            Term::Path(start, path) => {
                self.term(start);
                for (part, _) in &mut path.0 {
                    match part {
                        Part::Index(key) => self.term(key),
                        Part::Range(from, to) => self.terms(from.iter_mut().chain(to)),
                    }
                }
            }
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern<&'s str>) {
        match pattern {
            Pattern::Var(_) => {}
            Pattern::Arr(elements) => elements.iter_mut().for_each(|inner| self.pattern(inner)),
            Pattern::Obj(entries) => {
                for (key, inner) in entries {
                    self.term(key);
                    self.pattern(inner);
                }
            }
        }
    }
}
