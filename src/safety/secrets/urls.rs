//! `user:password`, in a URL or given to curl.

use std::ops::Range;

use super::literals::{is_placeholder, is_random, is_reference, names_a_secret, take};
use super::{Lead, Verdict};
use crate::check::references::{host_of, is_loopback};

pub const CLUES: [&str; 3] = ["://", " -u ", " --user "];

pub fn follow(text: &str, clue: Range<usize>) -> Lead<'_> {
    let after = &text[clue.end..];
    if &text[clue] == "://" { in_url(after) } else { in_option(after) }
}

fn in_url(after_scheme: &str) -> Lead<'_> {
    const WHAT: &str = "a credential in a URL";
    let authority = take(after_scheme, |c| c.is_ascii_graphic() && !matches!(c, '/' | '"' | '\'' | '`' | '\\' | ','));
    let nothing = Lead::Nothing { read: authority.len() };
    let Some((userinfo, address)) = authority.rsplit_once('@') else { return nothing };
    let host = host_of(address);
    let (user, password) = userinfo.split_once(':').unwrap_or((userinfo, ""));
    // Sentry's key is meant to be public.
    if is_token(user) && !host.contains("sentry") {
        return Lead::Secret { value: userinfo, verdict: Verdict::Real(WHAT.to_owned()) };
    }
    if password == user || is_reference(password) || stands_for_a_password(password) {
        return nothing;
    }
    // A host without a dot is a neighbouring container, as in a Compose file for development.
    let is_local =
        is_loopback(host) || (!host.contains(['.', '$', '{']) && (password.starts_with(user) || is_words(password)));
    let is_real = !is_example_password(password) && !is_placeholder(password) && !is_local;
    Lead::Secret { value: password, verdict: Verdict::likely_if(is_real, WHAT) }
}

/// Many programs have a `-u`, so only a password that looks generated counts.
fn in_option(after_option: &str) -> Lead<'_> {
    let login = take(after_option.trim_start_matches(['"', '\'']), |c| c.is_ascii_graphic() && !"\"'`\\".contains(c));
    match login.split_once(':') {
        Some((_, password))
            if password.len() >= 12 && !password.contains('/') && !is_reference(password) && is_random(password) =>
        {
            let is_real = !is_example_password(password) && !is_placeholder(password);
            Lead::Secret { value: password, verdict: Verdict::likely_if(is_real, "a user's password") }
        }
        _ => Lead::Nothing { read: login.len() },
    }
}

/// Such as `localdev` or `notes-api`.
fn is_words(password: &str) -> bool {
    password.chars().all(|c| c.is_ascii_lowercase() || matches!(c, '-' | '_'))
}

fn is_token(word: &str) -> bool {
    word.len() >= 20 && is_random(word) && !is_placeholder(word)
}

/// Such as `mypass` or `DB_PWD`.
fn stands_for_a_password(password: &str) -> bool {
    let is_word = names_a_secret(password) && !password.contains(char::is_numeric);
    // GitHub takes the token for the user, and this for the password.
    is_word
        || password == "x-oauth-basic"
        || password.len() < 6
        || password.chars().all(|c| c.is_ascii_uppercase() || c == '_')
}

/// `password123` and `p@ssw0rd` are how documentation says "a password".
fn is_example_password(password: &str) -> bool {
    let lower = password.to_ascii_lowercase();
    let word = lower.trim_end_matches(|c: char| !c.is_alphabetic());
    matches!(
        word.replace('@', "a").replace('0', "o").replace('3', "e").as_str(),
        "password" | "pass" | "secret" | "hunter" | "key"
    )
}
