//! An expression, and the values of `$a` and `$b`. Constant folding, the quick paths, fused
//! branches and the operator commands all agree.

use crate::input::{fields, respelled};
use crate::sandbox::{Sandbox, verdict, words};
use rachis_runtime::{Result, Value, list_of};

const OPERATORS: [&str; 21] = [
    "+", "-", "*", "/", "%", "**", "<<", ">>", "&", "|", "^", "<", "<=", ">", ">=", "==", "!=",
    "eq", "ne", "in", "ni",
];

pub fn check(data: &[u8]) -> Result<()> {
    let [expression, a, b] = fields(data);
    let mut sandbox = Sandbox::new();
    check_operator(&mut sandbox, OPERATORS[data.len() % OPERATORS.len()], &a, &b)?;
    let run = |sandbox: &mut Sandbox, body: Value| {
        verdict(sandbox.call(words!["apply", list_of!["a b", body], a, b]))
    };
    let body = list_of!["expr", expression.clone()];
    let result = run(&mut sandbox, body.clone())?;
    let text = expression.to_str();
    if text.contains('[') || text.contains("rand") {
        return Ok(());
    }
    assert_eq!(result.clone().ok(), run(&mut Sandbox::unoptimized(), body)?.ok());
    let Ok(result) = result else { return Ok(()) };
    if let Ok(truth) = result.to_bool() {
        let branch = list_of!["if", expression.clone(), "list 1", "else", "list 0"];
        assert_eq!(run(&mut sandbox, branch)?, Ok(truth.into()));
    }
    if let Some(double) = result.as_double() {
        assert_eq!(respelled(&result).to_double().map(f64::to_bits).ok(), Some(double.to_bits()));
    }
    Ok(())
}

fn check_operator(sandbox: &mut Sandbox, operator: &str, a: &Value, b: &Value) -> Result<()> {
    let expected = verdict(sandbox.call(words![format!("::tcl::mathop::{operator}"), a, b]))?.ok();
    let is_plain = |it: &Value| !it.text().iter().any(|byte| b"{}\\".contains(byte) || *byte > 127);
    let spellings = |name: &str, value: &Value| {
        [Some(name.to_owned()), is_plain(value).then(|| format!("{{{value}}}"))]
    };
    for left in spellings("$a", a).iter().flatten() {
        for right in spellings("$b", b).iter().flatten() {
            let lambda = list_of!["a b", list_of!["expr", format!("{left} {operator} {right}")]];
            let got = verdict(sandbox.call(words!["apply", lambda, a, b]))?.ok();
            assert_eq!(got, expected, "{left} {operator} {right}");
        }
    }
    Ok(())
}
