use super::*;
use crate::Value;

/// Sunday 9 September 2001, 01:46:40 UTC.
const BASE: i64 = 1_000_000_000;
const EASTERN: &str = "EST5EDT,M4.1.0,M10.5.0";

fn zone(name: &str) -> Zone {
    Zone::parse(&name.into()).unwrap()
}

fn show(time: i64, pattern: &str, zone_name: &str) -> Value {
    format(time, pattern.as_bytes(), &zone(zone_name), &Locale::built_in(b"")).unwrap()
}

fn read(input: &str, pattern: &str, zone_name: &str) -> Result<i64> {
    scan(&input.into(), pattern.as_bytes(), BASE, &zone(zone_name), &Locale::built_in(b""))
}

fn free(input: &str) -> Value {
    match scan_free_form(&input.into(), BASE, &Zone::gmt()) {
        Ok(time) => show(time, "%Y-%m-%d %T", ":UTC"),
        Err(error) => error.value.clone(),
    }
}

#[test]
fn format_groups_expand() {
    assert_eq!(show(BASE, "%+", ":GMT"), "Sun Sep  9 01:46:40 GMT 2001");
    assert_eq!(show(BASE, "%G-W%V-%u %j %J %U %W", ":UTC"), "2001-W36-7 252 2452162 36 36");
    assert_eq!(show(BASE, "%r %p %Od %%D %F %", ":UTC"), "01:46:40 am AM 09 %D %F %");
    assert_eq!(show(-70_000_000_000, "%D %EE", ":UTC"), "10/19/0250 B.C.E.");
}

#[test]
fn zones_may_be_offsets_or_posix_rules() {
    assert_eq!(show(1_500_000_000, "%T %z %Z", "-053015"), "21:09:45 -053015 -053015");
    assert_eq!(show(1_500_000_000, "%T %z %Z", "CET-1CEST"), "04:40:00 +0200 CEST");
    assert!(Zone::parse(&":../zoneinfo/UTC".into()).is_err());
}

#[test]
fn skipped_and_repeated_times_use_the_earlier_offset() {
    let round_trip = |input| show(read(input, "%Y-%m-%d %R", EASTERN).unwrap(), "%R %Z", EASTERN);
    assert_eq!(round_trip("2004-04-04 02:30"), "03:30 EDT");
    assert_eq!(round_trip("2004-10-31 01:30"), "01:30 EDT");
}

#[test]
fn scanning_fills_gaps_from_the_base_and_carries_excess() {
    assert_eq!(read("1 p", "%I %p", ":UTC").unwrap(), 1_000_040_400);
    assert_eq!(read("2001-99-99", "%Y-%m-%d", ":UTC").unwrap(), 1_244_332_800);
    assert_eq!(read("1 +01:30", "%H %z", ":UTC").unwrap(), 999_991_800);
    assert_eq!(read("Ju", "%b", ":UTC").unwrap_err().error_code(), "CLOCK badInputString");
}

#[test]
fn free_form_reads_dates_and_relative_times() {
    assert_eq!(free("Sat Feb 3 04:05:06 EST 2001"), "2001-02-03 09:05:06");
    assert_eq!(free("20010203T040506"), "2001-02-03 04:05:06");
    assert_eq!(free("1 day 2 hours ago"), "2001-09-07 22:00:00");
    assert_eq!(free("last monday"), "2001-09-03 00:00:00");
    assert_eq!(free("next 3 feb"), "2004-02-09 00:00:00");
    assert!(free("1:00 foo").to_str().ends_with("syntax error (characters 4-7)"));
}

#[test]
fn adding_months_stops_at_the_end_of_a_short_one() {
    let (utc, root) = (Zone::gmt(), Locale::built_in(b""));
    let start = read("2000-01-31", "%Y-%m-%d", ":UTC").unwrap();
    assert_eq!(show(add(start, 1, Unit::Months, &utc, &root).unwrap(), "%D", ":UTC"), "02/29/2000");
    assert_eq!(show(add(start, -1, Unit::Weekdays, &utc, &root).unwrap(), "%a", ":UTC"), "Fri");
}

#[test]
fn extreme_times_give_a_result_or_an_error() {
    let (zone, root) = (zone(EASTERN), Locale::built_in(b""));
    assert!(format(i64::MAX, b"%+ %V %Q", &zone, &root).is_ok());
    assert!(format(i64::MIN, b"%+", &zone, &root).is_err());
    for count in [i64::MIN, 1 << 48] {
        assert!(add(BASE, count, Unit::Years, &zone, &root).is_err());
    }
}

#[test]
fn a_catalogue_replaces_names_and_formats() {
    let entry = |key: &str| match key {
        "DAYS_OF_WEEK_FULL" => Some("zo ma di wo do vr za".into()),
        "DATE_FORMAT" => Some("%A %e.%m.".into()),
        _ => None,
    };
    let locale = Locale::from_catalogue(b"nl", entry).unwrap();
    assert_eq!(format(BASE, b"%x", &Zone::gmt(), &locale).unwrap(), "zo  9.09.");
}
