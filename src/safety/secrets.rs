//! Credentials written into a file. Found in the raw text, so that one in a comment or in a file
//! that does not parse is reported, and hidden, like any other.

use std::collections::{BTreeMap, HashMap};
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use sha2::{Digest, Sha256};

use crate::check::Context;
use crate::check::references::{host_of, is_loopback};
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Finding, rule};
use crate::tree::Str;

rule! {
    /// It is published with the package and stays in the repository's history. Found are tokens
    /// of well-known vendors, private keys, credentials in URLs, and long random literals under
    /// names like `API_KEY`. Placeholders and variable references pass. No report shows the value.
    pub HARDCODED_SECRET = "safety/hardcoded-secret", Security, "A credential is written into the package",
    bad: "scripts:\n  start: notes --password Vq72Lx94Rk51Tz83",
    good: "scripts:\n  start: notes --password $NOTES_PASSWORD";
}

/// A token's prefix, the least length of what follows, the signs it may hold, and what it is.
const VENDORS: &[(&str, usize, &str, &str)] = &[
    ("ghp_", 30, "", "a GitHub token"),
    ("gho_", 30, "", "a GitHub token"),
    ("ghu_", 30, "", "a GitHub token"),
    ("ghs_", 30, "", "a GitHub token"),
    ("ghr_", 30, "", "a GitHub token"),
    ("github_pat_", 30, "_", "a GitHub token"),
    ("glpat-", 20, "_-", "a GitLab token"),
    ("sk-", 20, "_-", "an API key"),
    ("sk_live_", 20, "", "a Stripe key"),
    ("rk_live_", 20, "", "a Stripe key"),
    ("xoxb-", 20, "-", "a Slack token"),
    ("xoxp-", 20, "-", "a Slack token"),
    ("xoxa-", 20, "-", "a Slack token"),
    ("xapp-", 20, "-", "a Slack token"),
    ("hooks.slack.com/services/", 40, "/", "a Slack webhook"),
    ("AKIA", 16, "", "an AWS access key"),
    ("ASIA", 16, "", "an AWS access key"),
    ("AIza", 35, "_-", "a Google API key"),
    ("npm_", 36, "", "an npm token"),
    ("pypi-AgE", 50, "_-", "a PyPI token"),
    ("hf_", 34, "", "a Hugging Face token"),
    ("dop_v1_", 64, "", "a DigitalOcean token"),
    ("dckr_pat_", 27, "_-", "a Docker Hub token"),
    ("SG.", 60, "_-.", "a SendGrid key"),
];
const PRIVATE_KEY: &str = "PRIVATE KEY";
const A_PRIVATE_KEY: &str = "a private key";
const KEY_HEADER: &str = "-----BEGIN";
const KEY_HEADER_REACH: usize = 300;
const URL: &str = "://";
/// How a name that holds a secret ends.
const NAME_ENDINGS: [&str; 10] = [
    "token",
    "secret",
    "password",
    "passwd",
    "passphrase",
    "key",
    "authorization",
    "credentials",
    "credential",
    "_pat",
];
const LONGEST_NAME: usize = 64;
/// How the keys start that Azure's emulators of Cosmos DB and Storage have on every machine.
const PUBLISHED_KEYS: [&str; 2] = ["C2y6yDjf5/R+ob0N8A7C", "Eby8vdM02xNOcqFlqUwJ"];

/// Finds, in one pass, every place worth a closer look.
/// For text in lower case: a search that ignores case cannot use SIMD. With SIMD the automaton does
/// little, so it is the one that is quickest to build.
static CLUES: LazyLock<Option<AhoCorasick>> = LazyLock::new(|| {
    let clues = VENDORS.iter().map(|vendor| vendor.0).chain([PRIVATE_KEY, URL]).chain(NAME_ENDINGS);
    let mut builder = AhoCorasick::builder();
    builder.match_kind(MatchKind::LeftmostLongest).kind(Some(AhoCorasickKind::NoncontiguousNFA));
    builder.build(clues.map(str::to_ascii_lowercase)).ok()
});

pub(super) struct Secret {
    pub span: Span,
    /// `None` for what is probably made up: not reported, yet hidden in case it is not.
    pub what: Option<String>,
}

