//! A pattern, a substitution and a subject. Asking whether, where and what a pattern matches takes
//! different paths, which agree with each other and with `regsub`.

use crate::input::fields;
use crate::sandbox::{Sandbox, words};
use rachis_runtime::{Dialect, Result};

pub fn check(data: &[u8]) -> Result<()> {
    let [pattern, spec, subject] = fields(data);
    drop(Sandbox::kept(Dialect::Jim).call(words!["regsub", "-all", "--", pattern, subject, spec]));

    let mut sandbox = Sandbox::kept(Dialect::Tcl);
    let matches = sandbox.call(words!["regexp", "--", pattern, subject])?.to_bool()?;
    let about = sandbox.call(words!["regexp", "-about", "--", pattern])?;
    let groups = about.list()?[0].to_int()? as usize;
    let texts = sandbox.call(words!["regexp", "-inline", "--", pattern, subject])?;
    let spans = sandbox.call(words!["regexp", "-inline", "-indices", "--", pattern, subject])?;
    let (texts, spans) = (texts.list()?, spans.list()?);
    assert_eq!([texts.len(), spans.len()], [if matches { groups + 1 } else { 0 }; 2]);
    for (text, span) in texts.iter().zip(&*spans) {
        let span = span.list()?;
        assert_eq!(sandbox.demand(words!["string", "range", subject, span[0], span[1]])?, *text);
    }
    if let Some(span) = spans.first() {
        sandbox.call(words!["regexp", "-indices", "--", pattern, subject, "span"])?;
        assert_eq!(sandbox.demand(words!["set", "span"])?, *span);
    }

    let count = sandbox.call(words!["regexp", "-all", "--", pattern, subject])?.to_int()? as usize;
    let all = sandbox.call(words!["regexp", "-all", "-inline", "--", pattern, subject])?;
    assert_eq!(all.list()?.len(), count * (groups + 1));
    assert_eq!(sandbox.call(words!["regsub", "-all", "--", pattern, subject, "&"])?, subject);
    let replaced = sandbox.call(words!["regsub", "--", pattern, subject, spec, "out"])?;
    assert_eq!(replaced.to_bool()?, matches);
    let start = data.len() % 5;
    sandbox
        .call(words![
            "regsub", "-all", "-line", "-nocase", "-start", start, "--", pattern, subject, spec
        ])
        .map(drop)
}
