//! The work of `clock format`.

use super::calendar::{self, Calendar, Date, SECONDS_PER_DAY};
use super::locale::Era;
use super::pattern::Item;
use super::{Locale, Zone, zone};
use crate::text::{class, utf8};
use crate::{Result, Value, budget};

pub const DEFAULT_FORMAT: &str = "%a %b %d %H:%M:%S %Z %Y";

/// An instant as the clocks and calendars of some place show it.
struct Moment<'a> {
    time: i64,
    local: i64,
    zone: &'a Zone,
    locale: &'a Locale,
    day: i64,
    second: i64,
    date: Date,
}

pub fn format(time: i64, format: &[u8], zone: &Zone, locale: &Locale) -> Result<Value> {
    /// Enough for most groups.
    const ROOM: usize = 16;
    let pattern = locale.pattern(format)?;
    let local = super::to_local(time, zone)?;
    let (day, second) = calendar::split(local);
    let moment = Moment { time, local, zone, locale, day, second, date: locale.calendar.date(day) };
    let mut out = Vec::with_capacity(format.len() + 2 * ROOM);
    for item in &pattern.items {
        budget::reserve(&mut out, ROOM)?;
        match *item {
            Item::Text(ref text) => out.extend_from_slice(text),
            Item::Plain(letter) => moment.write(letter, &mut out),
            Item::Era(letter) => moment.write_era(letter, &mut out),
            Item::Numeral(letter) => moment.write_numeral(moment.number(letter), &mut out),
        }
    }
    Ok(Value::from_text_vec(out))
}

pub(super) fn write_number(number: i64, width: usize, pad: u8, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(number).as_bytes();
    out.extend(std::iter::repeat_n(pad, width.saturating_sub(digits.len())));
    out.extend_from_slice(digits);
}

/// Years are shown counting away from the start of the common era.
fn shown_year(year: i64) -> i64 {
    if year > 0 { year } else { 1 - year }
}

impl Moment<'_> {
    fn calendar(&self) -> Calendar {
        self.locale.calendar
    }

    /// The value of a numeric group.
    fn number(&self, letter: u8) -> i64 {
        let weekday = || calendar::weekday(self.day);
        let day_of_year = || self.calendar().day_of_year(self.day);
        match letter {
            b'C' => shown_year(self.date.year) / 100,
            b'd' | b'e' => self.date.day,
            b'g' => self.number(b'G') % 100,
            b'G' => shown_year(self.calendar().iso_week(self.day).0),
            b'H' | b'k' => self.second / 3600,
            b'I' | b'l' => (self.second / 3600 + 11) % 12 + 1,
            b'j' => day_of_year(),
            b'J' => self.day,
            b'm' | b'N' => self.date.month,
            b'M' => self.second / 60 % 60,
            b's' => self.time,
            b'S' => self.second % 60,
            b'u' => weekday(),
            b'U' => (day_of_year() + 6 - weekday() % 7) / 7,
            b'V' => self.calendar().iso_week(self.day).1,
            b'w' => weekday() % 7,
            b'W' => (day_of_year() + 7 - weekday()) / 7,
            b'y' => shown_year(self.date.year) % 100,
            _ => shown_year(self.date.year),
        }
    }

    fn write(&self, letter: u8, out: &mut Vec<u8>) {
        let locale = self.locale;
        let month = self.date.month as usize - 1;
        let meridian = &locale.meridians[usize::from(self.second >= SECONDS_PER_DAY / 2)];
        match letter {
            b'a' => {
                out.extend_from_slice(&locale.short_weekdays[self.number(b'w') as usize].text())
            }
            b'A' => out.extend_from_slice(&locale.weekdays[self.number(b'w') as usize].text()),
            b'b' | b'h' => out.extend_from_slice(&locale.short_months[month].text()),
            b'B' => out.extend_from_slice(&locale.months[month].text()),
            b'p' => utf8::chars(&meridian.text())
                .for_each(|code| utf8::push(out, class::to_upper(code))),
            b'P' => out.extend_from_slice(&meridian.text()),
            b'n' => out.push(b'\n'),
            b't' => out.push(b'\t'),
            b'Q' => self.write_stardate(out),
            b'z' => zone::write_offset(self.local - self.time, out),
            b'Z' => self.zone.write_name(self.time, out),
            b's' | b'u' | b'w' => write_number(self.number(letter), 1, b'0', out),
            b'e' | b'k' | b'l' | b'N' => write_number(self.number(letter), 2, b' ', out),
            b'j' => write_number(self.number(letter), 3, b'0', out),
            b'Y' => write_number(self.number(letter), 4, b'0', out),
            b'J' if self.day >= 0 => write_number(self.day, 7, b'0', out),
            _ => write_number(self.number(letter), 2, b'0', out),
        }
    }

    fn write_numeral(&self, number: i64, out: &mut Vec<u8>) {
        match usize::try_from(number).ok().and_then(|index| self.locale.numerals.get(index)) {
            Some(numeral) => out.extend_from_slice(&numeral.text()),
            None => write_number(number, 1, b'0', out),
        }
    }

    fn write_era(&self, letter: u8, out: &mut Vec<u8>) {
        let era: Option<&Era> = self.locale.eras.iter().rfind(|era| era.start <= self.local);
        match (letter, era) {
            (b'C', Some(era)) => out.extend_from_slice(&era.name.text()),
            (b'C', None) => self.write(b'C', out),
            (b'y', Some(era)) => self.write_numeral(self.number(b'Y') - era.year_zero, out),
            (b'y', None) => self.write_numeral(self.number(b'y'), out),
            _ => out.extend_from_slice(
                &self.locale.common_eras[usize::from(self.date.year > 0)].text(),
            ),
        }
    }

    /// Years since 1946, thousandths of the year, and tenths of the day.
    fn write_stardate(&self, out: &mut Vec<u8>) {
        let rules = self.calendar().proleptic(self.day);
        let days = rules.day(self.date.year + 1, 1, 1) - rules.day(self.date.year, 1, 1);
        out.extend_from_slice(b"Stardate ");
        write_number(self.number(b'Y') - super::STARDATE_ORIGIN, 2, b'0', out);
        write_number(1000 * (self.number(b'j') - 1) / days, 3, b'0', out);
        out.push(b'.');
        write_number(self.second / (SECONDS_PER_DAY / 10), 1, b'0', out);
    }
}
