//! The paths that a manifest lists, and the components that are loaded from them or by default.

use std::collections::HashMap;

use super::markdown::{self, Role};
use super::servers::{self, McpServers};
use super::values::{PATHS, REFUSES_PLUGIN};
use super::{hooks, monitors};
use crate::check::paths::Want;
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, any_of, rule};
use crate::parts::hooks::HookReader;
use crate::parts::plugin::{inline_objects, paths_in};
use crate::parts::servers::ServerReader;
use crate::tree::{Entry, Node, Str};

rule! {
    /// `agents` lists Markdown files and no folders, and hooks, servers and monitors are JSON files.
    /// Claude Code refuses anything else there. A command, output style or workflow with another
    /// extension is ignored, which is a warning.
    WRONG_EXTENSION = "claude/wrong-extension", Refused, "A listed path is not the type of file that its key takes",
    bad: r#"
        { "agents": "./team" }
        -- team/clerk.md --
        ---
        description: Files notes.
        ---"#,
    good: r#"
        { "agents": ["./team/clerk.md"] }
        -- team/clerk.md --
        ---
        description: Files notes.
        ---"#;

    /// A hooks file that is listed twice makes the plugin load with an error. `hooks/hooks.json` is
    /// always loaded. Listing it once is harmless today and a note, but older versions of Claude Code
    /// refuse it as a duplicate.
    DUPLICATE_HOOKS = "claude/duplicate-hooks-file", Refused, "A hooks file is loaded twice",
    bad: r#"
        { "hooks": ["./more.json", "./more.json"] }
        -- more.json --
        { "hooks": {} }"#,
    good: r#"
        { "hooks": ["./more.json"] }
        -- more.json --
        { "hooks": {} }"#;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Component {
    Commands,
    Agents,
    Skills,
    OutputStyles,
    Workflows,
    Themes,
    Hooks,
    McpServers,
    LspServers,
    Monitors,
    Types,
}

impl Component {
    pub const ALL: [Self; 11] = [
        Self::Commands,
        Self::Agents,
        Self::Skills,
        Self::OutputStyles,
        Self::Workflows,
        Self::Themes,
        Self::Hooks,
        Self::McpServers,
        Self::LspServers,
        Self::Monitors,
        Self::Types,
    ];

    pub fn key(self) -> &'static str {
        match self {
            Self::Commands => "commands",
            Self::Agents => "agents",
            Self::Skills => "skills",
            Self::OutputStyles => "outputStyles",
            Self::Workflows => "workflows",
            Self::Themes => "themes",
            Self::Hooks => "hooks",
            Self::McpServers => "mcpServers",
            Self::LspServers => "lspServers",
            Self::Monitors => "monitors",
            Self::Types => "types",
        }
    }

    /// Where it is found with no key.
    pub fn default_path(self) -> Option<&'static str> {
        match self {
            Self::OutputStyles => Some("output-styles"),
            Self::Hooks => Some(hooks::DEFAULT_FILE),
            Self::McpServers => Some(servers::DEFAULT_MCP_FILE),
            Self::LspServers => Some(servers::DEFAULT_LSP_FILE),
            Self::Monitors => Some(monitors::DEFAULT_FILE),
            Self::Types => None,
            _ => Some(self.key()),
        }
    }

    /// Its key in `manifest`. Some can also stand under `experimental`.
    pub fn entry_in(self, manifest: &Node) -> Option<&Entry> {
        let may_be_experimental = matches!(self, Self::Themes | Self::Monitors | Self::OutputStyles);
        manifest["experimental"].entry(self.key()).filter(|_| may_be_experimental).or(manifest.entry(self.key()))
    }

    /// The paths under its key.
    pub fn written_in(self, manifest: &Node) -> Vec<Str<'_>> {
        let Some(Entry { value, .. }) = self.entry_in(manifest) else { return Vec::new() };
        match self {
            Self::Commands if value.is_map() => {
                value.entries().filter_map(|each| each.value["source"].as_str()).collect()
            }
            Self::Monitors | Self::Types => value.as_str().into_iter().collect(),
            _ => paths_in(value).collect(),
        }
    }

    /// The endings of which a path must have one.
    fn required_endings(self) -> &'static [&'static str] {
        match self {
            Self::Agents => &[".md"],
            Self::Hooks | Self::LspServers | Self::Monitors => &[".json"],
            Self::McpServers => &[".json", ".mcpb", ".dxt"],
            Self::Types => &[".d.ts"],
            _ => &[],
        }
    }

    pub fn want(self) -> Want {
        match self {
            Self::Skills => Want::Folder,
            _ if self.required_endings().is_empty() => Want::Either,
            _ => Want::File,
        }
    }

    /// Whether `written` is a well-formed path for this key. If not, the fault is reported. A bundle
    /// that is fetched from a URL is declared, and is no path.
    pub fn check_form(self, written: Str<'_>, cx: &mut Context<'_>) -> bool {
        if self == Self::McpServers && is_remote_bundle(&written) {
            declare::endpoint(written, cx);
            return false;
        }
        let is_root_of_skills = self == Self::Skills && written.text == ".";
        let root = cx.folder.clone();
        cx.with_consequence(Basis::Refused, REFUSES_PLUGIN, |cx| {
            self.check_ending(written, cx) && (is_root_of_skills || PATHS.check_dot_slash(&root, written, cx))
        })
    }

    fn check_ending(self, written: Str<'_>, cx: &mut Context<'_>) -> bool {
        let endings = self.required_endings();
        if endings.is_empty() || endings.iter().any(|ending| written.ends_with(ending)) {
            return true;
        }
        let message = format!("a path under `{}` must end in {}", self.key(), any_of(endings.iter().copied()));
        let finding = cx.report(&WRONG_EXTENSION, written, message);
        match self {
            Self::Agents => finding.help("list each agent's file, or delete the key to load all of `agents/`"),
            _ => finding.help("name a file, not a folder"),
        };
        false
    }
}

