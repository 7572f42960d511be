//! Components that a plugin has in a default place, unless its manifest names other places instead.

use super::json_file;
use super::plugin::{PathReader, inline_objects, paths_in};
use crate::check::paths::Want;
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span};
use crate::finding::Basis;
use crate::tree::Node;

/// A file or folder that the tool loads.
pub struct Component {
    pub path: RepoPath,
    pub named_at: Span,
}

impl PathReader {
    /// Checks the paths in `value`, and declares what they name as loaded. If it names nothing usable
    /// and holds no content itself, that is `default`, which need not exist.
    pub fn components(&self, value: &Node, default: &str, want: Want, cx: &mut Context<'_>) -> Vec<Component> {
        let root = cx.folder.clone();
        let mut components = Vec::new();
        for written in paths_in(value).filter(|written| !matches!(written.text, "" | "./")) {
            let path = self.resolve(&root, written, want, cx).filter(|path| *path != root);
            components.extend(path.map(|path| Component { path, named_at: written.span }));
        }
        if components.is_empty() && inline_objects(value).next().is_none() {
            components.push(Component { path: root.child(default), named_at: Span::FILE });
        }
        for component in &components {
            declare::loads(&component.path, cx);
        }
        components
    }

    /// The same for JSON files. Runs `check` on each of them, and on each object that `value` holds.
    pub fn check_json(
        &self,
        value: &Node,
        default: &str,
        cx: &mut Context<'_>,
        check: impl Fn(&Node, &mut Context<'_>),
    ) {
        for content in inline_objects(value) {
            check(content, cx);
        }
        for Component { path, named_at } in self.components(value, default, Want::File, cx) {
            if cx.repo.is_file(&path) {
                json_file::check(&path, named_at, Basis::Suspect, cx, &check);
            }
        }
    }
}
