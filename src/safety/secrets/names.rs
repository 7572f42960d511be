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
    const GRANTS: [&str; 6] = ["access", "api", "auth", "bot", "refresh", "session"];
    const SIGNS: [&str; 12] = [
        "licen",
        "subscription",
        "master",
        "priv",
        "secret",
        "wallet",
        "sign",
        "deploy",
        "account",
        "owner",
        "admin",
        "api",
    ];
    const THINGS: [&str; 13] =
        ["doc", "document", "file", "folder", "node", "sheet", "wiki", "xsec", "from", "to", "gas", "sell", "buy"];
    /// Of every document, folder and table in Lark.
    const ID_LENGTH: usize = 27;
    let lower = name.to_ascii_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    let Some(of_what) = lower.strip_suffix("token") else {
        return lower.ends_with("key") && (value.starts_with("0x") || is_uuid(value)) && !has(&SIGNS) && !has(&GRANTS);
    };
    let last_word = of_what.trim_end_matches(['-', '_']).rsplit(['-', '_']).next().unwrap_or_default();
    let is_lark_id = value.len() == ID_LENGTH && value.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let is_base58 = |byte: u8| byte.is_ascii_alphanumeric() && !b"0OIl".contains(&byte);
    let is_solana_address = matches!(value.len(), 43 | 44) && value.bytes().all(is_base58);
    THINGS.contains(&last_word)
        || (!has(&GRANTS) && (value.starts_with("0x") || is_lark_id || (of_what.is_empty() && is_solana_address)))
}

fn is_uuid(value: &str) -> bool {
    value.split('-').map(str::len).eq([8, 4, 4, 4, 12])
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
