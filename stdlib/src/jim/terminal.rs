//! Terminals and serial lines: `$f tty` and `socket pty`.

use super::handle::{self, with_descriptor};
use crate::channel::Mode;
use crate::system::unix::{Descriptor, OpenFlags};
use crate::system::{Resource, permit, posix};
use rachis_runtime::choice::{self, Choices};
use rachis_runtime::{Error, Result, Value, error, list_of};
use rachis_vm::Interp;
use rustix::pty;
use rustix::termios::{
    self, ControlModes as C, InputModes as I, LocalModes as L, OptionalActions, OutputModes as O,
    SpecialCodeIndex, Termios,
};
use std::os::unix::ffi::OsStrExt;

/// Some of the flags of a terminal.
#[derive(Clone, Copy, PartialEq)]
struct Flags(I, O, C, L);

const NONE: Flags = Flags(I::empty(), O::empty(), C::empty(), L::empty());

const fn control(flags: C) -> Flags {
    Flags(NONE.0, NONE.1, flags, NONE.3)
}

#[derive(Clone, Copy)]
enum Setting {
    Baud,
    Count(SpecialCodeIndex),
    /// The flags that each choice sets. It clears those of the others.
    Choice(&'static [(&'static str, Flags)]),
}

const COOKED: Flags =
    Flags(I::ICRNL, NONE.1, NONE.2, L::ICANON.union(L::ISIG).union(L::IEXTEN).union(L::ECHO));

const SETTINGS: &[(&str, Setting)] = &[
    ("baud", Setting::Baud),
    (
        "data",
        Setting::Choice(&[
            ("8", control(C::CS8)),
            ("7", control(C::CS7)),
            ("6", control(C::CS6)),
            ("5", control(C::CS5)),
        ]),
    ),
    ("echo", Setting::Choice(&[("1", Flags(NONE.0, NONE.1, NONE.2, L::ECHO)), ("0", NONE)])),
    (
        "handshake",
        Setting::Choice(&[
            ("rtscts", control(C::CRTSCTS)),
            ("xonxoff", Flags(I::IXON.union(I::IXOFF), NONE.1, NONE.2, NONE.3)),
            ("none", NONE),
        ]),
    ),
    ("input", Setting::Choice(&[("cooked", COOKED), ("raw", NONE)])),
    (
        "output",
        Setting::Choice(&[("cooked", Flags(NONE.0, O::OPOST, NONE.2, NONE.3)), ("raw", NONE)]),
    ),
    (
        "parity",
        Setting::Choice(&[
            ("odd", control(C::PARENB.union(C::PARODD))),
            ("even", control(C::PARENB)),
            ("none", NONE),
        ]),
    ),
    ("stop", Setting::Choice(&[("2", control(C::CSTOPB)), ("1", NONE)])),
    ("vmin", Setting::Count(SpecialCodeIndex::VMIN)),
    ("vtime", Setting::Count(SpecialCodeIndex::VTIME)),
];

impl Setting {
    fn get(self, state: &Termios) -> Value {
        // Echo can be turned off in cooked input.
        let local = |flags: Flags| if flags == COOKED { L::ICANON } else { flags.3 };
        let holds = |flags: Flags| {
            (flags.0.is_empty() || state.input_modes.intersects(flags.0) || flags == COOKED)
                && state.output_modes.contains(flags.1)
                && state.control_modes.contains(flags.2)
                && state.local_modes.contains(local(flags))
        };
        match self {
            Setting::Baud => state.output_speed().into(),
            Setting::Count(index) => u32::from(state.special_codes[index]).into(),
            Setting::Choice(choices) => {
                choices.iter().find(|it| holds(it.1)).map_or("", |it| it.0).into()
            }
        }
    }

    fn set(self, state: &mut Termios, value: &Value) -> Option<()> {
        match self {
            Setting::Baud => state.set_speed(value.to_int().ok()?.try_into().ok()?).ok()?,
            Setting::Count(index) => {
                state.special_codes[index] = value.to_int().ok()?.try_into().ok()?
            }
            Setting::Choice(choices) => {
                let chosen = choices
                    [choice::position(choices.iter().map(|it| it.0), &value.text(), false).ok()?];
                for (Flags(input, output, control, local), on) in
                    choices.iter().map(|it| (it.1, false)).chain([(chosen.1, true)])
                {
                    state.input_modes.set(input, on);
                    state.output_modes.set(output, on);
                    state.control_modes.set(control, on);
                    state.local_modes.set(local, on);
                }
            }
        }
        Some(())
    }
}

pub fn settings(interp: &mut Interp, args: &[Value]) -> Result<Value> {
    permit(interp, Resource::Files)?;
    let mut state = with_descriptor(interp, &args[0], |it| termios::tcgetattr(it))?;
    let words = match &args[1..] {
        [] => {
            return Ok(SETTINGS
                .iter()
                .flat_map(|&(name, setting)| [name.into(), setting.get(&state)])
                .collect());
        }
        [dict] => dict.list()?,
        words => words.into(),
    };
    let (pairs, []) = words.as_chunks::<2>() else {
        return Err(Error::usage("?setting value ...?"));
    };
    for [name, value] in pairs {
        let setting = Choices::new("setting", SETTINGS).get(name)?;
        setting.set(&mut state, value).ok_or_else(|| error!("bad value for {name}: {value}"))?;
    }
    with_descriptor(interp, &args[0], |it| termios::tcsetattr(it, OptionalActions::Flush, &state))
        .map(Value::from)
}

pub fn open_pair(interp: &mut Interp) -> Result<Value> {
    permit(interp, Resource::Files)?;
    let open = |path: &[u8]| {
        Descriptor::open(
            std::ffi::OsStr::from_bytes(path).as_ref(),
            Mode::BOTH,
            OpenFlags::NOCTTY,
            0,
        )
    };
    let pair = open(b"/dev/ptmx").and_then(|primary| {
        pty::grantpt(&primary).and_then(|()| pty::unlockpt(&primary))?;
        let name = pty::ptsname(&primary, Vec::new())?.into_bytes();
        Ok((primary, open(&name)?, Value::from_text(&name)))
    });
    let (primary, replica, name) =
        pair.map_err(|errno| posix::failure(errno, format_args!("pty")))?;
    let mut adopt = |end| handle::adopt(interp, end, Mode::BOTH, "pty", name.clone(), None);
    Ok(list_of![adopt(primary)?, adopt(replica)?])
}
