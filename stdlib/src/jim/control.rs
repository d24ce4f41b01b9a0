//! Control flow and exceptions, where they are not Tcl's.

use super::shared::{reworded, tcl};
use rachis_runtime::{Code, Error, Result, Value, error, trace};
use rachis_vm::{ANY, Builtin, CATCH_USAGE, Inline, Interp, LOOP_USAGE, Role, Step};

pub const COMMANDS: &[Builtin] = &[
    Builtin::new("break", "?level?", 0..=1, |_, args| leave(Code::BREAK, args))
        .inline(Inline::Break),
    reworded(tcl("catch"), CATCH_USAGE, 1..=ANY),
    Builtin::new("continue", "?level?", 0..=1, |_, args| leave(Code::CONTINUE, args))
        .inline(Inline::Continue),
    Builtin::new("error", "message ?stacktrace?", 1..=2, |_, args| {
        let mut error = Error::new(&args[0]);
        error.trace.levels = args.get(1).filter(|levels| !levels.is_empty()).cloned();
        Err(error)
    }),
    Builtin::new("errorInfo", "msg ?stacktrace?", 1..=2, |interp, args| {
        let levels = args.get(1).filter(|levels| !levels.is_empty()).cloned();
        trace::jim_report(&args[0], &levels.unwrap_or_else(|| interp.realm().error_stack()))
    }),
    Builtin::new("exit", "?exitCode?", 0..=1, |_, args| {
        Err(Error::with_target(Code::EXIT, 0, args.first().map_or(Ok(0), Value::to_int)?.into()))
    })
    .privileged(),
    Builtin::control("loop", LOOP_USAGE, 3..=5, Inline::Loop),
    Builtin::new("return", RETURN_USAGE, 0..=ANY, return_command).inline(Inline::Return),
    Builtin::new("stackdump", "stacktrace", 1..=1, |_, args| trace::jim_dump(&args[0])),
    Builtin::new("stacktrace", "?firstlevel? ?lastlevel?", 0..=2, stack_trace),
    Builtin::stepping("switch", SWITCH_USAGE, 2..=ANY, switch).inline(Inline::Switch),
    Builtin::new("throw", "code ?msg?", 1..=2, |_, args| {
        let result = args.get(1).cloned().unwrap_or_default();
        match Code::parse(&args[0])? {
            Code::OK => Ok(result),
            Code::RETURN => Err(Error::with_target(Code::OK, 1, result)),
            code => Err(Error::with_target(code, 0, result)),
        }
    }),
];

const RETURN_USAGE: &str =
    "?-code code? ?-errorinfo stacktrace? ?-errorcode code? ?-level level? ?result?";
const SWITCH_USAGE: &str =
    "?options? string pattern body ... ?default body?   or   {pattern body ?pattern body ...?}";

fn leave(code: Code, args: &[Value]) -> Result<Value> {
    let mut exception = Error::with_target(code, 0, Value::EMPTY);
    if let [count] = args {
        exception.loops = count.to_i32()?.saturating_sub(1).max(0) as u32;
    }
    Err(exception)
}

fn return_command(_: &mut Interp, args: &[Value]) -> Result<Value> {
    let (pairs, result) = args.as_chunks::<2>();
    let mut exception =
        Error::with_target(Code::OK, 1, result.first().cloned().unwrap_or_default());
    for [option, value] in pairs {
        match &*option.text() {
            b"-code" => exception.target = Code::parse(value)?,
            b"-errorinfo" => {
                exception.trace.levels = Some(value.clone()).filter(|it| it.as_text() != Some(b""))
            }
            b"-errorcode" => {
                (exception.error_code, exception.options) =
                    (Some(value.clone()), Some(Value::EMPTY))
            }
            b"-level" => {
                let level = value.to_i32().ok().and_then(|level| level.try_into().ok());
                exception.level = level.ok_or_else(|| error!("bad level \"{value}\""))?;
            }
            _ => return Err(Error::usage(RETURN_USAGE)),
        }
    }
    if exception.target == Code::RETURN {
        (exception.target, exception.level) = (Code::OK, exception.level + 1);
    }
    if exception.code() == Code::OK { Ok(exception.value.take()) } else { Err(exception) }
}

fn stack_trace(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    let level = |at| {
        args.get(at).map(|word: &Value| word.to_int().map(|it| it.max(0) as usize)).transpose()
    };
    let (skipped, end) = (level(0)?.unwrap_or(0), level(1)?.map_or(usize::MAX, |last| last + 1));
    Ok(interp.backtrace().list()?.chunks(4).take(end).skip(skipped).flatten().collect())
}

/// Tcl's `switch`, unless a command is to do the matching.
fn switch(interp: &mut Interp, args: &[Value]) -> Result<Step> {
    let is_option = |word: &&Value| word.text().starts_with(b"-") && **word != "--";
    let options = args[..args.len() - 2].iter().take_while(is_option);
    let Some(at) = options
        .into_iter()
        .position(|word| word.text().len() > 1 && b"-command".starts_with(&word.text()))
    else {
        return const { tcl("switch") }.call(interp, &mut args.to_vec());
    };
    let (command, rest) = (&args[at + 1], &args[at + 2..]);
    let (subject, arms) = match &rest[usize::from(rest[0] == "--")..] {
        [subject, list] => (subject, list.list()?),
        [subject, arms @ ..] => (subject, arms.into()),
        [] => return Err(Error::usage(SWITCH_USAGE)),
    };
    let (arms @ [_, ..], []) = arms.as_chunks::<2>() else {
        return Err(Error::usage(SWITCH_USAGE));
    };
    for (position, [pattern, _]) in arms.iter().enumerate() {
        let is_default = position + 1 == arms.len() && pattern == "default";
        if is_default
            || interp.call(&[command.clone(), pattern.clone(), subject.clone()])?.to_bool()?
        {
            let body = arms[position..].iter().map(|arm| &arm[1]).find(|body| **body != "-");
            let body = body.ok_or_else(|| error!("no body specified for pattern \"{pattern}\""))?;
            return interp.push_script(body, Role::Plain);
        }
    }
    Ok(Value::EMPTY.into())
}
