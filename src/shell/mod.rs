//! What a line or a script of shell runs, read from its syntax tree. Nothing is run or expanded.

mod code;
mod embedded;
mod fetching;
mod parser;
mod programs;
mod script;
#[cfg(test)]
mod tests;

pub use code::{Code, logical_lines};
pub use embedded::{Language, code_blocks, inline_commands};
pub use fetching::{Fetched, Registry, fetched, is_commit_hash};
pub use programs::{
    is_interpreter, is_shell, is_variable_name, is_windows_shell, is_wrapper, program_name, runner_names,
    without_wrappers,
};
pub use script::{Command, Redirect, Script, Via, Word};

use crate::tree::Str;

/// The words of every simple command of `line`, in the order written. That includes those in
/// `bash -c`, `( )`, `$( )` and `if`. Each starts at its program, after any `env` or `timeout 5`.
pub fn commands(line: Str<'_>) -> Vec<Vec<Str<'_>>> {
    let script = Script::parse(line.text);
    let mut commands: Vec<&[Word<'_>]> = script.commands().iter().map(Command::invocation).collect();
    commands.retain(|words| !words.is_empty());
    commands.sort_by_key(|words| words[0].start);
    commands.iter().map(|words| words.iter().map(|word| line.slice(word.range())).collect()).collect()
}

/// The same for a program that is started with a list of arguments, which no shell reads.
pub fn commands_of<'a>(words: &[Str<'a>]) -> Vec<Vec<Str<'a>>> {
    let own = Some(without_wrappers(words).to_vec()).filter(|own| !own.is_empty());
    own.into_iter().chain(code_in(words).into_iter().flat_map(commands)).collect()
}

/// The argument that a shell is to run, as in `["sh", "-c", "make"]`.
pub fn code_in<'a>(words: &[Str<'a>]) -> Option<Str<'a>> {
    programs::shell_code(words).map(|index| words[index])
}

/// The name of each variable that `line` reads before it sets it, once. A host's own placeholders,
/// such as `${input:name}`, `${user_config.name}` and `${{ secrets.NAME }}`, are not variables.
pub fn variables(line: Str<'_>) -> Vec<Str<'_>> {
    if !line.contains('$') {
        return Vec::new();
    }
    Script::parse(line.text).inherited_variables().map(|name| line.slice(name.range())).collect()
}
