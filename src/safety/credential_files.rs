//! Shipped files whose name says that they hold credentials.

use super::secrets;
use crate::check::Context;
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Basis, rule};

rule! {
    /// Files such as `.env` and `id_rsa` hold credentials, and this one goes to everyone who
    /// installs the package. Templates such as `.env.example` pass. A `.env` whose secrets are all
    /// empty or placeholders gets a note.
    CREDENTIAL_FILE = "safety/credential-file", Security, "The package ships a file that looks like credentials",
    bad: "-- .apm/skills/review/.env --\nREGION=eu",
    good: "-- .apm/skills/review/.env.example --\nREGION=eu";
}

/// `content` is `None` for a file that is no text, or was not read.
pub fn check(path: &RepoPath, content: Option<&Source>, cx: &mut Context<'_>) {
    let name = path.name().to_ascii_lowercase();
    let is_template = ["example", "sample", "template", "dist", "defaults", "schema", "tpl", "tmpl"]
        .iter()
        .any(|word| name.split('.').any(|part| part == *word));
    let is_credential = match name.as_str() {
        ".env" | ".netrc" | ".pypirc" | ".pgpass" | ".git-credentials" | "id_rsa" | "id_dsa" | "id_ecdsa"
        | "id_ed25519" => true,
        "credentials" => path.folder().name() == ".aws",
        _ => {
            name.starts_with(".env.")
                || [".p12", ".pfx", ".jks", ".keystore", ".ppk"].iter().any(|ending| name.ends_with(ending))
        }
    };
    if is_credential && !is_template {
        // The current file is an empty stand-in, so that no report quotes the real one.
        let message = format!("the package ships `{}`, which is usually a credentials file", path.name());
        let finding = cx.report(&CREDENTIAL_FILE, Span::FILE, message);
        if name.starts_with(".env") && content.is_some_and(secrets::has_only_placeholders) {
            finding.basis(Basis::Advice).help("it has only placeholders so far; rename it to `.env.example`");
        } else {
            finding.help("take it out of the package, and revoke the credentials in it");
        }
    }
}