fn is_remote_bundle(written: &str) -> bool {
    (written.starts_with("https://") || written.starts_with("http://")) && is_bundle(written)
}

fn is_bundle(written: &str) -> bool {
    written.ends_with(".mcpb") || written.ends_with(".dxt")
}

/// A path of a manifest that leads to something.
pub struct Listed<'m> {
    pub component: Component,
    pub written: Str<'m>,
    pub path: RepoPath,
}

/// The paths of `plugin.json` that are sound. The others are reported.
pub fn resolve<'m>(manifest: &'m Node, cx: &mut Context<'_>) -> Vec<Listed<'m>> {
    let root = cx.folder.clone();
    let mut listed = Vec::new();
    for component in Component::ALL {
        for written in component.written_in(manifest) {
            if !component.check_form(written, cx) {
                continue;
            }
            let path = cx.with_consequence(Basis::Refused, "the plugin loads with an error", |cx| match written.text {
                "." => Some(root.clone()),
                _ => PATHS.resolve(&root, written, component.want(), cx),
            });
            listed.extend(path.map(|path| Listed { component, written, path }));
        }
    }
    listed
}

/// The default file or folder of `component`, if the plugin has it.
pub fn default_of(component: Component, cx: &Context<'_>) -> Option<RepoPath> {
    let path = cx.folder.child(component.default_path()?);
    let exists = if component.want() == Want::File && component != Component::Agents {
        cx.repo.is_file(&path)
    } else {
        cx.repo.is_folder(&path)
    };
    exists.then_some(path)
}

/// Declares every file and folder that Claude Code loads for a plugin with these paths.
pub fn declare_loaded(listed: &[Listed<'_>], cx: &mut Context<'_>) {
    let root = cx.folder.clone();
    let defaults = Component::ALL.iter().filter_map(|component| component.default_path());
    let defaults = defaults.chain(["bin", "settings.json", "SKILL.md"]).map(|name| root.child(name));
    for path in defaults.chain(listed.iter().map(|each| each.path.clone()).filter(|path| *path != root)) {
        declare::loads(&path, cx);
    }
}

fn of<'l, 'm>(component: Component, listed: &'l [Listed<'m>]) -> impl Iterator<Item = &'l Listed<'m>> {
    listed.iter().filter(move |each| each.component == component)
}

