//! The tokens of expressions.

use super::expr_error::{ExprError, Fault};
use super::{Content, Expr, Operator, Parser};
use bumpalo::Bump;
use rachis_runtime::number::arith::{Arith, Prefix, Test};
use rachis_runtime::number::{boolean_word, parse_prefix};
use rachis_runtime::text::{is_space, utf8};
use rachis_runtime::{Number, dialect};

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Operand(Expr<'a>),
    /// A name and the parenthesis after it.
    Function(&'a [u8]),
    Infix(Operator),
    Prefix(Prefix),
    And,
    Or,
    Question,
    Colon,
    Comma,
    Open,
    Close,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub kind: Kind<'a>,
    pub start: usize,
    pub end: usize,
}

fn is_word_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

fn skip_space(text: &[u8], mut at: usize) -> usize {
    loop {
        match &text[at..] {
            [byte, ..] if is_space(*byte) => at += 1,
            [b'\\', b'\n', ..] => at += 2,
            comment @ [b'#', ..] if dialect::is_jim() => {
                at += memchr::memchr(b'\n', comment).unwrap_or(comment.len())
            }
            _ => return at,
        }
    }
}

/// The token at or after `at`.
pub(super) fn token<'a>(
    arena: &'a Bump,
    text: &'a [u8],
    at: usize,
    depth: usize,
) -> Result<Token<'a>, ExprError> {
    let start = skip_space(text, at);
    let rest = &text[start..];
    let fault = |fault, length: usize| Err(ExprError { fault, start, end: start + length });
    if let Some((kind, length)) = punctuation(rest) {
        return Ok(Token { kind, start, end: start + length });
    }
    let mut parser = Parser::new(arena, text, start, depth);
    let lone = |part| Content::Parts(std::slice::from_ref(arena.alloc(part)));
    let content = match rest[0] {
        b'"' => parser.quoted(),
        b'{' => parser.braced(),
        b'[' => parser.bracketed().map(lone),
        b'$' if rest.starts_with(b"$(") && dialect::is_jim() => {
            return fault(Fault::BadCharacter, 1);
        }
        b'$' if parser.at_variable() => parser.variable().map(lone),
        b'=' => return fault(Fault::IncompleteOperator, 1),
        _ => return word(arena, text, start),
    };
    let operand = match content.map_err(ExprError::from)? {
        Content::Verbatim(text) | Content::Escaped(text) => Expr::Literal(text),
        Content::Parts(parts) => Expr::Parts(parts),
    };
    Ok(Token { kind: Kind::Operand(operand), start, end: parser.at })
}

fn punctuation(text: &[u8]) -> Option<(Kind<'static>, usize)> {
    let arith = |op, length| (Kind::Infix(Operator::Arith(op)), length);
    let compare = |test, length| (Kind::Infix(Operator::Compare(test)), length);
    Some(match text {
        [] => (Kind::End, 0),
        [b'*', b'*', ..] => arith(Arith::Pow, 2),
        [b'<', b'<', b'<', ..] | [b'>', b'>', b'>', ..] if dialect::is_jim() => {
            (Kind::Infix(Operator::Rotate { leftwards: text[0] == b'<' }), 3)
        }
        [b'<', b'<', ..] => arith(Arith::Shl, 2),
        [b'>', b'>', ..] => arith(Arith::Shr, 2),
        [b'<', b'=', ..] => compare(Test::LESS_EQUAL, 2),
        [b'>', b'=', ..] => compare(Test::GREATER_EQUAL, 2),
        [b'=', b'=', ..] => compare(Test::EQUAL, 2),
        [b'!', b'=', ..] => compare(Test::NOT_EQUAL, 2),
        [b'&', b'&', ..] => (Kind::And, 2),
        [b'|', b'|', ..] => (Kind::Or, 2),
        [b'<', ..] => compare(Test::LESS, 1),
        [b'>', ..] => compare(Test::GREATER, 1),
        [b'+', ..] => arith(Arith::Add, 1),
        [b'-', ..] => arith(Arith::Sub, 1),
        [b'*', ..] => arith(Arith::Mul, 1),
        [b'/', ..] => arith(Arith::Div, 1),
        [b'%', ..] => arith(Arith::Mod, 1),
        [b'&', ..] => arith(Arith::And, 1),
        [b'|', ..] => arith(Arith::Or, 1),
        [b'^', ..] => arith(Arith::Xor, 1),
        [b'~', ..] => (Kind::Prefix(Prefix::Complement), 1),
        [b'!', ..] => (Kind::Prefix(Prefix::Not), 1),
        [b'?', ..] => (Kind::Question, 1),
        [b':', ..] => (Kind::Colon, 1),
        [b',', ..] => (Kind::Comma, 1),
        [b'(', ..] => (Kind::Open, 1),
        [b')', ..] => (Kind::Close, 1),
        _ => (Kind::Infix(word_operator(text)?), 2),
    })
}

fn word_operator(text: &[u8]) -> Option<Operator> {
    let next = text.get(2);
    let ordering = |test| {
        // In Tcl 8.6 these may start the name of a function.
        let is_name = next.is_some_and(|byte| is_word_byte(byte) || *byte == b'(');
        (!is_name).then_some(Operator::CompareText(test))
    };
    match text.get(..2).filter(|_| !next.is_some_and(u8::is_ascii_alphabetic))? {
        b"eq" => Some(Operator::CompareText(Test::EQUAL)),
        b"ne" => Some(Operator::CompareText(Test::NOT_EQUAL)),
        b"in" => Some(Operator::In),
        b"ni" => Some(Operator::NotIn),
        b"lt" => ordering(Test::LESS),
        b"le" => ordering(Test::LESS_EQUAL),
        b"gt" => ordering(Test::GREATER),
        b"ge" => ordering(Test::GREATER_EQUAL),
        _ => None,
    }
}

/// A number, a boolean or a function's name.
fn word<'a>(arena: &'a Bump, text: &'a [u8], start: usize) -> Result<Token<'a>, ExprError> {
    let rest = &text[start..];
    let literal = |length: usize| {
        let kind = Kind::Operand(Expr::Literal(&rest[..length]));
        Ok(Token { kind, start, end: start + length })
    };
    if let Some((number, length)) = parse_prefix(rest) {
        let after = &rest[length..];
        let has_punctuation =
            matches!(number, Number::Double(_)) && !rest[..length].iter().all(is_word_byte);
        if !after.first().is_some_and(is_word_byte)
            || has_punctuation
            || word_operator(after).is_some()
        {
            if dialect::is_jim() {
                // A bare number loses its spelling, though no other operand does.
                let number =
                    Expr::Prefix(Prefix::Plus, arena.alloc(Expr::Literal(&rest[..length])));
                return Ok(Token { kind: Kind::Operand(number), start, end: start + length });
            }
            return literal(length);
        }
    }
    if !rest[0].is_ascii_alphanumeric() {
        return Err(ExprError {
            fault: Fault::BadCharacter,
            start,
            end: start + utf8::decode(rest).1,
        });
    }
    let length = rest.iter().take_while(|byte| is_word_byte(byte)).count();
    let after = skip_space(text, start + length);
    if text.get(after) == Some(&b'(') {
        Ok(Token { kind: Kind::Function(&rest[..length]), start, end: after + 1 })
    } else if boolean_word(&rest[..length]).is_some() {
        literal(length)
    } else {
        Err(ExprError { fault: Fault::Bareword, start, end: start + length })
    }
}
