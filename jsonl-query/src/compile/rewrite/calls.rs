//! Definitions and calls: finding builtins, and bounding recursion.

use super::*;

const ORDERED: [&str; 7] = ["input", "inputs", "input_filename", "debug", "stderr", "halt", "halt_error"];

/// A builtin's definition is counted once, but is on the stack for each call in a nest of them.
const TERMS_AROUND_AN_ARGUMENT: usize = 4;

impl<'s> Rewriter<'s, '_> {
    /// Rewrites a definition, and leaves its name in scope.
    pub(super) fn define(&mut self, Def { name, args, body }: Def<&'s str>) -> Def<&'s str> {
        let own = self.scope.locals.len();
        let takes_filters = args.iter().any(|name| !name.starts_with('$'));
        self.scope.locals.push(((name, args.len()), Meaning::Open { takes_filters, is_called: false }));
        let callable = args.iter().filter(|_| !name.starts_with('!'));
        self.scope.locals.extend(callable.map(|&parameter| match parameter.strip_prefix('$') {
            Some(bare) => ((bare, 0), Meaning::ValueParameter(parameter)),
            None => ((parameter, 0), Meaning::FilterParameter),
        }));
        let mut body = self.term_at(body, true);
        if let Meaning::Open { is_called: true, .. } = self.scope.locals[own].1 {
            body = pipe(call("!guard", []), body);
        }
        self.scope.locals[own].1 = Meaning::Defined {
            is_single: self.scope.is_single(&body),
            is_computed: self.scope.is_computed(&body),
        };
        self.scope.locals.truncate(own + 1);
        Def { name, args, body }
    }

    pub(super) fn call(
        &mut self,
        name: &'s str,
        mut arguments: Vec<Syntax<'s>>,
        is_tail: bool,
    ) -> Syntax<'s> {
        let local = self.scope.local(name, arguments.len());
        if let (None, "del", [paths]) = (local, name, &mut arguments[..]) {
            return call("!delete", [array([self.paths(std::mem::take(paths))])]);
        }
        let mut arguments: Vec<_> = arguments.into_iter().map(|argument| self.term(argument)).collect();
        let Some(index) = local else { return self.builtin(name, arguments) };
        // The definition, which has been read by now, may ask for the paths of its parameters.
        if self.scope.needs.paths && !self.is_in_library {
            arguments.iter_mut().for_each(|argument| self.mark_computed(argument));
        }
        let is_open = |local: &(_, Meaning<'_>)| matches!(local.1, Meaning::Open { .. });
        let is_innermost = self.scope.locals.iter().rposition(is_open) == Some(index);
        let called = Term::Call(name, arguments);
        self.has_effects |= !self.is_in_library && self.scope.locals[index].1 == Meaning::FilterParameter;
        match &mut self.scope.locals[index].1 {
            Meaning::ValueParameter(variable) => Term::Var(variable),
            // A recursion can pile up filters that each call the one before.
            Meaning::FilterParameter if !self.is_in_library => call("!recurse", [called]),
            Meaning::Open { takes_filters, is_called } => {
                *is_called = true;
                if is_tail && is_innermost && !*takes_filters {
                    return called;
                }
                // This also keeps jaq from running some of these calls on the heap, where nothing bounds their depth.
                call("!recurse", [called])
            }
            _ => called,
        }
    }

    fn builtin(&mut self, name: &'s str, mut arguments: Vec<Syntax<'s>>) -> Syntax<'s> {
        let signature = (name, arguments.len());
        self.has_effects |= ORDERED.contains(&name);
        self.scope.needs.order |= ORDERED.contains(&name);
        self.scope.needs.paths |= name == "path";
        match (name, &mut arguments[..]) {
            ("select", [condition]) => {
                return Term::IfThenElse(
                    vec![(std::mem::take(condition), Term::Id)],
                    Some(call("!none", []).into()),
                );
            }
            ("path" | "pick", [paths]) => self.mark_computed(paths),
            ("map", [each]) => return array([pipe(step(Part::Range(None, None)), std::mem::take(each))]),
            _ => {}
        }
        self.scope.needs.terms += arguments.len() * TERMS_AROUND_AN_ARGUMENT;
        let is_named = |definition: &Def<&str>| (definition.name, definition.args.len()) == signature;
        if self.scope.native(name, signature.1).is_none()
            && let Some(definition) =
                self.scope.library.iter().find(|definition| is_named(definition)).cloned()
        {
            self.scope.library.retain(|definition| !is_named(definition));
            let outer =
                (std::mem::take(&mut self.scope.locals), std::mem::replace(&mut self.is_in_library, true));
            let definition = self.define(definition);
            self.scope.prelude.push(definition);
            if self.scope.is_single_call(name, signature.1) {
                self.scope.singles.push(signature);
            }
            if self.scope.is_computed_call(name, signature.1) {
                self.scope.computed.push(signature);
            }
            (self.scope.locals, self.is_in_library) = outer;
        }
        Term::Call(name, arguments)
    }
}
