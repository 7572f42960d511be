//! `trigger.schedule`. Only what no cron reader takes is reported: the wrong number of fields, or
//! a number outside its field's range.

use std::ops::RangeInclusive;

use crate::check::Context;
use crate::shape::UNKNOWN_VALUE;
use crate::tree::Str;

const NICKNAMES: [&str; 7] = ["@yearly", "@annually", "@monthly", "@weekly", "@daily", "@midnight", "@hourly"];
/// The first may be left out.
const FIELDS: [(&str, RangeInclusive<u64>); 6] = [
    ("second", 0..=59),
    ("minute", 0..=59),
    ("hour", 0..=23),
    ("day of the month", 1..=31),
    ("month", 1..=12),
    ("day of the week", 0..=7),
];

pub fn check(schedule: Str<'_>, cx: &mut Context<'_>) {
    if let Some(fault) = fault_of(schedule.trim()) {
        cx.report(&UNKNOWN_VALUE, schedule, format!("`{schedule}` is not a cron expression: {fault}"))
            .help("write the minute, hour, day, month and weekday, as in `30 2 * * *`");
    }
}

fn fault_of(schedule: &str) -> Option<String> {
    // With a colon it is the date and time of a single run.
    if schedule.is_empty() || schedule.contains(':') || NICKNAMES.contains(&schedule.to_lowercase().as_str()) {
        return None;
    }
    let written: Vec<&str> = schedule.split_whitespace().collect();
    if !(5..=6).contains(&written.len()) {
        return Some("it needs five or six fields".to_owned());
    }
    written.iter().rev().zip(FIELDS.iter().rev()).find_map(|(field, (unit, range))| {
        let without_steps = field.split(',').filter_map(|part| part.split(['/', '#']).next());
        let mut numbers = without_steps.flat_map(|part| part.split('-')).filter_map(|part| part.parse::<u64>().ok());
        numbers.find(|number| !range.contains(number)).map(|number| format!("there is no {unit} {number}"))
    })
}

#[cfg(test)]
mod tests {
    use super::fault_of;

    #[test]
    fn only_sure_faults_are_found() {
        for sound in ["30 2 * * *", "0 */15 8-18 L JAN-MAR MON#2", "@Daily", "2026-01-05T10:00:00", "0 0 1,31 * 7"] {
            assert_eq!(fault_of(sound), None, "{sound}");
        }
        assert_eq!(fault_of("every night").unwrap(), "it needs five or six fields");
        assert_eq!(fault_of("0 1,20-24 * * *").unwrap(), "there is no hour 24");
    }
}
