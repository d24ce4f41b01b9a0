//! A date, a format, an instant, a zone and a shift. A formatted instant scans back as itself.

use crate::input::fields;
use crate::sandbox::{Sandbox, words};
use rachis_runtime::{Dialect, Result};
use std::ops::Range;

/// The years 2 to 9998, which `%Y` can read in any zone.
const FOUR_DIGIT_YEARS: Range<i64> = -62_100_000_000..253_370_000_000;

pub fn check(data: &[u8]) -> Result<()> {
    let [date, format, time, zone, shift] = fields(data);
    let (time, mut sandbox) = (time.to_int().unwrap_or(0), Sandbox::kept(Dialect::Tcl));
    let mut clock =
        |words: &[_]| sandbox.call(&[words!["clock"], words, words!["-timezone", zone]].concat());
    drop(clock(words!["scan", date, "-base", time]));
    drop(clock(words!["scan", date, "-base", time, "-format", format]));
    drop(clock(&[words!["add", time], &shift.list().unwrap_or_default()[..]].concat()));
    let written = clock(words!["format", time, "-format", format])?;
    drop(clock(words!["scan", written, "-base", time, "-format", format]));

    let offset = clock(words!["format", time, "-format", "%z"])?;
    // An offset of 100 hours or more has too many digits to be read.
    if FOUR_DIGIT_YEARS.contains(&time) && matches!(offset.text().len(), 5 | 7) {
        for format in ["%Y-%m-%d %T %z", "%Y %j %I:%M:%S %p %z", "%J %T %z"] {
            let written = clock(words!["format", time, "-format", format])?;
            let read = clock(words!["scan", written, "-format", format]);
            assert_eq!(read.and_then(|it| it.to_int()).ok(), Some(time), "{written}");
        }
    }
    Ok(())
}
