//! Which names say that their value is a secret.

/// How a name that holds a secret ends.
pub const CLUES: [&str; 11] = [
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
    "cookie",
];

/// Blockchains and document services say "token" and "key" for what only identifies something.
pub fn is_identifier(name: &str, value: &str) -> bool {
    let name = name.to_ascii_lowercase();
    match (name.strip_suffix("token"), name.strip_suffix("key")) {
        (Some(start), _) => is_identifying_token(start, value),
        (_, Some(start)) => is_identifying_key(start, value),
        _ => false,
    }
}

/// `start` is the name in lower case, up to `token`.
fn is_identifying_token(start: &str, value: &str) -> bool {
    const THINGS: [&str; 13] =
        ["doc", "document", "file", "folder", "node", "sheet", "wiki", "xsec", "from", "to", "gas", "sell", "buy"];
    const GRANTS: [&str; 6] = ["access", "api", "auth", "bot", "refresh", "session"];
    let is_base58 = |byte: u8| byte.is_ascii_alphanumeric() && !b"0OIl".contains(&byte);
    let is_solana_address = matches!(value.len(), 43 | 44) && value.bytes().all(is_base58);
    let is_lark_id = value.len() == 27 && value.bytes().all(|byte| byte.is_ascii_alphanumeric());
    match last_word(start) {
        word if THINGS.contains(&word) => true,
        "" if is_solana_address => true,
        "" | "app" | "base" if is_lark_id => true,
        _ => value.starts_with("0x") && !GRANTS.iter().any(|word| start.contains(word)),
    }
}

/// The same up to `key`. A private key can look just the same, so the name must say what it identifies.
fn is_identifying_key(start: &str, value: &str) -> bool {
    const THINGS: [&str; 8] = ["catalog", "data", "folder", "name", "queue", "settings", "storage", "symbol"];
    let is_uuid = value.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
    THINGS.contains(&last_word(start)) && (value.starts_with("0x") || is_uuid)
}

fn last_word(name: &str) -> &str {
    name.trim_end_matches(['-', '_']).rsplit(['-', '_']).next().unwrap_or_default()
}

pub fn is_secret_name(name: &str) -> bool {
    const SECRET_KEYS: [&str; 11] = [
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
    ];
    const HARMLESS: [&str; 22] = [
        "plaintoken",
        "encrypted",
        "sealed",
        "share-token",
        "share_token",
        "file_token",
        "public",
        "pubkey",
        "publishable",
        "cache",
        "page",
        "next",
        "continuation",
        "idempotency",
        "gpg",
        "csrf",
        "xsrf",
        "authenticity",
        "fake",
        "dummy",
        // Browsers search with this one.
        "algolia-api-key",
        "algolia_key",
    ];
    let ends_with = |ending: &&str| {
        let start = name.len().checked_sub(ending.len());
        start.and_then(|start| name.get(start..)).is_some_and(|end| end.eq_ignore_ascii_case(ending))
    };
    let Some(ending) = CLUES.into_iter().find(ends_with) else { return false };
    let lower = name.to_ascii_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    let is_secret_key = name.ends_with("_KEY") || has(&SECRET_KEYS);
    (ending != "key" || is_secret_key) && !has(&HARMLESS)
}