pub(super) fn check_file(cx: &mut Context<'_>) {
    for Secret { span, what } in find(&cx.source) {
        let Some(what) = what else { continue };
        let source = cx.source.clone();
        let finding = report(span, &what, cx);
        // A key is known by its header, which is on a line above.
        let reach = source.text.floor_char_boundary(span.start.saturating_sub(KEY_HEADER_REACH));
        if let Some(at) = source.slice(reach..span.start).rfind(KEY_HEADER).filter(|_| what == A_PRIVATE_KEY) {
            finding.span = Span::at(reach + at, KEY_HEADER.len());
        }
    }
}

/// A string of the tree whose escapes hide a secret from the scan of the text.
pub(super) fn check_escaped(value: Str<'_>, cx: &mut Context<'_>) {
    let written = cx.source.slice(value);
    if value.editable().is_none() && written.starts_with('"') && find_in(written, false).is_empty() {
        for what in find_in(&value, false).into_iter().filter_map(|secret| secret.what) {
            report(value.span, &what, cx);
        }
    }
}

/// A value whose name does not stand right before it.
pub fn check_variable(name: &str, value: Str<'_>, cx: &mut Context<'_>) {
    let value = value.part(without_scheme(value.trim()));
    if is_secret_name(name) && is_secret_literal(name, &value) {
        report(value.span, &format!("the value of `{name}`"), cx);
    }
}

/// Where the secret's value stands, if `finding` is about one.
pub(super) fn reported_value(finding: &Finding) -> Option<Span> {
    let is_value = finding.rule.id == HARDCODED_SECRET.id && finding.source.slice(finding.span) != KEY_HEADER;
    is_value.then_some(finding.span)
}

/// The scan of a file's text and that of its tree often find the same value. The first finding stays.
pub(super) fn drop_repeats(findings: &mut Vec<Finding>) {
    let mut ends_by_start: HashMap<RepoPath, BTreeMap<usize, usize>> = HashMap::new();
    findings.retain(|finding| {
        let Some(value) = reported_value(finding) else { return true };
        let seen = ends_by_start.entry(finding.source.path.clone()).or_default();
        let is_new = seen.range(..value.end).next_back().is_none_or(|(_, &end)| end <= value.start);
        if is_new {
            seen.insert(value.start, value.end);
        }
        is_new
    });
}

fn report<'c>(span: Span, what: &str, cx: &'c mut Context<'_>) -> &'c mut Finding {
    // Enough for a baseline to tell a new value from the masked one that it knows, and too little to guess either.
    let digest = Sha256::digest(cx.source.slice(span));
    cx.report(&HARDCODED_SECRET, span, format!("{what} is written here in full"))
        .subject(format!("{:02x}{:02x}", digest[0], digest[1]))
        .help("revoke it, and read it from an environment variable or a secret store")
}

/// In order, and apart from each other.
pub(super) fn find(source: &Source) -> Vec<Secret> {
    // In code an unquoted value is an expression.
    let needs_quotes = matches!(
        source.path.extension(),
        Some("ts" | "tsx" | "js" | "mjs" | "cjs" | "jsx" | "py" | "rb" | "php" | "go" | "rs" | "java" | "cs")
    );
    find_in(&source.text, needs_quotes)
}

pub(super) fn find_in(text: &str, needs_quotes: bool) -> Vec<Secret> {
    let (mut secrets, mut looked_to) = (Vec::<Secret>::new(), 0);
    let lower_case = text.to_ascii_lowercase();
    for clue in CLUES.iter().flat_map(|clues| clues.find_iter(&lower_case)) {
        if clue.start() < looked_to {
            continue;
        }
        let (before, matched, after) = (&text[..clue.start()], &text[clue.range()], &text[clue.end()..]);
        let (found, looked_at) = match VENDORS.get(clue.pattern().as_usize()) {
            Some(vendor) if vendor.0 == matched => vendor_token(vendor, before, after),
            Some(_) => continue,
            None if matched == URL => url_credential(after),
            None if matched == PRIVATE_KEY
                && before.trim_end_matches(|c: char| c.is_ascii_uppercase() || c == ' ').ends_with("--") =>
            {
                private_key(after)
            }
            None => named_literal(&text[..clue.end()], after, needs_quotes),
        };
        if let Some((value, what)) = found {
            let span = Span::at(value.as_ptr() as usize - text.as_ptr() as usize, value.len());
            looked_to = span.end;
            secrets.push(Secret { span, what });
        } else if looked_at > 4 * LONGEST_NAME {
            // Not to scan one long run of characters again from every clue inside it.
            looked_to = clue.end() + looked_at;
        }
    }
    secrets
}

