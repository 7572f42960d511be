//! Checks the manifests of agent extensions. `docs/architecture.md` has the map of the modules.

mod across;
mod check;
mod cli;
mod files;
mod finding;
mod fix;
mod kinds;
mod lsp;
#[cfg(all(target_os = "linux", target_arch = "x86_64", any(test, target_env = "musl")))]
mod musl;
mod needles;
mod package;
mod parts;
mod report;
mod review;
mod safety;
mod scan;
mod shape;
mod shell;
mod text;
mod tools;
mod tree;
mod triage;
mod typescript;

fn main() -> std::process::ExitCode {
    typescript::serve_if_asked().unwrap_or_else(cli::run)
}
