//! The work of `clock scan -format`. The format becomes a regular expression, and the fields that
//! it captures decide the date and the time by the manual's order of preference.

use super::calendar::{self, Calendar};
use super::pattern::Item;
use super::{Locale, Zone, zone};
use crate::regex::{self, Flags, Regex};
use crate::text::{class, utf8};
use crate::{Error, Result, Value, error};
use std::collections::BTreeMap;
use std::rc::Rc;

/// 31 December 9999.
const LAST_DAY: i64 = 5_373_484;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Field {
    Seconds,
    JulianDay,
    /// 0 before the common era, and 1 in it.
    Era,
    Century,
    Year,
    IsoCentury,
    IsoYear,
    IsoWeek,
    Month,
    Day,
    DayOfYear,
    Weekday,
    Hour,
    Hour12,
    /// 0 before noon, and 1 after.
    Meridian,
    Minute,
    Second,
    Offset,
}

use Field::*;

const FIELD_COUNT: usize = Offset as usize + 1;

/// The sets of fields that determine a date when no day number does, in ranks. Within a rank,
/// the rightmost set wins.
const DATE_RULES: &[&[&[Field]]] = &[
    &[
        &[Century, Year, Month, Day],
        &[Century, Year, DayOfYear],
        &[IsoCentury, IsoYear, IsoWeek, Weekday],
    ],
    &[&[Year, Month, Day], &[Year, DayOfYear], &[IsoYear, IsoWeek, Weekday]],
    &[&[Month, Day], &[DayOfYear], &[IsoWeek, Weekday]],
    &[&[Day]],
    &[&[Weekday]],
];

const TIME_RULES: &[&[&[Field]]] = &[
    &[&[Hour12, Meridian, Minute, Second], &[Hour, Minute, Second]],
    &[&[Hour12, Meridian, Minute], &[Hour, Minute]],
    &[&[Hour12, Meridian], &[Hour]],
];

/// How the text of a captured group becomes a number.
enum Reading {
    Digits,
    /// By its lower-case spelling.
    Name(BTreeMap<String, i64>),
    Zone,
}

pub struct Scanner {
    regex: Rc<Regex>,
    groups: Vec<(Field, Reading)>,
    date_rule: &'static [Field],
    time_rule: &'static [Field],
}

#[derive(Default)]
struct Builder {
    source: String,
    groups: Vec<(Field, Reading)>,
}

fn lower(text: &[u8]) -> String {
    utf8::chars(text).map(class::to_lower).filter_map(char::from_u32).collect()
}

fn numbered(names: &[Value], first: i64) -> impl Iterator<Item = (String, i64)> {
    names.iter().map(|name| lower(&name.text())).zip(first..)
}

/// Each name, and each prefix that begins only one of them.
fn with_prefixes(names: impl Iterator<Item = (String, i64)>) -> BTreeMap<String, i64> {
    let names: Vec<_> = names.filter(|(name, _)| !name.is_empty()).collect();
    let mut meanings = BTreeMap::new();
    for (name, number) in &names {
        let prefixes = name.char_indices().skip(1).map(|(end, _)| &name[..end]);
        let is_clear = |prefix: &&str| {
            names.iter().all(|(other, _)| other == name || !other.starts_with(prefix))
        };
        meanings.extend(prefixes.filter(is_clear).map(|prefix| (prefix.to_owned(), *number)));
    }
    meanings.extend(names);
    meanings
}

impl Builder {
    fn literal(&mut self, text: &str) {
        for letter in text.chars() {
            if letter.is_ascii_punctuation() {
                self.source.push('\\');
            }
            self.source.push(letter);
        }
    }

    fn text(&mut self, text: &str) {
        for (index, word) in text.split(char::is_whitespace).enumerate() {
            if index > 0 && !self.source.ends_with(r"\s+") {
                self.source.push_str(r"\s+");
            }
            self.literal(word);
        }
    }

    /// Adds `source`, after optional white space, with a group for each field.
    fn digits(&mut self, source: &str, fields: &[Field]) {
        if !self.source.ends_with(r"\s+") && !self.source.ends_with(r"\s*") {
            self.source.push_str(r"\s*");
        }
        self.source.push_str(source);
        self.groups.extend(fields.iter().map(|field| (*field, Reading::Digits)));
    }

    /// Adds a choice of names, which is captured if it is for a field.
    fn names(&mut self, field: Option<Field>, names: BTreeMap<String, i64>) {
        self.source.push_str(if field.is_some() { "(" } else { "(?:" });
        for (index, name) in names.keys().enumerate() {
            self.source.push_str(if index == 0 { "" } else { "|" });
            self.literal(name);
        }
        self.source.push(')');
        self.groups.extend(field.map(|field| (field, Reading::Name(names))));
    }