/// The value with what it is, and how many bytes after the clue were read to decide.
type Look<'t> = (Option<(&'t str, Option<String>)>, usize);

fn vendor_token<'t>(
    &(prefix, least, signs, what): &(&str, usize, &str, &str),
    before: &str,
    after: &'t str,
) -> Look<'t> {
    if before.ends_with(|c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_') && !before.ends_with("\\n") {
        return (None, 0);
    }
    let body = take(after, |c| c.is_ascii_alphanumeric() || signs.contains(c));
    let is_real = match prefix {
        "AKIA" | "ASIA" => {
            body.len() == least
                && !body.contains(char::is_lowercase)
                && (prefix == "AKIA" || body.contains(char::is_numeric))
        }
        // Also the start of ordinary names, such as `sk-loading-spinner-container`.
        "sk-" | "hf_" | "npm_" | "SG." => is_random(body),
        _ => true,
    };
    let what = (!is_placeholder(body)).then(|| what.to_owned());
    ((body.len() >= least && is_real).then_some((body, what)), body.len())
}

/// A header alone is only a mention; a key has a body.
fn private_key(after: &str) -> Look<'_> {
    let Some(rest) = after.trim_start_matches(" BLOCK").strip_prefix("-----") else { return (None, 0) };
    let body = rest.find("-----").map_or(rest, |end| &rest[..end]);
    let is_base64 = |c: char| c.is_ascii_alphanumeric() || c == '+' || c == '/';
    let first = body.split(|c| !is_base64(c)).take(40).find(|line| line.len() >= 32 && !is_placeholder(line));
    let from_first = first.map(|first| body[first.as_ptr() as usize - body.as_ptr() as usize..].trim_end());
    (from_first.map(|key| (key, Some(A_PRIVATE_KEY.to_owned()))), 0)
}

fn url_credential(after: &str) -> Look<'_> {
    let authority = take(after, |c| c.is_ascii_graphic() && !"/\"'`\\,".contains(c));
    let Some((userinfo, _)) = authority.rsplit_once('@') else { return (None, authority.len()) };
    let host = host_of(&authority[userinfo.len() + 1..]);
    let is_token =
        |word: &str| word.len() >= 20 && is_random(word) && !is_placeholder(word) && !host.contains("sentry");
    let found = match userinfo.split_once(':').unwrap_or((userinfo, "")) {
        (user, _) if is_token(user) => Some((userinfo, true)),
        (_, password) if password.is_empty() || is_reference(password) => None,
        (user, password) => {
            let lower = password.to_ascii_lowercase();
            let is_word = ["pass", "pwd", "secret", "token", "key"].iter().any(|word| lower.contains(word))
                && !password.contains(char::is_numeric);
            let is_name =
                password.chars().all(|c| c.is_ascii_uppercase() || c == '_') || password.len() < 6 || password == user;
            // `password123` and `p@ssw0rd` are how documentation says "a password".
            let is_example =
                lower.trim_end_matches(|c: char| !c.is_alphabetic()).replace('@', "a").replace('0', "o") == "password";
            (!is_word && !is_name).then(|| (password, !is_example && !is_placeholder(password) && !is_loopback(host)))
        }
    };
    (found.map(|(value, is_real)| (value, is_real.then(|| "a credential in a URL".to_owned()))), authority.len())
}

