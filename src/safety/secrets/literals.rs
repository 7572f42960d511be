//! Whether a value looks like a secret, or like what stands in for one.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};

use crate::text::is_digits;

/// Of a JSON web token: 256 bits in Base64.
pub const SHORTEST_SIGNATURE: usize = 43;
/// Of PostHog, Stripe, Supabase and Mapbox.
const PUBLIC_PREFIXES: [&str; 5] = ["phc_", "pk_live_", "pk_test_", "sb_publishable_", "pk.eyJ"];
/// How the keys start that are the same on every machine.
const PUBLISHED_KEYS: [&str; 11] = [
    // Azure's emulators of Cosmos DB and Storage.
    "C2y6yDjf5/R+ob0N8A7C",
    "Eby8vdM02xNOcqFlqUwJ",
    // The first three accounts of Hardhat and Anvil, and that of Arbitrum's test node.
    "0xac0974bec39a",
    "0x59c6995e998f",
    "0x5de4111afa1a",
    "0xb6b15c8cb491",
    // WebDriver's key for an element, and Edge's for speech.
    "element-6066-11e4",
    "6A5AA1D4EAFF",
    // The examples of RFC 6749, OAuth 2.0.
    "2YotnFZFEjr1",
    "tGzv3JOkF0XG",
    "czZCaGRSa3F0",
];

pub fn take(text: &str, wanted: impl Fn(char) -> bool) -> &str {
    text.find(|c| !wanted(c)).map_or(text, |end| &text[..end])
}

pub fn without_scheme(value: &str) -> &str {
    ["Bearer ", "bearer ", "Basic ", "Token ", "token "]
        .iter()
        .find_map(|scheme| value.strip_prefix(scheme))
        .unwrap_or(value)
}

pub fn is_secret_literal(name: &str, value: &str) -> bool {
    let is_password = name.to_ascii_lowercase().contains("pass");
    let fits = |c: char| c.is_ascii_alphanumeric() || "_-+/=.~".contains(c) || is_password && "!@#%^*?".contains(c);
    let is_path =
        value.starts_with(['/', '.', '~']) || value.rsplit_once('.').is_some_and(|(_, ending)| ending.len() <= 4);
    value.len() >= if is_password { 12 } else { 20 }
        && value.chars().all(fits)
        && !is_path
        && (is_password || !is_digits(value))
        && is_random(value)
        && !is_placeholder(value)
        && !is_published(value)
}

/// Whether it is random and yet no secret: a blockchain address, a key that is meant for browsers,
/// or what documentation encodes as an example.
pub fn is_published(value: &str) -> bool {
    let is_address = |digits: &str| digits.len() == 40 && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    value.strip_prefix("0x").is_some_and(is_address)
        || PUBLIC_PREFIXES.iter().any(|prefix| value.starts_with(prefix))
        || is_encoded_example(value)
        || is_example_web_token(value)
}

/// Such as `user:password` in a `Basic` header, or `my-secret-key` in a Kubernetes secret.
pub fn is_encoded_example(value: &str) -> bool {
    let Some(decoded) =
        STANDARD_NO_PAD.decode(value.trim_end_matches('=')).ok().and_then(|bytes| String::from_utf8(bytes).ok())
    else {
        return false;
    };
    let secret = decoded
        .split_once(':')
        .map_or(decoded.as_str(), |(user, password)| if password.is_empty() { user } else { password });
    is_placeholder(secret) || secret.starts_with("test") || (!is_random(secret) && names_a_secret(secret))
}

/// Whether it holds a word such as `pass`, also when it is spelt `p4ss` or `s3cret`.
pub fn names_a_secret(value: &str) -> bool {
    let plain = value.to_ascii_lowercase().replace('3', "e").replace(['4', '@'], "a");
    ["pass", "pwd", "secret", "token", "key", "sesame"].iter().any(|word| plain.contains(word))
}

fn is_example_web_token(value: &str) -> bool {
    // Supabase's `anon` key is meant for browsers.
    const SIGNS: [&str; 6] = ["1234567890", "john doe", "example", "supabase-demo", "\"anon\"", "localhost"];
    let mut parts = value.split('.').skip(1).take_while(|_| value.starts_with("eyJ"));
    let claims = parts.next();
    if parts.next().is_some_and(|signature| signature.len() < SHORTEST_SIGNATURE) {
        return true;
    }
    let Some(claims) = claims.and_then(|claims| URL_SAFE_NO_PAD.decode(claims).ok()) else { return false };
    let claims = String::from_utf8_lossy(&claims).to_ascii_lowercase();
    SIGNS.iter().any(|sign| claims.contains(sign))
}

pub fn is_reference(value: &str) -> bool {
    value.contains(['$', '{', '<', '[', '(']) || value.starts_with(['%', '*', '.']) && !is_random(value)
}

pub fn is_placeholder(value: &str) -> bool {
    const SIGNS: [&str; 22] = [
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
        "123456",
        "abc123",
        "a1b2c3",
        "01020304",
        "123abc",
        "...",
        // `123456` in Base64, and the start of the usual example of a UUID.
        "mtizndu2",
        "550e8400",
    ];
    let lower = value.to_ascii_lowercase();
    SIGNS.iter().any(|sign| lower.contains(sign))
        || value.ends_with("xxx")
        || PUBLISHED_KEYS.iter().any(|key| value.starts_with(key))
        || value.len() >= 12 && value.bytes().collect::<std::collections::HashSet<_>>().len() < 6
}

/// Generated values change between letters, capitals and digits far more often than names do.
pub fn is_random(value: &str) -> bool {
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