    fn group(&mut self, letter: u8, locale: &Locale) -> Result<()> {
        let both =
            |full, short, first| with_prefixes(numbered(full, first).chain(numbered(short, first)));
        match letter {
            b'a' | b'A' => {
                self.names(Some(Weekday), both(&locale.weekdays, &locale.short_weekdays, 0))
            }
            b'b' | b'B' | b'h' => {
                self.names(Some(Month), both(&locale.months, &locale.short_months, 1))
            }
            b'p' | b'P' => {
                self.names(Some(Meridian), with_prefixes(numbered(&locale.meridians, 0)))
            }
            b'g' => self.digits("([0-9]{2})", &[IsoYear]),
            b'G' => self.digits("([0-9]{2})([0-9]{2})", &[IsoCentury, IsoYear]),
            b'Y' => self.digits("([0-9]{2})([0-9]{2})", &[Century, Year]),
            b'j' => self.digits("([0-9]{1,3})", &[DayOfYear]),
            b'J' => self.digits("([0-9]+)", &[JulianDay]),
            b's' => self.digits("([-+]?[0-9]+)", &[Seconds]),
            b'u' | b'w' => self.digits("([0-9])", &[Weekday]),
            b'U' | b'W' => self.digits("[0-9]{1,2}", &[]),
            b'n' => self.source.push('\n'),
            b't' => self.source.push('\t'),
            b'z' | b'Z' => {
                self.source.push_str("([-+][0-9]{2}(?::?[0-9]{2}){0,2}|[[:alnum:]]{1,4})");
                self.groups.push((Offset, Reading::Zone));
            }
            b'Q' => return Err(error!("format group \"%Q\" cannot be scanned")),
            _ => self.digits("([0-9]{1,2})", &[two_digit_field(letter)]),
        }
        Ok(())
    }

    fn era(&mut self, letter: u8, locale: &Locale) {
        match letter {
            b'E' => {
                let known = [("b.c.e.", 0), ("b.c.", 0), ("c.e.", 1), ("a.d.", 1)];
                let known = known.into_iter().map(|(name, era)| (name.to_owned(), era));
                self.names(Some(Era), with_prefixes(known.chain(numbered(&locale.common_eras, 0))));
            }
            // The alternative calendar is matched, but has no say in the date.
            b'C' => {
                let names: Vec<_> = locale.eras.iter().map(|era| era.name.clone()).collect();
                self.names(None, with_prefixes(numbered(&names, 0)));
            }
            _ => self.names(None, numbered(&locale.numerals, 0).collect()),
        }
    }

