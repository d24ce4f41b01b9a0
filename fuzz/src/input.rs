//! Inputs are lines of text, so that a seed or a finding can be read.

use rachis_runtime::Value;

/// The first `N - 1` lines, and then all the rest. Missing ones are empty.
pub fn fields<const N: usize>(data: &[u8]) -> [Value; N] {
    let mut parts = data.splitn(N, |&byte| byte == b'\n');
    std::array::from_fn(|_| Value::from_text(parts.next().unwrap_or_default()))
}

pub fn lines(text: &Value) -> Vec<Value> {
    text.text().split(|&byte| byte == b'\n').map(Value::from_text).collect()
}

/// The same string, without any form that was parsed or built.
pub fn respelled(value: &Value) -> Value {
    Value::from_text(&value.text())
}

/// Stray bytes can join into characters, so few laws hold of text that has them.
pub fn is_utf8(data: &[u8]) -> bool {
    std::str::from_utf8(data).is_ok()
}
