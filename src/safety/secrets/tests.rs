use super::*;

/// Put together at run time, so that no secret scanner takes this file for a leak.
const BODY: &str = "Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7Js0Ga8Ue3";

fn reported(file: &str, text: &str) -> Vec<String> {
    let source = Source::decode(RepoPath::root().child(file), text.replace('§', BODY).into_bytes());
    find(&source)
        .into_iter()
        .filter(|secret| secret.verdict.description().is_some())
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

#[test]
fn finds_the_forms_of_code() {
    for (file, text) in [
        ("a.py", "os.environ.get(\"NOTES_API_KEY\", \"§\")"),
        ("a.py", "os.getenv('NOTES_TOKEN', default='§')"),
        ("a.py", "os.getenv('NOTES_TOKEN') or '§'"),
        ("a.py", "os.environ[\"NOTES_API_KEY\"] = \"§\""),
        ("a.py", "API_KEY: Final[str] = \"§\""),
        ("a.ts", "const apiKey: string = '§';"),
        ("a.js", "process.env.NOTES_API_KEY ||\n  \"§\""),
        ("a.ts", "Deno.env.get(\"NOTES_TOKEN\") ?? `§`"),
        ("a.js", "headers.set('Authorization', 'Bearer §')"),
        ("a.sh", "curl -u deploy:§ https://example.com"),
        ("a.sh", "curl --user 'deploy:§' https://example.com"),
        ("a.sh", "curl -H 'Cookie: theme=dark; sid=§; a=b' https://example.com"),
        ("a.md", "- **API key**: `§`"),
        ("a.md", "**Password:** §"),
        ("a.xml", "<password>§</password>"),
        ("a.yml", "- name: NOTES_TOKEN\n  value: §"),
    ] {
        assert_eq!(reported(file, text), ["§"], "{text}");
    }
}

#[test]
fn finds_each_vendors_token_without_a_name() {
    for vendor in vendors::all().filter(|vendor| !matches!(vendor.prefix, "AKIA" | "ASIA" | "eyJ")) {
        assert_eq!(reported("a.md", &format!("Use {}§§§.", vendor.prefix)).len(), 1, "{}", vendor.prefix);
    }
    assert_eq!(reported("a.md", "https://api.telegram.org/bot7201938465:§/getMe"), ["7201938465:§"]);
    assert_eq!(reported("a.md", "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiI3In0.§§").len(), 1);
}

#[test]
fn a_later_vendors_token_under_a_name_is_the_value_that_baselines_know() {
    assert_eq!(reported("a.sh", "GROQ_API_KEY=gsk_§§"), ["gsk_§§"]);
}

#[test]
fn leaves_what_is_public_alone() {
    for text in [
        "![a](https://example.com/a.png?alt=media&token=§) <img src='a?alt=media&#x26;token=§'>",
        "sellToken: 0x1E3e3EBEEb2F66f850fB1578bBAAD5c72dc4ee6E",
        "Authorization: Basic dXNlcjpwYXNzd29yZA==",
        // The claims are {"role":"anon"}.
        "API_KEY=eyJhbGciOiJIUzI1NiJ9.eyJyb2xlIjoiYW5vbiJ9.§§",
        "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiI3In0§§...",
        "docker run -u 1000:1000 a; curl -u \"deploy:$NOTES_PASSWORD_2FA_9X\" a",
        "The cache key: §",
        "POSTHOG_KEY=phc_§",
        "QUEUE_KEY=6a09e667-bb67-4e3c-8d3a-54ff53a510e5 token: Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7Js9Ga8Ue3Zt4Mw8Hq",
        "csrf_token=§ smtp://apikey:SG.xxx@smtp.example.net whsec_dGVzdF9zZWNyZXRfa2V5X2Zvcl90ZXN0aW5n",
        "[PASSWORD:§] fake_password=§ ALGOLIA_KEY=§ postgres://bot:notes-api@notes-db/a",
        "doc_token: § --folder-token § xsecToken=§",
        "app_token: Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7",
        "GAME_TOKEN: 0x§ SETTINGS_DATA_KEY = 0x§",
        "token: 71430458686138618644166",
        "PRIVATE_KEY=0xac0974bec39a§",
        "Authorization: Basic NDI1OTQ3N2I4MzYy...§",
        "botToken: MTIzNDU2Nzg5§",
        "socks5://notes:pass123@proxy.example.net https://notes:x-oauth-basic@github.com",
        "KEYS=sk-prod-user-e5f6g7h8i9j0k1:user",
        "DATABASE_URL=postgresql://notes:notes_dev@postgres:5432/notes",
        "https://example.com/chart?sealed_token=§",
        "ENCRYPTION_KEY=000102030405060708090a0b0c0d0e0f",
        "jwt-secret: bXktc3VwZXItc2VjcmV0LWtleQ==",
        "Authorization: Bearer eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiI3In0.signature",
        "postgresql://admin:s3cret@db.internal/users",
        "// VULNERABLE: the key is in the source\nconst API_KEY = '§';",
        "-----BEGIN PRIVATE KEY-----\n§...\n-----END PRIVATE KEY-----",
    ] {
        assert_eq!(reported("a.md", text), [""; 0], "{text}");
    }
}

#[test]
fn a_name_that_grants_access_is_no_identifier() {
    for text in [
        "access_token: Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7",
        "WALLET_KEY=0x§",
        "photo_token: §",
        "NOTES_TOKEN=Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7",
        "NOTES_KEY=6a09e667-bb67-4e3c-8d3a-54ff53a510e5",
        "API_TOKEN=0x§",
    ] {
        assert_eq!(reported("a.yml", text).len(), 1, "{text}");
    }
}

#[test]
fn documentation_presents_some_values_as_examples() {
    let is_example = |file: &str, text: &str| {
        let source = Source::decode(RepoPath::root().child(file), text.replace('§', BODY).into_bytes());
        examples::is_shown_as_example(&source, find(&source)[0].span)
    };
    let long = format!("{}\nAPI_KEY=§", "Text. ".repeat(1000));
    for (file, text) in [
        ("SKILL.md", "**Response:**\n\n```json\n{\n  \"token\": \"§\""),
        ("SKILL.md", "// Response:\n{\n  \"api_key\": \"§\""),
        ("SKILL.md", "X-API-Key: ak_live_a3f7c9b2d8e1f4a6c0"),
        ("openapi.json", "{\"token\": \"§\"}"),
        ("SKILL.md", "## 返回结果\nAPI_KEY=§"),
        ("SKILL.md", "password: Str0ngP@ss2026"),
        ("references/api.md", "API_KEY=§"),
        ("references/guide.md", &long),
    ] {
        assert!(is_example(file, text), "{file}: {text}");
    }
    for (file, text) in [
        ("SKILL.md", "## Example\nRun it.\n## Setup\nAPI_KEY=§"),
        ("SKILL.md", "Log in at example.com.\nOUTPUT=a\nAPI_KEY=§"),
        ("SKILL.md", &long),
        ("references/setup.md", "API_KEY=§"),
        ("references/example.sh", "# Example\nAPI_KEY=§"),
    ] {
        assert!(!is_example(file, text), "{file}: {text}");
    }
}

#[test]
fn an_env_file_can_have_only_placeholders() {
    let is_unfilled =
        |text: &str| has_only_placeholders(&Source::decode(RepoPath::root(), text.replace('§', BODY).into()));
    assert!(is_unfilled("HOST=a.example\nAPI_KEY=\nDB_PASS=\"YourPassword\""));
    for text in ["MODE=dev", "API_KEY=\nDB_PASS=hunter", "API_KEY=\nREMOTE=https://a:§@a.example"] {
        assert!(!is_unfilled(text), "{text}");
    }
}

#[test]
fn a_vendors_token_is_an_example_only_where_prose_says_so() {
    let is_example = |file: &str, text: &str| {
        let source = Source::decode(RepoPath::root().child(file), text.replace('§', BODY).into_bytes());
        examples::is_called_an_example(&source, find(&source)[0].span)
    };
    assert!(is_example("EXAMPLES.md", "ghp_§") && is_example("a.md", "- Example: `ghp_§`"));
    assert!(!is_example("a.md", "## Example\nghp_§") && !is_example("example.sh", "# Example: ghp_§"));
}
