//! What a name means at some place in a filter, and what follows from that.

use super::Needs;
use super::build::Syntax;
use crate::builtins::Builtin;
use jaq_core::load::lex::StrPart;
use jaq_core::load::parse::{BinaryOp, Def, Term};
use jaq_core::path::{Opt, Part};

/// `is_single` gives up below this depth, which keeps compiling linear.
const MAX_ANALYSIS_DEPTH: usize = 24;

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning<'s> {
    /// A definition whose body is being read, so that a call of it recurses.
    Open {
        takes_filters: bool,
        is_called: bool,
    },
    Defined {
        is_single: bool,
        is_computed: bool,
    },
    FilterParameter,
    /// The parameter `$name`, which jq lets one call as `name`.
    ValueParameter(&'s str),
}

pub struct Scope<'s, 'b> {
    /// The innermost is last.
    pub locals: Vec<((&'s str, usize), Meaning<'s>)>,
    pub natives: &'b [Builtin],
    /// The builtin definitions that have not been called so far.
    pub library: Vec<Def<&'s str>>,
    /// Those that have, rewritten, each after all that it calls.
    pub prelude: Vec<Def<&'s str>>,
    pub singles: Vec<(&'s str, usize)>,
    /// Those of the prelude for which `is_computed` holds.
    pub computed: Vec<(&'s str, usize)>,
    pub needs: Needs,
}

impl<'s> Scope<'s, '_> {
    pub fn local(&self, name: &str, arity: usize) -> Option<usize> {
        self.locals.iter().rposition(|local| local.0 == (name, arity))
    }

    pub fn native(&self, name: &str, arity: usize) -> Option<&Builtin> {
        self.natives.iter().find(|native| native.name == name && native.parameters.len() == arity)
    }

    /// True only if the rewritten term always gives exactly one result, or fails.
    pub fn is_single(&self, term: &Syntax<'s>) -> bool {
        self.is_single_within(term, MAX_ANALYSIS_DEPTH)
    }

    fn is_single_within(&self, term: &Syntax<'s>, depth: usize) -> bool {
        let single = |term: &Syntax<'s>| depth > 0 && self.is_single_within(term, depth - 1);
        match term {
            Term::Id | Term::Num(_) | Term::Var(_) | Term::Arr(_) => true,
            Term::Str(None, parts) => {
                parts.iter().all(|part| !matches!(part, StrPart::Term(term) if !single(term)))
            }
            Term::Obj(members) => members.iter().all(|(key, value)| single(key) && value.iter().all(single)),
            Term::Neg(term) => single(term),
            Term::BinOp(left, operator, right) => {
                !matches!(operator, BinaryOp::Comma) && single(left) && single(right)
            }
            Term::IfThenElse(branches, otherwise) => {
                branches.iter().all(|(condition, then)| single(condition) && single(then))
                    && otherwise.as_deref().is_none_or(single)
            }
            Term::Fold("reduce", _, _, arguments) => arguments.first().is_some_and(single),
            Term::Path(start, path) => {
                let is_single_step = |step: &(Part<Syntax<'s>>, Opt)| match step {
                    (_, Opt::Optional) | (Part::Range(None, None), _) => false,
                    (Part::Index(key), _) => single(key),
                    (Part::Range(start, end), _) => start.iter().chain(end).all(single),
                };
                single(start) && path.0.iter().all(is_single_step)
            }
            Term::Call("!modify", _) => true,
            Term::Call("!assign", arguments) => arguments.last().is_some_and(single),
            Term::Call(name, arguments) => {
                self.is_single_call(name, arguments.len()) && arguments.iter().all(single)
            }
            _ => false,
        }
    }

    /// True only if no result of the rewritten term has a path.
    pub fn is_computed(&self, mut term: &Syntax<'s>) -> bool {
        for _ in 0..MAX_ANALYSIS_DEPTH {
            let (Term::BinOp(_, BinaryOp::Pipe(_), last) | Term::TryCatch(last, _)) = term else { break };
            term = last;
        }
        match term {
            Term::Num(_) | Term::Str(..) | Term::Arr(_) | Term::Obj(_) | Term::Neg(_) | Term::Var(_) => true,
            Term::BinOp(_, operator, _) => {
                !matches!(operator, BinaryOp::Pipe(_) | BinaryOp::Comma | BinaryOp::Alt)
            }
            Term::Call(name, arguments) => self.is_computed_call(name, arguments.len()),
            _ => false,
        }
    }

    pub fn is_computed_call(&self, name: &str, arity: usize) -> bool {
        match self.local(name, arity) {
            Some(index) => matches!(self.locals[index].1, Meaning::Defined { is_computed: true, .. }),
            None => {
                self.computed.contains(&(name, arity))
                    || self.native(name, arity).is_some_and(|native| !native.has_paths)
            }
        }
    }

    pub fn is_single_call(&self, name: &str, arity: usize) -> bool {
        match self.local(name, arity) {
            Some(index) => matches!(self.locals[index].1, Meaning::Defined { is_single: true, .. }),
            None => {
                self.singles.contains(&(name, arity))
                    || self.native(name, arity).is_some_and(|native| native.is_single)
            }
        }
    }
}