    /// The preferred set of fields among those that the format has in full.
    fn choose(&self, ranks: &[&[&'static [Field]]]) -> &'static [Field] {
        let rightmost_first = |rule: &[Field]| {
            let position = |field: &Field| self.groups.iter().rposition(|group| group.0 == *field);
            let mut positions = rule.iter().map(position).collect::<Option<Vec<_>>>()?;
            positions.sort_unstable_by(|a, b| b.cmp(a));
            Some(positions)
        };
        let best = ranks.iter().find_map(|rules| {
            let complete = rules.iter().filter_map(|rule| Some((rightmost_first(rule)?, *rule)));
            complete.max_by(|a, b| a.0.cmp(&b.0))
        });
        best.map_or(&[], |(_, rule)| rule)
    }
}

fn two_digit_field(letter: u8) -> Field {
    match letter {
        b'C' => Century,
        b'd' | b'e' => Day,
        b'H' | b'k' => Hour,
        b'I' | b'l' => Hour12,
        b'm' | b'N' => Month,
        b'M' => Minute,
        b'S' => Second,
        b'u' | b'w' => Weekday,
        b'V' => IsoWeek,
        _ => Year,
    }
}

/// The value of each field that the format has.
struct Fields([Option<i64>; FIELD_COUNT]);

impl Fields {
    /// The value of a field, if `rule` uses it.
    fn under(&self, rule: &[Field], field: Field) -> Option<i64> {
        self.0[field as usize].filter(|_| rule.contains(&field))
    }

    /// The day that `rule` gives, taking whatever it lacks from the day `base`.
    fn day(&self, rule: &[Field], calendar: Calendar, base: i64) -> i64 {
        let get = |field| self.under(rule, field);
        let full_year = |century, year| match (get(century), get(year)?) {
            (Some(century), year) => Some(100 * century + year),
            (None, year @ ..38) => Some(2000 + year),
            (None, year) => Some(1900 + year),
        };
        if let Some(weekday) = get(Weekday) {
            let (base_year, base_week) = calendar.iso_week(base);
            let year = full_year(IsoCentury, IsoYear).unwrap_or(base_year);
            let weekday = if weekday == 0 { 7 } else { weekday };
            return calendar.iso_day(year, get(IsoWeek).unwrap_or(base_week), weekday);
        }
        let base = calendar.date(base);
        let year = match full_year(Century, Year) {
            Some(year) if get(Century).is_some() && self.0[Era as usize] == Some(0) => 1 - year,
            year => year.unwrap_or(base.year),
        };
        match get(DayOfYear) {
            Some(day) => calendar.day(year, 1, day),
            None => {
                calendar.day(year, get(Month).unwrap_or(base.month), get(Day).unwrap_or(base.day))
            }
        }
    }

    fn second(&self, rule: &[Field]) -> i64 {
        let get = |field| self.under(rule, field).unwrap_or(0);
        let hour12 = if get(Hour12) == 12 { 0 } else { get(Hour12) };
        3600 * (get(Hour) + hour12 + 12 * get(Meridian)) + 60 * get(Minute) + get(Second)
    }
}

impl Scanner {
    fn new(items: &[Item], locale: &Locale) -> Result<Scanner> {
        let mut builder = Builder { source: r"^\s*".into(), ..Builder::default() };
        for item in items {
            match *item {
                Item::Text(ref text) => builder.text(&utf8::to_str(text)),
                Item::Plain(letter) => builder.group(letter, locale)?,
                Item::Era(letter) => builder.era(letter, locale),
                Item::Numeral(letter) => {
                    let numerals = numbered(&locale.numerals, 0).collect();
                    builder.names(Some(two_digit_field(letter)), numerals);
                }
            }
        }
        let source = Value::from(format!(r"{}\s*$", builder.source));
        Ok(Scanner {
            regex: regex::compile(&source, Flags { nocase: true, ..Flags::default() })?,
            date_rule: builder.choose(DATE_RULES),
            time_rule: builder.choose(TIME_RULES),
            groups: builder.groups,
        })
    }

    fn read(&self, input: &Value) -> Result<Fields> {
        let mismatch = || {
            Error::new("input string does not match supplied format")
                .with_code("CLOCK badInputString")
        };
        let (spans, input) = (self.regex.captures(input)?.ok_or_else(mismatch)?, input.text());
        let mut fields = Fields([None; FIELD_COUNT]);
        for ((field, reading), span) in self.groups.iter().zip(spans.into_iter().skip(1)) {
            let text = &input[span.unwrap_or_default()];
            let number = match reading {
                Reading::Digits => utf8::to_str(text).parse().map_err(|_| {
                    Error::new("integer value too large to represent")
                        .with_code("CLOCK integervalueTooLarge")
                })?,
                Reading::Name(names) => *names.get(&lower(text)).ok_or_else(mismatch)?,
                Reading::Zone => zone::parse_offset(text).map_or_else(|| named_offset(text), Ok)?,
            };
            if *field == Weekday && number > 7 {
                return Err(
                    Error::new("day of week is greater than 7").with_code("CLOCK badDayOfWeek")
                );
            }
            fields.0[*field as usize] = Some(number);
        }
        Ok(fields)
    }
}

fn named_offset(name: &[u8]) -> Result<i64> {
    let name = lower(name);
    let known = zone::abbreviation(&name).map(|zone| 60 * zone.minutes);
    known.ok_or_else(|| {
        error!("time zone \"{name}\" not found").with_detail("CLOCK badTZName", &*name)
    })
}

/// The instant that `input` spells in `format`. What it leaves out of the date comes from `base`.
pub fn scan(input: &Value, format: &[u8], base: i64, zone: &Zone, locale: &Locale) -> Result<i64> {
    let pattern = locale.pattern(format)?;
    let scanner = match pattern.scanner.get() {
        Some(scanner) => scanner,
        None => {
            let scanner = Scanner::new(&pattern.items, locale)?;
            pattern.scanner.get_or_init(|| scanner)
        }
    };
    let fields = scanner.read(input)?;
    if let Some(seconds) = fields.0[Seconds as usize] {
        return Ok(seconds);
    }
    let stated_zone = fields.0[Offset as usize].map(Zone::fixed);
    let zone = stated_zone.as_ref().unwrap_or(zone);
    let (base, _) = calendar::split(super::to_local(base, zone)?);
    let day = match fields.0[JulianDay as usize] {
        Some(day) => day,
        None => fields.day(scanner.date_rule, locale.calendar, base),
    };
    if day > LAST_DAY {
        return Err(super::too_large());
    }
    super::from_local(day, fields.second(scanner.time_rule), zone)
}
