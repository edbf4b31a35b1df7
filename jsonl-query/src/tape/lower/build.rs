//! Making and recognising the nodes of a plan.

use crate::tape::plan::{Expression, Generator, Target};

impl From<Expression> for Generator {
    fn from(expression: Expression) -> Generator {
        Generator::One(expression)
    }
}

/// Whether it has one result whatever the input, and cannot fail.
pub(super) fn is_atom(expression: &Expression) -> bool {
    use Expression::*;
    matches!(expression, Null | Bool(_) | Number(_) | Text(_) | Global(_) | Local(_))
}

/// Whether it runs one step after another. With two operands, the general evaluator may drop the error of
/// one if the other has no result.
pub(super) fn fails_exactly(expression: &Expression) -> bool {
    match expression {
        Expression::Input | Expression::Path(_) | Expression::Call(_) => true,
        Expression::Try(_) | Expression::General(_) => true,
        Expression::CallWith(_, argument) | Expression::Test(argument, _) => is_atom(argument),
        Expression::Pipe(sides) => sides.iter().all(fails_exactly),
        other => is_atom(other),
    }
}

pub(super) fn pipe(left: Generator, right: Generator) -> Generator {
    match (left, right) {
        (Generator::One(Expression::Input), only) | (only, Generator::One(Expression::Input)) => only,
        (Generator::One(left), Generator::One(right)) => pipe_expressions(left, right).into(),
        // Nested to the right, each result passes through one callback for each generator.
        (Generator::Pipe(sides), right) => {
            let [first, second] = *sides;
            Generator::Pipe([first, pipe(second, right)].into())
        }
        sides => Generator::Pipe(Box::new(sides.into())),
    }
}

fn pipe_expressions(left: Expression, right: Expression) -> Expression {
    match (left, right) {
        (Expression::Input, right) => right,
        (Expression::Path(left), Expression::Path(right)) => Expression::Path([left, right].concat()),
        (Expression::Pipe(sides), right) => {
            let [first, second] = *sides;
            Expression::Pipe([first, pipe_expressions(second, right)].into())
        }
        sides => Expression::Pipe(Box::new(sides.into())),
    }
}

pub(super) fn bind(source: Generator, slot: usize, body: Generator) -> Generator {
    match [source, body] {
        [Generator::One(source), Generator::One(body)] => {
            Expression::Bind(slot, [source, body].into()).into()
        }
        parts => Generator::Bind(slot, parts.into()),
    }
}

pub(super) fn array(elements: Generator) -> Generator {
    Expression::Array(elements.into()).into()
}

pub(super) fn first(generator: Generator) -> Expression {
    if let Generator::One(only) = generator { only } else { Expression::First(generator.into()) }
}

pub(super) fn update(target: Target, update: Expression) -> Generator {
    Expression::Update(target.into(), update.into()).into()
}
