//! What an unquoted YAML scalar means, which differs from one library to the next.

use super::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// PyYAML's safe loader: YAML 1.1, with no tabs outside quotes.
    PyYaml,
    /// Deno's `@std/yaml` with its default schema.
    DenoStd,
    /// The core schema of YAML 1.2. `<<` is an ordinary key and any tag passes.
    Core,
}

/// `None` if it is a string. `Err` says why the library cannot build a value from it.
pub(super) fn resolve(plain: &str, dialect: Dialect) -> Result<Option<Value>, String> {
    let python = dialect == Dialect::PyYaml;
    Ok(Some(match plain {
        "" | "~" | "null" | "Null" | "NULL" => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        "yes" | "Yes" | "YES" | "on" | "On" | "ON" if python => Value::Bool(true),
        "no" | "No" | "NO" | "off" | "Off" | "OFF" if python => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Float(f64::NAN),
        _ if !plain.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c)) => return Ok(None),
        _ => match (number(plain, dialect), timestamp(plain).filter(|_| dialect != Dialect::Core)) {
            (Some(number), _) => number,
            (_, Some(false)) if python => {
                return Err(format!("`{plain}` is read as a date, and there is no such date"));
            }
            (_, Some(_)) => Value::Date,
            _ => return Ok(None),
        },
    }))
}

/// Whether this is a day of the Gregorian calendar.
pub fn is_date(year: u32, month: u32, day: u32) -> bool {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    let days = match month {
        2 => 28 + u32::from(leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day)
}

fn number(plain: &str, dialect: Dialect) -> Option<Value> {
    let body = plain.strip_prefix(['+', '-']).unwrap_or(plain);
    let (signed, sign) = (body.len() < plain.len(), if plain.starts_with('-') { -1 } else { 1 });
    if matches!(body, ".inf" | ".Inf" | ".INF") {
        return Some(Value::Float(f64::from(sign) * f64::INFINITY));
    }
    if body.starts_with('_')
        || dialect == Dialect::Core && body.contains('_')
        || dialect == Dialect::DenoStd && body.ends_with('_')
    {
        return None;
    }
    let integer = |digits: &str, radix: u32| {
        let fold =
            |total: i128, c: char| Some(total.saturating_mul(radix.into()).saturating_add(c.to_digit(radix)?.into()));
        let total = digits.chars().filter(|&c| c != '_').try_fold(0, fold).filter(|_| !digits.is_empty())?;
        Some(Value::int(total * i128::from(sign)))
    };
    let whole = match (dialect, body.get(..2)) {
        (Dialect::Core, Some("0x" | "0o")) if signed => None,
        (Dialect::Core, Some("0o")) => integer(&body[2..], 8),
        (_, Some("0x")) => integer(&body[2..], 16),
        (Dialect::Core, _) => integer(body, 10),
        (_, Some("0b")) => integer(&body[2..], 2),
        _ => integer(body, if body.starts_with('0') { 8 } else { 10 }),
    };
    if whole.is_some() {
        return whole;
    }

    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'_');
    let (mantissa, exponent) = body.split_once(['e', 'E']).map_or((body, None), |(m, e)| (m, Some(e)));
    let (before, after) = mantissa.split_once('.').map_or((mantissa, None), |(b, a)| (b, Some(a)));
    if dialect == Dialect::PyYaml && before.contains(':') {
        return sexagesimal(before)
            .filter(|_| exponent.is_none() && after.map_or(!before.starts_with('0'), digits))
            .map(|total| {
                if after.is_some() {
                    Value::Float(f64::from(sign) * total)
                } else {
                    Value::int((f64::from(sign) * total) as i128)
                }
            });
    }
    let allowed = match dialect {
        Dialect::PyYaml => {
            after.is_some()
                && exponent.is_none_or(|e| e.starts_with(['+', '-']))
                && !(before.is_empty() && (signed || body.starts_with("._")))
        }
        Dialect::DenoStd => !(before.len() > 1 && before.starts_with('0') || before.is_empty() && signed),
        Dialect::Core => true,
    };
    let well_formed = digits(before) && after.is_none_or(digits) && exponent.is_none_or(|e| !e.contains('_'));
    plain.replace('_', "").parse().ok().filter(|_| allowed && well_formed).map(Value::Float)
}

/// YAML 1.1's base 60, as in `1:30`.
fn sexagesimal(text: &str) -> Option<f64> {
    let read = |part: &str| part.parse::<f64>().ok().filter(|_| part.bytes().all(|byte| byte.is_ascii_digit()));
    let mut parts = text.split(':');
    let first = read(&parts.next()?.replace('_', ""))?;
    parts.try_fold(first, |total, part| {
        Some(total * 60.0 + read(part).filter(|&value| part.len() <= 2 && value < 60.0)?)
    })
}

/// `None` if it has not the form of a date or timestamp, else whether it is a real one.
fn timestamp(plain: &str) -> Option<bool> {
    fn take(rest: &mut &str, fewest: usize, most: usize, then: &str) -> Option<u32> {
        let length = rest.bytes().take_while(u8::is_ascii_digit).count();
        let (digits, tail) = rest.split_at(length);
        *rest = tail.strip_prefix(then).filter(|_| (fewest..=most).contains(&length))?;
        digits.parse().ok()
    }
    let mut rest = plain;
    let (year, month, day) = (take(&mut rest, 4, 4, "-")?, take(&mut rest, 1, 2, "-")?, take(&mut rest, 1, 2, "")?);
    let real = year > 0 && is_date(year, month, day);
    if rest.is_empty() {
        return (plain.len() == 10).then_some(real);
    }
    rest = rest.strip_prefix(['T', 't']).or_else(|| Some(rest.strip_prefix(' ')?.trim_start()))?;
    let (hour, minute, second) = (take(&mut rest, 1, 2, ":")?, take(&mut rest, 2, 2, ":")?, take(&mut rest, 2, 2, "")?);
    rest = rest
        .strip_prefix('.')
        .map_or(rest, |fraction| fraction.trim_start_matches(|c: char| c.is_ascii_digit()))
        .trim_start();
    if let Some(mut zone) = rest.strip_prefix(['+', '-']) {
        take(&mut zone, 1, 2, "")?;
        if let Some(minutes) = zone.strip_prefix(':') {
            zone = minutes;
            take(&mut zone, 2, 2, "")?;
        }
        rest = if zone.is_empty() { "" } else { rest };
    }
    matches!(rest, "" | "Z").then_some(real && hour < 24 && minute < 60 && second < 60)
}
