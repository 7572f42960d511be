//! Checks the manifests of agent extensions. `docs/architecture.md` has the map of the modules.

mod check;
mod cli;
mod discover;
mod files;
mod finding;
mod fix;
mod job;
mod kinds;
mod load;
mod lsp;
mod manual;
mod progress;
mod report;
mod safety;
mod scan;
mod shape;
mod tree;
mod triage;
mod typescript;
#[allow(dead_code)]
mod tools;

fn main() -> std::process::ExitCode {
    typescript::serve_if_asked().unwrap_or_else(cli::run)
}
