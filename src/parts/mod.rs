//! What several kinds hold, written once. Each tool's dialect is a small reader: a constant that
//! the kind defines. Types and keys differ from tool to tool, so they stay in the kind's table.

mod components;
pub mod hooks;
pub mod json_file;
pub mod launch;
pub mod links;
pub mod marketplace;
mod matcher;
pub mod plugin;
pub mod servers;
pub mod skill;
