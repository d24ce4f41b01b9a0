//! Evaluating an expression that has no substitutions, as Jim does for indices and counts.

use super::{Expr, Operator, parse_expression};
use bumpalo::Bump;
use rachis_runtime::number::arith;
use rachis_runtime::number::math::Function;
use rachis_runtime::{Value, stack, text};

/// The value, unless the expression is faulty or would substitute something.
pub fn calculate(text: &[u8]) -> Option<Value> {
    evaluate(&parse_expression(&Bump::new(), text, 0, 0).ok()?, 0)
}

fn evaluate(expr: &Expr, depth: usize) -> Option<Value> {
    let value = |inner: &Expr| stack::guarded(depth + 1, || evaluate(inner, depth + 1));
    let truth = |inner: &Expr| value(inner)?.to_bool().ok();
    match *expr {
        Expr::Literal(text) => Some(Value::from_literal(text)),
        Expr::Parts(_) => None,
        Expr::Prefix(prefix, inner) => prefix.apply(&value(inner)?).ok(),
        Expr::Chain(first, rest) => rest
            .iter()
            .try_fold(value(first)?, |left, (op, right)| apply(*op, &left, &value(right)?)),
        Expr::All(items) => {
            items.iter().try_fold(true, |all, it| Some(all && truth(it)?)).map(Value::from)
        }
        Expr::Any(items) => {
            items.iter().try_fold(false, |any, it| Some(any || truth(it)?)).map(Value::from)
        }
        Expr::Choice([test, yes, no]) => value(if truth(test)? { yes } else { no }),
        Expr::Call(name, args) => {
            let function = Function::ALL.iter().find(|it| it.name().as_bytes() == name)?;
            function.apply(&args.iter().map(value).collect::<Option<Vec<_>>>()?).ok()
        }
    }
}

fn apply(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    Some(match operator {
        Operator::Arith(op) => op.apply(left, right).ok()?,
        Operator::Rotate { leftwards } => arith::rotate(left, right, leftwards).ok()?,
        Operator::Compare(test) => test.holds(arith::compare(left, right)).into(),
        Operator::CompareText(test) => test.holds(Some(text::compare(left, right))).into(),
        Operator::In => arith::is_member(left, right).ok()?.into(),
        Operator::NotIn => (!arith::is_member(left, right).ok()?).into(),
    })
}