/// `NAME: value`, `"name": "value"`, `NAME=value` or `--name value`, the last also as two list items.
fn named_literal<'t>(through_name: &str, after: &'t str, needs_quotes: bool) -> Look<'t> {
    let length = through_name
        .bytes()
        .rev()
        .take(LONGEST_NAME)
        .take_while(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(byte))
        .count();
    let name = &through_name[through_name.len() - length..];
    let is_option = name.starts_with("--");
    let gap = take(&after[..after.floor_char_boundary(LONGEST_NAME)], |c| {
        " \t\"'`:=\\".contains(c) || needs_quotes && "\r\n".contains(c) || is_option && ",\r\n-".contains(c)
    });
    if !(gap.contains([':', '=']) || is_option && !gap.is_empty() && !gap.contains("--") && !gap.ends_with('-'))
        || !is_secret_name(name)
    {
        return (None, 0);
    }
    let value = take(without_scheme(&after[gap.len()..]), |c| c.is_ascii_graphic() && !"\"'`\\,;&)]}".contains(c));
    let is_literal = !needs_quotes || gap.ends_with(['"', '\'', '`']);
    // A vendor's token is named better by its own clue, which comes next.
    let is_vendors = VENDORS
        .iter()
        .any(|vendor| value.strip_prefix(vendor.0).is_some_and(|body| vendor_token(vendor, "", body).0.is_some()));
    let found = (is_literal && !is_vendors && is_secret_literal(name, value))
        .then(|| (value, (!is_given_as_example(through_name)).then(|| format!("the value of `{name}`"))));
    (found, if is_vendors { 0 } else { value.len() })
}

/// Whether the line so far is prose that leads up to an example, as API descriptions do.
fn is_given_as_example(before: &str) -> bool {
    const REACH: usize = 200;
    let near = &before[before.ceil_char_boundary(before.len().saturating_sub(REACH))..];
    let line = near.rsplit('\n').next().unwrap_or_default().to_ascii_lowercase();
    ["for example", "example:", "e.g.", "similar to", "such as", "looks like"].iter().any(|cue| line.contains(cue))
}

fn take(text: &str, wanted: impl Fn(char) -> bool) -> &str {
    text.find(|c| !wanted(c)).map_or(text, |end| &text[..end])
}

fn without_scheme(value: &str) -> &str {
    ["Bearer ", "bearer ", "Basic ", "Token ", "token "]
        .iter()
        .find_map(|scheme| value.strip_prefix(scheme))
        .unwrap_or(value)
}

fn is_secret_name(name: &str) -> bool {
    let ends_with = |ending: &&str| {
        name.len()
            .checked_sub(ending.len())
            .and_then(|start| name.get(start..))
            .is_some_and(|end| end.eq_ignore_ascii_case(ending))
    };
    let Some(ending) = NAME_ENDINGS.into_iter().find(ends_with) else { return false };
    let lower = name.to_ascii_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    let is_secret_key = name.ends_with("_KEY")
        || has(&[
            "api",
            "access",
            "account",
            "secret",
            "private",
            "auth",
            "license",
            "encryption",
            "signing",
            "master",
            "subscription",
        ]);
    (ending != "key" || is_secret_key)
        && !has(&["public", "publishable", "cache", "page", "next", "continuation", "idempotency", "gpg"])
}

fn is_secret_literal(name: &str, value: &str) -> bool {
    let is_password = name.to_ascii_lowercase().contains("pass");
    let fits = |c: char| c.is_ascii_alphanumeric() || "_-+/=.~".contains(c) || is_password && "!@#%^*?".contains(c);
    let is_path =
        value.starts_with(['/', '.', '~']) || value.rsplit_once('.').is_some_and(|(_, ending)| ending.len() <= 4);
    value.len() >= if is_password { 12 } else { 20 }
        && value.chars().all(fits)
        && !is_path
        && is_random(value)
        && !is_placeholder(value)
}

fn is_reference(value: &str) -> bool {
    value.contains(['$', '{', '<', '[', '(']) || value.starts_with(['%', '*', '.']) && !is_random(value)
}

fn is_placeholder(value: &str) -> bool {
    const SIGNS: [&str; 16] = [
        "example",
        "your",
        "xxxx",
        "****",
        "0000000",
        "changeme",
        "change-me",
        "placeholder",
        "redacted",
        "dummy",
        "sample",
        "fake",
        "replace",
        "abcdefg",
        "1234567",
        "abc123",
    ];
    let lower = value.to_ascii_lowercase();
    SIGNS.iter().any(|sign| lower.contains(sign))
        || PUBLISHED_KEYS.iter().any(|key| value.starts_with(key))
        || value.len() >= 12 && value.bytes().collect::<std::collections::HashSet<_>>().len() < 6
}

