//! Rewrites a syntax tree so that jaq gives jq's results, never overflows its stack, and does less work.

mod calls;
mod computed;
mod operators;

use super::Needs;
use super::build::*;
use super::error::{line_at, offset_in};
use super::patterns::{bind_choice, flatten_choice, is_choice};
use super::scope::{Meaning, Scope};
use super::tokens::remove_markers;
use crate::builtins::Builtin;
use jaq_core::load::Arena;
use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Def, Pattern, Term};
use jaq_core::ops::Math;
use jaq_core::path::{Part, Path};
use std::collections::HashSet;

pub struct Rewriter<'s, 'b> {
    text: &'s str,
    arena: &'s Arena,
    pub scope: Scope<'s, 'b>,
    key_lists: &'b mut Vec<Vec<Key>>,
    /// The variables that are read, wherever they are bound.
    pub variables: HashSet<&'s str>,
    is_in_library: bool,
    is_in_fold: bool,
    /// Something read so far could show in which order the parts of a fold's update are run.
    has_effects: bool,
}

impl<'s, 'b> Rewriter<'s, 'b> {
    pub fn new(
        text: &'s str,
        arena: &'s Arena,
        natives: &'b [Builtin],
        library: Vec<Def<&'s str>>,
        key_lists: &'b mut Vec<Vec<Key>>,
    ) -> Self {
        let locals = Vec::new();
        let prelude = Vec::new();
        let singles = Vec::new();
        let needs = Needs::default();
        let scope = Scope { locals, natives, library, prelude, singles, computed: Vec::new(), needs };
        Rewriter {
            text,
            arena,
            scope,
            key_lists,
            variables: HashSet::new(),
            is_in_library: false,
            is_in_fold: false,
            has_effects: false,
        }
    }

    pub fn term(&mut self, term: Syntax<'s>) -> Syntax<'s> {
        self.term_at(term, false)
    }

    /// `is_tail` says that nothing of the innermost definition is left to do after the term.
    fn term_at(&mut self, term: Syntax<'s>, is_tail: bool) -> Syntax<'s> {
        self.scope.needs.terms += 1;
        match term {
            Term::Var("$ENV") => call("!env", []),
            Term::Var(name @ "$__loc__") => {
                let line = self.number(line_at(self.text, offset_in(self.text, name).unwrap_or(0)));
                Term::Obj(vec![(text("file"), Some(text("<top-level>"))), (text("line"), Some(line))])
            }
            Term::Var(name) => {
                self.variables.insert(name);
                term
            }
            Term::Id | Term::Num(_) | Term::Break(_) => term,
            Term::Recurse => call("!descend", []),
            Term::Str(format, parts) => self.string(format, parts),
            Term::Arr(elements) => array(elements.map(|elements| self.term(*elements))),
            Term::Obj(members) => self.object(members),
            Term::Neg(term) => Term::Neg(self.term(*term).into()),
            Term::BinOp(left, operator, right) => self.operation(*left, operator, *right, is_tail),
            Term::Label(name, body) => Term::Label(name, self.term(*body).into()),
            Term::Fold(keyword, source, pattern, arguments) => {
                self.fold(keyword, *source, pattern, arguments)
            }
            Term::TryCatch(body, handler) => {
                let handler = handler.map_or_else(|| call("!none", []), |handler| self.term(*handler));
                Term::TryCatch(self.term(*body).into(), Some(handler.into()))
            }
            Term::IfThenElse(branches, otherwise) => {
                let mut is_tail = is_tail;
                let branches = Vec::from_iter(branches.into_iter().map(|(condition, then)| {
                    let condition = self.term(condition);
                    is_tail &= self.is_in_library || self.scope.is_single(&condition);
                    (self.with_lookahead(condition), self.term_at(then, is_tail))
                }));
                Term::IfThenElse(
                    branches,
                    otherwise.map(|otherwise| self.term_at(*otherwise, is_tail).into()),
                )
            }
            Term::Def(definitions, body) => {
                let outer = self.scope.locals.len();
                let definitions = definitions.into_iter().map(|definition| self.define(definition)).collect();
                let body = self.term_at(*body, is_tail);
                self.scope.locals.truncate(outer);
                Term::Def(definitions, body.into())
            }
            Term::Call(name, arguments) => self.call(name, arguments, is_tail),
            Term::Path(start, path) => self.path(*start, path),
        }
    }

    fn number(&self, number: usize) -> Syntax<'s> {
        Term::Num(self.arena.alloc(number.to_string()))
    }

    /// Calls a native with the index of a list of keys, which is then built only once.
    fn with_keys(&mut self, native: &'s str, keys: Vec<Key>) -> Syntax<'s> {
        self.key_lists.push(keys);
        call(native, [self.number(self.key_lists.len() - 1)])
    }

    fn path(&mut self, start: Syntax<'s>, Path(mut steps): Path<Syntax<'s>>) -> Syntax<'s> {
        self.scope.needs.terms += steps.len();
        let mut start = self.term(start);
        let keys: Vec<_> = steps.iter().map_while(constant_step).collect();
        if !keys.is_empty() {
            steps.drain(..keys.len());
            start = pipe(start, self.with_keys("!get", keys));
        }
        let steps = Vec::from_iter(steps.into_iter().map(|(part, optional)| match part {
            Part::Index(key) => (Part::Index(self.term(key)), optional),
            Part::Range(from, to) => {
                (Part::Range(from.map(|from| self.term(from)), to.map(|to| self.term(to))), optional)
            }
        }));
        if steps.is_empty() { start } else { Term::Path(start.into(), Path(steps)) }
    }

    fn string(&mut self, format: Option<&'s str>, parts: Vec<StrPart<&'s str, Syntax<'s>>>) -> Syntax<'s> {
        let mut pieces = Vec::new();
        let mut plain = String::new();
        for part in parts {
            match part {
                StrPart::Str(more) => plain.push_str(more),
                StrPart::Char(more) => plain.push(more),
                StrPart::Term(term) => {
                    pieces.extend(
                        (!plain.is_empty()).then(|| text(self.arena.alloc(std::mem::take(&mut plain)))),
                    );
                    let term = self.term(if let Some(format) = format {
                        pipe(term, call(format, []))
                    } else {
                        term
                    });
                    pieces.push(Term::Str(None, vec![StrPart::Term(term)]));
                }
            }
        }
        pieces.extend((!plain.is_empty()).then(|| text(self.arena.alloc(plain))));
        let joined =
            pieces.into_iter().reduce(|left, right| self.combine(left, BinaryOp::Math(Math::Add), right));
        joined.unwrap_or_else(|| text(""))
    }

    fn object(&mut self, members: Vec<(Syntax<'s>, Option<Syntax<'s>>)>) -> Syntax<'s> {
        let members = Vec::from_iter(members.into_iter().map(|member| match member {
            (key, Some(value)) => (self.term(key), Some(self.term(value))),
            (Term::Var(name), None) => (text(&name[1..]), Some(self.term(Term::Var(name)))),
            (key, None) if constant_text(&key).is_none() => (self.term(key), None),
            (key, None) => (self.term(key.clone()), Some(self.term(step(Part::Index(key))))),
        }));
        // jaq makes an object of each member and adds those up, which only several results call for.
        let plain_key = |(key, value): &(_, Option<_>)| {
            constant_text(key)
                .filter(|_| value.as_ref().is_some_and(|value| self.scope.is_single(value)))
                .map(Key::Name)
        };
        match members.iter().map(plain_key).collect::<Option<Vec<_>>>() {
            Some(keys) if keys.len() > 1 => pipe(
                array(members.into_iter().filter_map(|member| member.1)),
                self.with_keys("!object", keys),
            ),
            _ if members.iter().skip(1).all(|(key, value)| {
                [key].into_iter().chain(value).all(|part| self.scope.is_single(part))
            }) =>
            {
                Term::Obj(members)
            }
            _ => self.member_by_member(members),
        }
    }

    /// jaq would drop a member's error if a later member has no result.
    fn member_by_member(&self, members: Vec<(Syntax<'s>, Option<Syntax<'s>>)>) -> Syntax<'s> {
        let so_far = || Term::Var("$!members");
        let mut singles = members.into_iter().map(|member| Term::Obj(vec![member]));
        let first = singles.next().unwrap_or_default();
        singles.fold(first, |before, next| {
            bind(before, "$!members", binary(so_far(), BinaryOp::Math(Math::Add), next))
        })
    }

