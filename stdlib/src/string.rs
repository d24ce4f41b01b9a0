//! The `string` command.

use rachis_runtime::text;
use rachis_vm::{Builtin, Inline};

pub const COMMANDS: &[Builtin] = &[Builtin::ensemble("string", STRING)];

const STRING: &[Builtin] = &[
    // The compiler inlines the form with two arguments.
    Builtin::new("equal", "string1 string2", 2..=2, |_, args| Ok((args[0] == args[1]).into()))
        .inline(Inline::StringEqual),
    Builtin::new("index", "string charIndex", 2..=2, |_, args| text::index(&args[0], &args[1]))
        .inline(Inline::StringIndex),
    Builtin::new("length", "string", 1..=1, |_, args| Ok(text::length(&args[0]).into()))
        .inline(Inline::StringLength),
    Builtin::new("range", "string first last", 3..=3, |_, args| {
        text::range(&args[0], &args[1], &args[2])
    })
    .inline(Inline::StringRange),
];