/// Generated values change between letters, capitals and digits far more often than names do.
fn is_random(value: &str) -> bool {
    let changes = |word: &[u8]| {
        let is_change = |pair: &&[u8]| {
            pair[0].is_ascii_digit() != pair[1].is_ascii_digit()
                || pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase()
        };
        word.windows(2).filter(is_change).count()
    };
    let words = || value.as_bytes().split(|byte| !byte.is_ascii_alphanumeric());
    let total: usize = words().map(changes).sum();
    let needed = if value.contains(char::is_numeric) { value.len() / 6 } else { value.len() / 4 };
    // In one case there are no changes to count, but no word of that length has so few vowels.
    let vowels = value.bytes().filter(|byte| b"aeiouAEIOU".contains(byte)).count();
    let is_unsayable = value.len() >= 20 && words().count() == 1 && vowels * 5 <= value.len();
    is_unsayable || total >= needed.max(4) && words().any(|word| word.len() >= 6 && changes(word) >= 3)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Put together at run time, so that no secret scanner takes this file for a leak.
    const BODY: &str = "Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7Js0Ga8Ue3";

    fn reported(file: &str, text: &str) -> Vec<String> {
        let source = Source::decode(RepoPath::root().child(file), text.replace('§', BODY).into_bytes());
        find(&source)
            .into_iter()
            .filter(|secret| secret.what.is_some())
            .map(|secret| source.slice(secret.span).replace(BODY, "§"))
            .collect()
    }

    #[test]
    fn finds_exactly_the_value() {
        for text in [
            "GITHUB_TOKEN: ghp_§",
            "# old: sk-§",
            "# for example, token: ghp_§",
            "# for example\nPassWord: §",
            "url: https://builder:§@git.example.com/a.git",
            "url: https://§@git.example.com/a.git",
            "url: https://mcp.example.com/?api_key=§&v=1",
            "Authorization: \"Bearer §\"",
            "{\"clientSecret\": \"§\"}",
            "args: [\"--token\", \"§\"]",
            "args:\n  - --api-key\n  - §\n",
            "export SERVICE_KEY=§",
            "AccountName=notes;AccountKey=§;EndpointSuffix=core.windows.net",
            "-----BEGIN RSA PRIVATE KEY-----\n§\n-----END RSA PRIVATE KEY-----",
        ] {
            assert_eq!(reported("a.yml", text), ["§"], "{text}");
        }
    }

    #[test]
    fn leaves_the_harmless_twins_alone() {
        for text in [
            "GITHUB_TOKEN: ghp_xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx",
            "key: AKIAIOSFODNN7EXAMPLE",
            "API_KEY: your-api-key-goes-here-please",
            "API_KEY: ${NOTES_API_KEY_FOR_PRODUCTION_2}",
            "TOKEN: op://vault/notes/credential-2024",
            "secret: my-k8s-e2e-cluster-credentials",
            "PRIVATE_KEY: /run/secrets/§",
            "PUBLIC_KEY: §",
            "COSMOS_KEY=C2y6yDjf5/R+ob0N8A7C§",
            "AccountName=devstoreaccount1;AccountKey=Eby8vdM02xNOcqFlqUwJ§;",
            "commit: §",
            r#"help: 'An object similar to:\n {"client-secret": "§"}'"#,
            "description: Sent as a header, e.g. X-Api-Key: §",
            "class: sk-loading-spinner-container-large",
            "task-§",
            "https://user:${PASSWORD}@example.com https://user:password@example.com",
            "postgres://admin:password123@db/app postgres://admin:P@ssw0rd@db/app",
            "postgres://app:s3cr3tpw@localhost/app ssh://git@example.com/a",
            "if (pem.startsWith(\"-----BEGIN PRIVATE KEY-----\")) {}",
        ] {
            assert_eq!(reported("a.yml", text), [""; 0], "{text}");
        }
        assert_eq!(reported("a.ts", "const token = §;"), [""; 0]);
        assert_eq!(reported("a.ts", "const token =\n  \"§\";"), ["§"]);
    }
}
