//! Hands each fact of a package to the checks that judge it.

use super::{endpoints, pinning, scripts, secrets};
use crate::check::Context;
use crate::package::{At, Command, Fact};
use crate::shell;
use crate::tree::{Str, StrBuf};

pub fn check(cx: &mut Context<'_>) {
    let facts = std::mem::take(&mut cx.package.facts);
    for fact in &facts {
        cx.in_file(&fact.source, |cx| check_fact(fact, cx));
    }
    cx.package.facts = facts;
}

fn check_fact(fact: &At<Fact>, cx: &mut Context<'_>) {
    match &fact.value {
        Fact::Runs { command, .. } => check_command(command, cx),
        Fact::Reaches { host, scheme: Some(scheme) } => endpoints::check(scheme, host, fact.span, cx),
        Fact::Sets { name, value } => secrets::check_variable(name, value.as_str(), cx),
        Fact::Needs(dependency) => pinning::check_dependency(dependency, fact.span, cx),
        Fact::Reaches { scheme: None, .. } | Fact::Reads(_) | Fact::MayUse(_) | Fact::Holds(_) => {}
    }
}

fn check_command(command: &Command, cx: &mut Context<'_>) {
    let (script, commands) = match command {
        Command::Shell(line) => (Some(line.as_str()), shell::commands(line.as_str())),
        Command::Words(words) => {
            let words: Vec<Str<'_>> = words.iter().map(StrBuf::as_str).collect();
            (shell::code_in(&words), shell::commands_of(&words))
        }
    };
    if let Some(script) = script {
        scripts::check_value(script, cx);
    }
    for words in &commands {
        pinning::check_command(words, cx);
    }
}
