//! The work of `clock scan` without a format: dates as people write them.

use super::calendar::{self, Calendar, SECONDS_PER_DAY};
use super::words::{self, Token};
use super::{STARDATE_ORIGIN, Unit, Zone};
use crate::{Result, Value, budget, error};

/// Free-form dates are English, and so is their calendar.
const CALENDAR: Calendar = Calendar::BRITISH;

/// Tcl takes an impossible time of day for the second before midnight.
const BAD_TIME: i64 = -1;

/// The letter that joins an ISO 8601 date and time reads as this military zone.
const ZONE_T_MINUTES: i64 = -7 * 60;

/// What the text has said. Saying any of the listed things twice is an error.
#[derive(Default)]
struct Phrases {
    /// Months and days.
    dates: Vec<(i64, i64)>,
    year: Option<i64>,
    /// Seconds of the day.
    times: Vec<i64>,
    /// Minutes east of Greenwich.
    zones: Vec<i64>,
    /// Which occurrence of which weekday.
    weekdays: Vec<(i64, i64)>,
    /// Which occurrence of which month.
    months: Vec<(i64, i64)>,
    /// Months, days and seconds to add.
    relative: Option<[i64; 3]>,
}

fn time_of_day(hour: i64, minute: i64, second: i64, meridian: Option<i64>) -> i64 {
    let hour = match (hour, meridian) {
        _ if minute > 59 || second > 59 || minute < 0 || second < 0 => return BAD_TIME,
        (0..=23, None) => hour,
        (1..=12, Some(meridian)) => hour % 12 + meridian,
        _ => return BAD_TIME,
    };
    3600 * hour + 60 * minute + second
}

/// How many tokens a phrase has, or else the position of the one that spoils it.
type Length = std::result::Result<usize, usize>;

impl Phrases {
    fn date(&mut self, year: Option<i64>, month: i64, day: i64, length: usize) -> Length {
        self.year = year.or(self.year);
        self.dates.push((month, day));
        Ok(length)
    }

    fn add(&mut self, count: i64, unit: Unit) {
        let index = match unit {
            Unit::Months => 0,
            Unit::Days => 1,
            _ => 2,
        };
        let total = &mut self.relative.get_or_insert_default()[index];
        *total = total.saturating_add(count);
    }

    /// Adds a relative time that has `length` tokens. An `ago` reverses all those so far.
    fn shift(&mut self, count: i64, unit: Unit, tokens: &[Token], length: usize) -> Length {
        self.add(count, unit);
        if tokens[length] != Token::Ago {
            return Ok(length);
        }
        self.relative = self.relative.map(|totals| totals.map(i64::saturating_neg));
        Ok(length + 1)
    }

    /// Reads the phrase at the start of `tokens`, which end with `End`.
    fn read(&mut self, tokens: &[Token], digits: usize) -> Length {
        use Token::*;
        let sign = if tokens[0] == Mark(b'-') { -1 } else { 1 };
        match *tokens {
            [Number(_), ..] => return self.read_numbered(tokens, digits),
            [Packed(date), ..] => {
                self.date(Some(date / 10_000), date / 100 % 100, date % 100, 1)?;
                return self.read_iso_time(tokens, 1, true);
            }
            [Month(month), Number(day), Mark(b','), Number(year), ..] => {
                return self.date(Some(year), month, day, 4);
            }
            [Month(_), Number(_), Mark(b','), ..] => return Err(3),
            [Month(month), Number(day), ..] => return self.date(None, month, day, 2),
            [Epoch, ..] => return self.date(Some(1970), 1, 1, 1),
            [Stardate, Number(whole), Mark(b'.'), Number(tenths), ..] => {
                let year = STARDATE_ORIGIN + whole / 1000;
                let days = CALENDAR.day(year + 1, 1, 1) - CALENDAR.day(year, 1, 1);
                self.add(whole % 1000 * days / 1000, Unit::Days);
                self.add(tenths * SECONDS_PER_DAY / 10, Unit::Seconds);
                self.times.push(0);
                return self.date(Some(year), 1, 1, 4);
            }
            [Span(size, unit), ..] => return self.shift(size, unit, tokens, 1),
            [Next, Span(size, unit), ..] => return self.shift(size, unit, tokens, 2),
            [Next | Mark(b'+' | b'-'), Number(count), Span(size, unit), ..] => {
                return self.shift(sign * count * size, unit, tokens, 3);
            }
            _ => {}
        }
        let (said, what, length) = match *tokens {
            [Weekday(day), Mark(b','), ..] => (&mut self.weekdays, (1, day), 2),
            [Weekday(day), ..] => (&mut self.weekdays, (1, day), 1),
            [Next, Weekday(day), ..] => (&mut self.weekdays, (2, day), 2),
            [Mark(b'+' | b'-'), Number(nth), Weekday(day), ..] => {
                (&mut self.weekdays, (sign * nth, day), 3)
            }
            [Next, Month(month), ..] => (&mut self.months, (1, month), 2),
            [Next, Number(nth), Month(month), ..] => (&mut self.months, (nth, month), 3),
            _ => return self.read_zone(tokens, sign),
        };
        said.push(what);
        Ok(length)
    }