    fn pattern(&mut self, pattern: Pattern<&'s str>) -> Pattern<&'s str> {
        self.scope.needs.terms += 1;
        match pattern {
            Pattern::Var(_) => pattern,
            Pattern::Arr(elements) => {
                Pattern::Arr(elements.into_iter().map(|inner| self.pattern(inner)).collect())
            }
            Pattern::Obj(entries) => Pattern::Obj(
                entries.into_iter().map(|(key, inner)| (self.term(key), self.pattern(inner))).collect(),
            ),
        }
    }

    /// jq goes on with an update's last result, or with null if it has none. jaq would follow each.
    fn fold(
        &mut self,
        keyword: &'s str,
        source: Syntax<'s>,
        pattern: Pattern<&'s str>,
        arguments: Vec<Syntax<'s>>,
    ) -> Syntax<'s> {
        let (source, pattern) =
            if is_choice(&pattern) { flatten_choice(source, pattern) } else { (source, pattern) };
        let had_effects = self.has_effects;
        let source = self.term(source);
        let pattern = self.pattern(pattern);
        let has_effects = self.has_effects;
        let was_in_fold = std::mem::replace(&mut self.is_in_fold, true);
        self.has_effects = had_effects;
        let mut arguments: Vec<_> = arguments.into_iter().map(|argument| self.term(argument)).collect();
        (self.has_effects, self.is_in_fold) = (self.has_effects || has_effects, was_in_fold);
        if let Some(update) = arguments.get_mut(1).filter(|update| may_extend_path(update)) {
            *update = pipe(call("!guard", []), std::mem::take(update));
        }
        if let [start, update, rest @ ..] = &mut arguments[..]
            && !self.scope.is_single(update)
        {
            let results = std::mem::take(update);
            if keyword == "reduce" {
                *update = call("!last", [results]);
            } else {
                // The state becomes the list of the last update's results.
                *start = pipe(std::mem::take(start), array([Term::Id]));
                *update = pipe(self.with_keys("!get", vec![Key::Index(-1)]), array([results]));
                let each = step(Part::Range(None, None));
                match rest.first_mut() {
                    Some(extract) => *extract = pipe(each, std::mem::take(extract)),
                    None => arguments.push(each),
                }
            }
        }
        Term::Fold(keyword, source.into(), pattern, arguments)
    }
}

/// False only if the rewritten term is no path expression.
fn may_extend_path(term: &Syntax<'_>) -> bool {
    match term {
        Term::BinOp(_, BinaryOp::Pipe(_), right) if !may_extend_path(right) => false,
        Term::BinOp(_, BinaryOp::Math(_), _) | Term::Call("!assign" | "!modify", _) => false,
        _ => true,
    }
}
