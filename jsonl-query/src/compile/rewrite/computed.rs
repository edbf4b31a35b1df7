//! Marks the computed values in a path expression. jaq would refuse one before running it, and name its input; jq
//! names the value, and what was to be done with it.

use super::*;

impl<'s> Rewriter<'s, '_> {
    /// Takes a rewritten term whose paths are wanted.
    pub(super) fn mark_computed(&mut self, term: &mut Syntax<'s>) {
        self.mark_before(term, &call("!null", []));
    }

    /// `access` is the argument of `!computed` for what follows the term.
    fn mark_before(&mut self, term: &mut Syntax<'s>, access: &Syntax<'s>) {
        if self.scope.is_computed(term) {
            self.scope.needs.terms += 1;
            *term = call("!computed", [std::mem::take(term), access.clone()]);
            return;
        }
        match term {
            Term::BinOp(left, BinaryOp::Pipe(None), right) => {
                let next = self.first_access(right);
                self.mark_before(left, next.as_ref().unwrap_or(access));
                self.mark_before(right, access);
            }
            Term::BinOp(_, BinaryOp::Pipe(Some(_)), body)
            | Term::Label(_, body)
            | Term::TryCatch(body, _) => self.mark_before(body, access),
            Term::BinOp(left, BinaryOp::Comma | BinaryOp::Alt, right) => {
                self.mark_before(left, access);
                self.mark_before(right, access);
            }
            Term::IfThenElse(branches, otherwise) => {
                for branch in branches.iter_mut().map(|branch| &mut branch.1).chain(otherwise.as_deref_mut())
                {
                    self.mark_before(branch, access);
                }
            }
            Term::Path(start, path) => {
                let next = path.0.first().and_then(|step| access_of(&step.0));
                self.mark_before(start, next.as_ref().unwrap_or(access));
            }
            Term::Call(name @ ("first" | "last" | "limit" | "recurse"), arguments)
                if !arguments.is_empty() && self.scope.local(name, arguments.len()).is_none() =>
            {
                let position = if *name == "limit" { arguments.len() - 1 } else { 0 };
                self.mark_before(&mut arguments[position], access)
            }
            _ => {}
        }
    }

    /// What a rewritten term first does to its input, if that is a step of a path.
    fn first_access(&self, mut term: &Syntax<'s>) -> Option<Syntax<'s>> {
        loop {
            term = match term {
                Term::Path(start, path) if matches!(**start, Term::Id) => {
                    return access_of(&path.0.first()?.0);
                }
                Term::Path(first, _) | Term::BinOp(first, BinaryOp::Pipe(None) | BinaryOp::Comma, _) => first,
                Term::Call("!get", arguments) => {
                    let [Term::Num(list)] = arguments[..] else { return None };
                    return Some(array([match self.key_lists[list.parse::<usize>().ok()?].first()? {
                        Key::Name(name) => text(self.arena.alloc(name.clone())),
                        Key::Index(index) => Term::Num(self.arena.alloc(index.to_string()).as_str()),
                    }]));
                }
                _ => return None,
            }
        }
    }
}

/// None where finding the key would take running a filter.
fn access_of<'s>(part: &Part<Syntax<'s>>) -> Option<Syntax<'s>> {
    let constant =
        |key: &Syntax<'s>| (matches!(key, Term::Var(_)) || Key::of(key).is_some()).then(|| key.clone());
    let bound = |bound: &Option<Syntax<'s>>| bound.as_ref().map_or_else(|| Some(call("!null", [])), constant);
    Some(match part {
        Part::Index(key) => array([constant(key)?]),
        Part::Range(None, None) => array([]),
        Part::Range(start, end) => {
            array([Term::Obj(vec![(text("start"), Some(bound(start)?)), (text("end"), Some(bound(end)?))])])
        }
    })
}