    fn read_zone(&mut self, tokens: &[Token], sign: i64) -> Length {
        use Token::*;
        let (minutes, length) = match *tokens {
            // Tcl drops the half hours of these zones here, though not with a format.
            [Zone(zone), ..] if zone.is_summer => ((zone.minutes - 60) / 60 * 60 + 60, 1),
            [Zone(zone), Dst, ..] => (zone.minutes / 60 * 60 + 60, 2),
            [Zone(zone), ..] => (zone.minutes / 60 * 60, 1),
            [Mark(b'+' | b'-'), Number(hhmm), ..] => (sign * (hhmm / 100 * 60 + hhmm % 100), 2),
            [Stardate, Number(_), Mark(b'.'), ..] => return Err(3),
            [Next | Stardate, Number(_), ..] => return Err(2),
            [Next | Stardate | Month(_) | Mark(b'+' | b'-'), ..] => return Err(1),
            _ => return Err(0),
        };
        self.zones.push(minutes);
        Ok(length)
    }

    /// Reads a phrase that starts with a number of so many `digits`.
    fn read_numbered(&mut self, tokens: &[Token], digits: usize) -> Length {
        use Token::*;
        let Number(first) = tokens[0] else { return Err(0) };
        let (hour, minute, second, length) = match tokens[1..] {
            [Mark(b':'), Number(minute), Mark(b':'), Number(second), ..] => {
                (first, minute, second, 5)
            }
            [Mark(b':'), Number(_), Mark(b':'), ..] => return Err(4),
            [Mark(b':'), Number(minute), ..] => (first, minute, 0, 3),
            [Meridian(_), ..] => (first, 0, 0, 1),
            [Mark(b'/'), Number(day), Mark(b'/'), Number(year), ..] => {
                return self.date(Some(year), first, day, 5);
            }
            [Mark(b'/'), Number(_), Mark(b'/'), ..] => return Err(4),
            [Mark(b'/'), Number(day), ..] => return self.date(None, first, day, 3),
            [Mark(b'-'), Month(month), Mark(b'-'), Number(year), ..] => {
                return self.date(Some(year), month, first, 5);
            }
            [Mark(b'-'), Number(month), Mark(b'-'), Number(day), ..] => {
                self.date(Some(first), month, day, 5)?;
                return self.read_iso_time(tokens, 5, false);
            }
            [Mark(b'-'), Month(_) | Number(_), Mark(b'-'), ..] => return Err(4),
            [Mark(b'-'), Month(_) | Number(_), ..] => return Err(3),
            [Mark(b':' | b'/' | b'-'), ..] => return Err(2),
            [Month(month), Number(year), ..] => return self.date(Some(year), month, first, 3),
            [Month(month), ..] => return self.date(None, month, first, 2),
            [Span(size, unit), ..] => return self.shift(first * size, unit, tokens, 2),
            [Weekday(day), ..] => {
                self.weekdays.push((first, day));
                return Ok(2);
            }
            _ if !self.times.is_empty() && !self.dates.is_empty() && self.relative.is_none() => {
                self.year = Some(first);
                return Ok(1);
            }
            _ if digits <= 2 => (first, 0, 0, 1),
            _ => (first / 100, first % 100, 0, 1),
        };
        let meridian = if let Meridian(hours) = tokens[length] { Some(hours) } else { None };
        self.times.push(time_of_day(hour, minute, second, meridian));
        Ok(length + usize::from(meridian.is_some()))
    }

