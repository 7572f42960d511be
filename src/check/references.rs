//! The hosts and variables that a text refers to.

use std::net::IpAddr;

use crate::tree::Str;

/// The schemes by which a word of a command is known to be an address.
const NETWORK_SCHEMES: [&str; 7] = ["http", "https", "ws", "wss", "ftp", "ssh", "git"];

/// The host in `rest`, which is what follows `://` in a URL.
pub fn host_of(rest: &str) -> &str {
    let authority = rest.split(['/', '?', '#']).next().unwrap_or_default();
    let host = authority.rsplit('@').next().unwrap_or_default();
    if let Some(address) = host.strip_prefix('[') {
        return address.split(']').next().unwrap_or_default();
    }
    // The colon in `${env:HOST}` starts no port.
    let after_variables = host.rfind('}').unwrap_or_default();
    host[after_variables..].find(':').map_or(host, |colon| &host[..after_variables + colon])
}

/// Whether `host` is the user's own machine.
pub fn is_loopback(host: &str) -> bool {
    let name = host.trim_end_matches('.').to_ascii_lowercase();
    matches!(name.as_str(), "localhost" | "host.docker.internal")
        || name.ends_with(".localhost")
        || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback() || address.is_unspecified())
}

/// The host of each URL in `text`.
pub fn hosts(text: Str<'_>) -> impl Iterator<Item = Str<'_>> {
    let ends_url = |c: char| c.is_whitespace() || "\"'`()<>|;,&\\/".contains(c);
    text.text.match_indices("://").filter_map(move |(at, separator)| {
        let scheme = text.text[..at].rsplit(|c: char| !c.is_ascii_alphabetic()).next()?;
        let authority = text.text[at + separator.len()..].split(ends_url).next()?;
        let host = host_of(authority);
        (NETWORK_SCHEMES.contains(&scheme) && !host.is_empty()).then(|| text.part(host))
    })
}

/// The name in each `${NAME}`, `${NAME:-default}`, `${env:NAME}` and `${{ secrets.NAME }}` of `text`.
pub fn variables(text: Str<'_>) -> impl Iterator<Item = Str<'_>> {
    variable_references(text).map(|reference| reference.name)
}

/// The same, for only the forms that a shell would not understand.
pub fn namespaced_variables(text: Str<'_>) -> impl Iterator<Item = Str<'_>> {
    variable_references(text).filter(|reference| reference.has_namespace).map(|reference| reference.name)
}

struct VariableReference<'a> {
    name: Str<'a>,
    has_namespace: bool,
}

fn variable_references(text: Str<'_>) -> impl Iterator<Item = VariableReference<'_>> {
    const NAMESPACES: [&str; 5] = ["env:", "input:", "env.", "secrets.", "user_config."];
    text.text.match_indices("${").filter_map(move |(at, opening)| {
        let inside = text.text[at + opening.len()..].trim_start_matches(['{', ' ']);
        let namespace = NAMESPACES.iter().find(|namespace| inside.starts_with(**namespace));
        let inside = &inside[namespace.map_or(0, |namespace| namespace.len())..];
        // A shell reads `${NAME-default}`, while the names of settings may have a hyphen.
        let is_in_name = |c: char| c.is_ascii_alphanumeric() || c == '_' || (c == '-' && namespace.is_some());
        let (name, rest) = inside.split_at(inside.find(|c| !is_in_name(c))?);
        let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && !rest.starts_with(['.', '(']);
        is_name.then(|| VariableReference { name: text.part(name), has_namespace: namespace.is_some() })
    })
}

/// A `$NAME` or `${NAME}` as it is written.
pub struct Expansion<'a> {
    pub whole: Str<'a>,
    pub name: Str<'a>,
    /// More follows the name inside the braces, as in `${NAME:-default}`.
    pub has_default: bool,
}

/// Each expansion in `text`, whatever quotes it is in. One inside another's default counts too.
pub fn expansions(text: Str<'_>) -> impl Iterator<Item = Expansion<'_>> {
    text.text.match_indices('$').filter_map(move |(start, _)| {
        let is_braced = text.text[start..].starts_with("${");
        let name_start = start + if is_braced { 2 } else { 1 };
        let length = text.text[name_start..].bytes().take_while(|b| b.is_ascii_alphanumeric() || *b == b'_').count();
        let name_end = name_start + length;
        let is_closed = is_braced && text.text[name_end..].starts_with('}');
        (length > 0).then(|| Expansion {
            whole: text.slice(start..name_end + usize::from(is_closed)),
            name: text.slice(name_start..name_end),
            has_default: is_braced && !is_closed,
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::{self, Syntax};

    fn found(text: &str, find: impl Fn(Str<'_>) -> Vec<String>) -> Vec<String> {
        let document = tree::parse(&serde_json::to_string(text).unwrap(), Syntax::Json).unwrap();
        find(document.root.as_str().unwrap())
    }

    #[test]
    fn a_host_has_no_user_port_or_path() {
        assert_eq!(host_of("me:pw@example.com:8080/a@b"), "example.com");
        assert_eq!(host_of("[::1]:80"), "::1");
        assert_eq!(host_of("${env:HOST}:80/a"), "${env:HOST}");
    }

    #[test]
    fn hosts_are_found_inside_quotes_and_options() {
        let text = "x --url=https://a.example/p \"$(curl http://b.example)\" file:///c git+ssh://git@d.example/r";
        let hosts = found(text, |text| hosts(text).map(|host| host.to_string()).collect());
        assert_eq!(hosts, ["a.example", "b.example", "d.example"]);
    }

    #[test]
    fn variables_are_found_in_each_tools_spelling() {
        let text = "${A} ${B:-x} ${env:C} ${{ secrets.D }} ${input:api-key} ${1} ${{ github.ref }} $E ${open";
        let names = found(text, |text| variables(text).map(|name| name.to_string()).collect());
        assert_eq!(names, ["A", "B", "C", "D", "api-key"]);
    }
}
