//! Binary operators: their grouping, the order of their results, and assignment by paths.

use super::*;

type Operator<'s> = BinaryOp<&'s str>;

impl<'s> Rewriter<'s, '_> {
    pub(super) fn operation(
        &mut self,
        left: Syntax<'s>,
        operator: Operator<'s>,
        right: Syntax<'s>,
        is_tail: bool,
    ) -> Syntax<'s> {
        let (left, operator, right) = remove_markers(left, operator, right);
        match operator {
            BinaryOp::Pipe(Some(choice)) if is_choice(&choice) => self.term(bind_choice(left, choice, right)),
            BinaryOp::Pipe(pattern) => {
                let (left, pattern) = (self.term(left), pattern.map(|pattern| self.pattern(pattern)));
                let is_tail = is_tail && (self.is_in_library || self.scope.is_single(&left));
                let left = if pattern.is_some() { self.with_lookahead(left) } else { left };
                binary(left, BinaryOp::Pipe(pattern), self.term_at(right, is_tail))
            }
            BinaryOp::Comma => {
                let mut first = left;
                let mut between = Vec::new();
                while let Term::BinOp(before, BinaryOp::Comma, term) = first {
                    between.push(*term);
                    first = *before;
                }
                let mut terms: Vec<_> = [first]
                    .into_iter()
                    .chain(between.into_iter().rev())
                    .map(|term| self.term(term))
                    .collect();
                terms.push(self.term_at(right, is_tail));
                sequence(terms)
            }
            BinaryOp::Alt => binary(self.term(left), operator, self.term_at(right, is_tail)),
            BinaryOp::And | BinaryOp::Or => binary(self.term(left), operator, self.term(right)),
            BinaryOp::Math(_) | BinaryOp::Cmp(_) => {
                let (left, right) = (self.term(left), self.term(right));
                self.combine(left, operator, right)
            }
            BinaryOp::Assign => {
                let paths = self.paths(left);
                let value = self.term(right);
                call("!assign", [paths, self.with_lookahead(value)])
            }
            BinaryOp::Update => call("!modify", [self.paths(left), self.term(right)]),
            BinaryOp::UpdateMath(math) => self.update_with(left, BinaryOp::Math(math), right),
            BinaryOp::UpdateAlt => self.update_with(left, BinaryOp::Alt, right),
        }
    }

    /// jq's outer loop is over the right operand, and jaq's over the left.
    pub(super) fn combine(&self, left: Syntax<'s>, operator: Operator<'s>, right: Syntax<'s>) -> Syntax<'s> {
        if matches!(right, Term::Num(_) | Term::Var(_)) || self.scope.is_single(&left) {
            return binary(left, operator, self.with_lookahead(right));
        }
        bind(right, "$!operand", binary(left, operator, Term::Var("$!operand")))
    }

    fn update_with(&mut self, target: Syntax<'s>, operator: Operator<'s>, operand: Syntax<'s>) -> Syntax<'s> {
        let update =
            call("!modify", [self.paths(target), binary(Term::Id, operator, Term::Var("$!operand"))]);
        let operand = self.term(operand);
        bind(self.with_lookahead(operand), "$!operand", update)
    }

    /// While an operand may have more results, jaq holds on to its input, and the state of a `reduce` is
    /// then copied at every change. Looking one result ahead avoids that, where nobody can notice it.
    pub(super) fn with_lookahead(&self, operand: Syntax<'s>) -> Syntax<'s> {
        let is_worthwhile =
            self.is_in_fold && !self.is_in_library && !self.has_effects && !self.scope.is_single(&operand);
        if is_worthwhile { call("!lookahead", [operand]) } else { operand }
    }

    /// `path(target)`, for an update.
    pub(super) fn paths(&mut self, target: Syntax<'s>) -> Syntax<'s> {
        self.scope.needs.terms += 1;
        match (constant_path(&target), target) {
            (Some(keys), _) => self.with_keys("!keys", keys),
            (None, Term::BinOp(left, BinaryOp::Comma, right)) => {
                binary(self.paths(*left), BinaryOp::Comma, self.paths(*right))
            }
            (None, target) => {
                self.scope.needs.paths = true;
                let mut target = self.term(target);
                self.mark_computed(&mut target);
                call("!path", [target])
            }
        }
    }
}
