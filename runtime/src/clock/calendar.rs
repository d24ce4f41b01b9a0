//! Dates and Julian day numbers, in a calendar that changes from Julian to Gregorian on some day.
//! Years are astronomical: the year before 1 is 0.

pub const SECONDS_PER_DAY: i64 = 86_400;

/// The Julian day number of 1 January 1970.
const EPOCH_DAY: i64 = 2_440_588;

/// The day numbers of 1 March of the year 0. Counting from March puts leap days last.
const GREGORIAN_ORIGIN: i64 = 1_721_120;
const JULIAN_ORIGIN: i64 = 1_721_118;

/// The day number, and the second of that day, of a count of seconds from the epoch.
pub fn split(seconds: i64) -> (i64, i64) {
    (seconds.div_euclid(SECONDS_PER_DAY) + EPOCH_DAY, seconds.rem_euclid(SECONDS_PER_DAY))
}

/// The inverse of [`split`], if it does not overflow.
pub fn join(day: i64, second: i64) -> Option<i64> {
    day.checked_sub(EPOCH_DAY)?.checked_mul(SECONDS_PER_DAY)?.checked_add(second)
}

/// 1 for Monday, to 7 for Sunday.
pub fn weekday(day: i64) -> i64 {
    day.rem_euclid(7) + 1
}

/// The last day, up to `day`, that falls on `wanted`. Sunday may be 0 or 7.
pub fn weekday_on_or_before(wanted: i64, day: i64) -> i64 {
    day - (weekday(day) - wanted).rem_euclid(7)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub year: i64,
    pub month: i64,
    pub day: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Calendar {
    /// The number of the first Gregorian day.
    pub change: i64,
}

impl Calendar {
    /// Gregorian from 15 October 1582.
    pub const ROMAN: Calendar = Calendar { change: 2_299_161 };
    /// Gregorian from 14 September 1752.
    pub const BRITISH: Calendar = Calendar { change: 2_361_222 };

    pub fn date(self, day: i64) -> Date {
        let (centuries, days) = if day >= self.change {
            let quarters = 4 * (day - GREGORIAN_ORIGIN) + 3;
            (quarters.div_euclid(146_097), quarters.rem_euclid(146_097) / 4)
        } else {
            (0, day - JULIAN_ORIGIN)
        };
        let year = 100 * centuries + (4 * days + 3).div_euclid(1461);
        let since_march = (4 * days + 3).rem_euclid(1461) / 4;
        let months = (5 * since_march + 2) / 153;
        Date {
            year: year + months / 10,
            month: (months + 2) % 12 + 1,
            day: since_march - (153 * months + 2) / 5 + 1,
        }
    }

    /// The number of a day. A month or a day out of range carries into the larger unit, and a
    /// date that the change skipped is taken as Julian.
    pub fn day(self, year: i64, month: i64, day: i64) -> i64 {
        let (year, months) = (year + (month - 3).div_euclid(12), (month - 3).rem_euclid(12));
        let days = 365 * year + year.div_euclid(4) + (153 * months + 2) / 5 + day - 1;
        let gregorian = GREGORIAN_ORIGIN + days - year.div_euclid(100) + year.div_euclid(400);
        if gregorian >= self.change { gregorian } else { JULIAN_ORIGIN + days }
    }

    /// The calendar in force on `day`, extended to all time.
    pub fn proleptic(self, day: i64) -> Calendar {
        Calendar { change: if day >= self.change { i64::MIN } else { i64::MAX } }
    }

    /// From 1. Days that the change skipped are counted.
    pub fn day_of_year(self, day: i64) -> i64 {
        day - self.proleptic(day).day(self.date(day).year, 1, 1) + 1
    }

    /// The same day of the month, `months` later; or that month's last day if it is too short.
    pub fn add_months(self, day: i64, months: i64) -> i64 {
        let (date, rules) = (self.date(day), self.proleptic(day));
        let month = date.month + months;
        let length = rules.day(date.year, month + 1, 1) - rules.day(date.year, month, 1);
        self.day(date.year, month, date.day.min(length))
    }

    /// The number of a day of the ISO 8601 week calendar.
    pub fn iso_day(self, year: i64, week: i64, weekday: i64) -> i64 {
        weekday_on_or_before(1, self.day(year, 1, 4)) + 7 * (week - 1) + weekday - 1
    }

    /// The ISO 8601 year and week of a day.
    pub fn iso_week(self, day: i64) -> (i64, i64) {
        let year = self.date(day - weekday(day) + 4).year;
        (year, (day - self.iso_day(year, 1, 1)) / 7 + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_and_dates_convert_both_ways() {
        for day in (-1_000_000..4_000_000).step_by(97) {
            let date = Calendar::ROMAN.date(day);
            assert_eq!(Calendar::ROMAN.day(date.year, date.month, date.day), day);
        }
    }

    #[test]
    fn the_change_skips_days() {
        let calendar = Calendar::BRITISH;
        assert_eq!(calendar.date(calendar.change - 1), Date { year: 1752, month: 9, day: 2 });
        assert_eq!(calendar.date(calendar.change), Date { year: 1752, month: 9, day: 14 });
    }
}