    /// Reads the time, if there is one, after an ISO 8601 date of `length` tokens.
    fn read_iso_time(&mut self, tokens: &[Token], length: usize, packed: bool) -> Length {
        use Token::*;
        let unpack = |time: i64| time_of_day(time / 10_000, time / 100 % 100, time % 100, None);
        let (time, more) = match tokens[length..] {
            [Packed(time), ..] if packed => (unpack(time), 1),
            [Zone(zone), ..] if zone.is_summer => return Ok(length),
            [Zone(zone), ..] if zone.minutes != ZONE_T_MINUTES => return Err(length + 1),
            [Zone(_), Packed(time), ..] if packed => (unpack(time), 2),
            [Zone(_), Number(hour), Mark(b':'), Number(minute), Mark(b':'), Number(second), ..] => {
                (time_of_day(hour, minute, second, None), 6)
            }
            [Zone(_), ref rest @ ..] => {
                let fits = |(index, token): &(usize, &Token)| match index {
                    0 | 2 => matches!(token, Number(_)),
                    _ => *index < 4 && **token == Mark(b':'),
                };
                return Err(length + 1 + rest.iter().enumerate().take_while(fits).count());
            }
            _ => return Ok(length),
        };
        self.times.push(time);
        Ok(length + more)
    }

    fn repeated(&self) -> Option<&'static str> {
        let counts = [
            (self.dates.len(), "date"),
            (self.times.len(), "time of day"),
            (self.zones.len(), "time zone"),
            (self.weekdays.len(), "weekday"),
            (self.months.len(), "ordinal month"),
        ];
        counts.into_iter().find(|(count, _)| *count > 1).map(|(_, what)| what)
    }

    /// The date and time first, then relative times, then the weekday, then the month.
    fn resolve(&self, base: i64, zone: &Zone) -> Result<i64> {
        let (mut day, base_second) = calendar::split(super::to_local(base, zone)?);
        let stated_zone = self.zones.first().map(|minutes| Zone::fixed(60 * minutes));
        let zone = stated_zone.as_ref().unwrap_or(zone);
        if let Some(&(month, day_of_month)) = self.dates.first() {
            let year = match self.year.unwrap_or(CALENDAR.date(day).year) {
                year @ ..39 => 2000 + year,
                year @ ..100 => 1900 + year,
                year => year,
            };
            day = CALENDAR.day(year, month, day_of_month);
        }
        let [months, days, seconds] = self.relative.unwrap_or_default();
        let names_day = self.dates.len() + self.weekdays.len() + self.months.len() > 0;
        let default_second = if names_day || months != 0 || days != 0 { 0 } else { base_second };
        let second = self.times.first().copied().unwrap_or(default_second);

        let add = |time, (count, unit)| super::shift(time, count, unit, zone, CALENDAR);
        let mut time = super::from_local(day, second, zone)?;
        if self.relative.is_some() {
            let shifts = [(months, Unit::Months), (days, Unit::Days), (seconds, Unit::Seconds)];
            time = shifts.into_iter().try_fold(time, add)?;
        }
        if let (Some(&(nth, weekday)), []) = (self.weekdays.first(), &*self.dates) {
            let (from, _) = calendar::split(super::to_local(time, zone)?);
            let first = calendar::weekday_on_or_before(weekday, from + 6);
            time = super::from_local(first + 7 * (nth - i64::from(nth > 0)), second, zone)?;
        }
        if let Some(&(nth, month)) = self.months.first() {
            let ahead = month - CALENDAR.date(day).month;
            let (years, months) = match nth {
                1.. => (nth - 1, (ahead - 1).rem_euclid(12) + 1),
                _ => (nth + 1, ahead.rem_euclid(12) - 12),
            };
            time =
                [(years, Unit::Years), (months, Unit::Months)].into_iter().try_fold(time, add)?;
        }
        Ok(time)
    }
}

/// The instant that `input` describes, relative to `base`.
pub fn scan_free_form(input: &Value, base: i64, zone: &Zone) -> Result<i64> {
    let fail = |why: &str| error!("unable to convert date-time string \"{input}\": {why}");
    let text = input.text();
    budget::check_size(text.len().saturating_mul(size_of::<(Token, [usize; 2])>()))?;
    let (tokens, spans) = words::tokens(&text);
    let mut phrases = Phrases::default();
    let mut at = 0;
    while tokens[at] != Token::End {
        at += phrases.read(&tokens[at..], spans[at].len()).map_err(|spoiler| {
            // A token's place includes the white space before it.
            let first = (at + spoiler).checked_sub(1).map_or(0, |previous| spans[previous].end);
            fail(&format!("syntax error (characters {first}-{})", spans[at + spoiler].end - 1))
        })?;
    }
    match phrases.repeated() {
        Some(what) => Err(fail(&format!("more than one {what} in string"))),
        None => phrases.resolve(base, zone),
    }
}