/// The files of `component`, each once, with the place that names it. The default one is first.
fn files_of(component: Component, listed: &[Listed<'_>], cx: &Context<'_>) -> indexmap::IndexMap<RepoPath, Span> {
    let default = default_of(component, cx).map(|path| (path, Span::FILE));
    default.into_iter().chain(of(component, listed).map(|each| (each.path.clone(), each.written.span))).collect()
}

pub fn check_hooks(manifest: &Node, listed: &[Listed<'_>], cx: &mut Context<'_>) {
    let default = cx.folder.child(hooks::DEFAULT_FILE);
    let mut first_listed = HashMap::new();
    for Listed { written, path, .. } in of(Component::Hooks, listed) {
        if *path == default {
            cx.report(
                &DUPLICATE_HOOKS,
                *written,
                "this file is always loaded, and older versions refuse it as a duplicate",
            )
            .basis(Basis::Advice)
            .help("delete it from `hooks`");
        } else if let Some(first) = first_listed.insert(cx.repo.resolve(path).1, written.span) {
            cx.report(
                &DUPLICATE_HOOKS,
                *written,
                format!("`{written}` is listed twice; the plugin loads with an error"),
            )
            .related(first, "first listed here")
            .help("list it once");
        }
    }
    for (path, named_at) in files_of(Component::Hooks, listed, cx) {
        hooks::check_file(&path, named_at, cx);
    }
    inline_objects(&manifest["hooks"]).for_each(|events| hooks::check_inline(events, cx));
}

/// Declares what an entry's own keys run, when the plugin's files cannot be seen.
pub fn declare_inline(entry: &Node, cx: &mut Context<'_>) {
    HookReader::PLAIN.check(&entry["hooks"], cx);
    inline_objects(&entry["mcpServers"]).for_each(|servers| ServerReader::PLAIN.check_each(servers, cx));
    for server in inline_objects(&entry["lspServers"]).flat_map(Node::entries) {
        ServerReader::PLAIN.check_language_server(&server.name(), &server.value, cx);
    }
}

pub fn check_monitors(manifest: &Node, listed: &[Listed<'_>], cx: &mut Context<'_>) {
    match Component::Monitors.entry_in(manifest) {
        Some(entry) => monitors::check_commands(&entry.value, cx),
        None => default_of(Component::Monitors, cx).iter().for_each(|path| monitors::check_file(path, Span::FILE, cx)),
    }
    of(Component::Monitors, listed).for_each(|each| monitors::check_file(&each.path, each.written.span, cx));
}

pub fn check_servers(manifest: &Node, listed: &[Listed<'_>], cx: &mut Context<'_>) {
    let mut mcp = McpServers::of(manifest);
    if paths_in(&manifest["mcpServers"]).any(|written| is_bundle(&written)) {
        mcp.add_bundle();
    }
    for (path, named_at) in files_of(Component::McpServers, listed, cx) {
        if !is_bundle(path.name()) {
            mcp.check_file(&path, named_at, cx);
        }
    }
    inline_objects(&manifest["mcpServers"]).for_each(|servers| mcp.check_inline(servers, cx));
    mcp.check_channels(cx);

    for (path, named_at) in files_of(Component::LspServers, listed, cx) {
        servers::check_language_file(&path, named_at, cx);
    }
    inline_objects(&manifest["lspServers"]).for_each(|servers| servers::declare_language_servers(servers, cx));
}

/// The commands and agents in the default folders.
pub fn check_default_prompts(cx: &mut Context<'_>) {
    for (component, role) in [(Component::Commands, Role::Command), (Component::Agents, Role::Agent)] {
        if let Some(folder) = default_of(component, cx) {
            // `claude plugin validate` follows no link.
            let basis = if cx.repo.is_link(&folder) { Basis::Suspect } else { Basis::Refused };
            cx.with_consequence(basis, "", |cx| markdown::check_folder(&folder, role, Span::FILE, cx));
        }
    }
}

/// The commands, agents, skills and the like that are listed. `claude plugin validate` does not read them.
pub fn check_listed_prompts(manifest: &Node, listed: &[Listed<'_>], cx: &mut Context<'_>) {
    for Listed { component, written, path } in listed {
        let is_file = cx.repo.is_file(path);
        match component {
            // The rest of the plugin is shipped without its hidden folders, and this may be in one.
            Component::Skills if *path != cx.folder => declare::ships_folder_at(path, |_| false, |_| false, cx),
            Component::Commands | Component::OutputStyles if is_file && !markdown::is_markdown(path) => {
                report_ignored_file(*written, ".md", cx);
            }
            Component::Workflows if is_file && path.extension() != Some("js") => {
                report_ignored_file(*written, ".js", cx)
            }
            Component::Commands | Component::Agents if !path.is_within(&cx.folder.child(component.key())) => {
                let role = if *component == Component::Agents { Role::Agent } else { Role::Command };
                cx.with_consequence(Basis::Suspect, "", |cx| match is_file {
                    true => markdown::check_file(path, role, written.span, cx),
                    false => markdown::check_listed_folder(path, role, written.span, cx),
                });
            }
            _ => {}
        }
    }
    for command in manifest["commands"].entries() {
        command.value["allowedTools"].strings().for_each(|tool| declare::may_use(&tool, tool, cx));
    }
}

fn report_ignored_file(written: Str<'_>, ending: &str, cx: &mut Context<'_>) {
    cx.report(
        &WRONG_EXTENSION,
        written,
        format!("Claude Code ignores `{written}`, since it does not end in `{ending}`"),
    )
    .basis(Basis::Suspect)
    .help("rename the file, or delete it from the list");
}
