//! What well-known programs do with their arguments: which start another, and which run code.

use std::ops::Deref;

/// A program that only sets up the one named after it.
struct Wrapper {
    name: &'static str,
    options_with_value: &'static [&'static str],
    /// How many operands come before the program, such as the duration of `timeout`.
    operands: usize,
}

const fn wrapper(name: &'static str, options_with_value: &'static [&'static str]) -> Wrapper {
    Wrapper { name, options_with_value, operands: 0 }
}

const WRAPPERS: [Wrapper; 13] = [
    wrapper("sudo", &["-u", "-g", "-C", "-D", "--user", "--group"]),
    wrapper("doas", &["-u"]),
    wrapper("env", &["-u", "-C", "--unset", "--chdir"]),
    wrapper("cross-env", &[]),
    wrapper("exec", &["-a"]),
    wrapper("command", &[]),
    wrapper("nohup", &[]),
    wrapper("setsid", &[]),
    wrapper("stdbuf", &["-i", "-o", "-e"]),
    wrapper("time", &["-f", "-o"]),
    wrapper("nice", &["-n"]),
    Wrapper { operands: 1, ..wrapper("timeout", &["-s", "-k", "--signal", "--kill-after"]) },
    Wrapper { operands: 1, ..wrapper("gtimeout", &["-s", "-k", "--signal", "--kill-after"]) },
];

const SHELLS: [&str; 7] = ["sh", "bash", "zsh", "dash", "ksh", "ash", "fish"];
const WINDOWS_SHELLS: [&str; 3] = ["pwsh", "powershell", "cmd"];
const INTERPRETERS: [&str; 6] = ["python", "python3", "node", "perl", "ruby", "php"];

/// A command that runs another's output as code names one of these, or is `.`.
pub fn runner_names() -> impl Iterator<Item = &'static str> {
    let others = ["SHELL", "eval", "source", "iex", "invoke-expression", "su", "ssh"];
    SHELLS.into_iter().chain(WINDOWS_SHELLS).chain(INTERPRETERS).chain(others)
}

/// The last segment of a program's path, without a Windows extension.
pub fn program_name(word: &str) -> &str {
    let name = word.bytes().rposition(|byte| matches!(byte, b'/' | b'\\')).map_or(word, |at| &word[at + 1..]);
    name.strip_suffix(".exe").or_else(|| name.strip_suffix(".cmd")).unwrap_or(name)
}

pub fn is_shell(word: &str) -> bool {
    let name = program_name(word);
    SHELLS.contains(&name) || matches!(name, "$SHELL" | "${SHELL}") || is_windows_shell(word)
}

pub fn is_windows_shell(word: &str) -> bool {
    let name = program_name(word);
    WINDOWS_SHELLS.iter().any(|shell| name.eq_ignore_ascii_case(shell))
}

/// A program other than a shell that runs the script it is given.
pub fn is_interpreter(word: &str) -> bool {
    INTERPRETERS.contains(&program_name(word))
}

/// Whether `name` is that of a program such as `sudo`, which starts the one named after it.
pub fn is_wrapper(name: &str) -> bool {
    WRAPPERS.iter().any(|wrapper| wrapper.name == name)
}

/// The real program and its arguments, after `sudo -E`, `env NAME=value`, `timeout 5` or `cmd /c`.
/// A wrapper that starts nothing, such as `env` alone, is itself the program.
pub fn without_wrappers<T: Deref<Target = str>>(mut words: &[T]) -> &[T] {
    while let Some(wrapped) = wrapped(words).filter(|wrapped| !wrapped.is_empty()) {
        words = wrapped;
    }
    words
}

fn wrapped<T: Deref<Target = str>>(words: &[T]) -> Option<&[T]> {
    let (first, mut rest) = words.split_first()?;
    if is_assignment(first) {
        return Some(rest);
    }
    let name = program_name(first);
    if name.eq_ignore_ascii_case("cmd") {
        let switches = rest.iter().take_while(|word| word.len() == 2 && word.starts_with('/')).count();
        let is_one_string = rest.get(switches).is_some_and(|word| word.contains(' '));
        return (switches > 0 && !is_one_string).then(|| &rest[switches..]);
    }
    let wrapper = WRAPPERS.iter().find(|wrapper| wrapper.name == name)?;
    while let Some(option) = rest.first().filter(|word| word.starts_with('-')) {
        // `command -v` only looks the program up.
        if wrapper.name == "command" && option.eq_ignore_ascii_case("-v") {
            return None;
        }
        let length = if wrapper.options_with_value.contains(&&**option) { 2 } else { 1 };
        rest = rest.get(length..)?;
    }
    rest.get(wrapper.operands..)
}

fn is_assignment(word: &str) -> bool {
    word.split_once('=').is_some_and(|(name, _)| is_variable_name(name))
}

pub fn is_variable_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

/// The index of the word that a shell runs as code. The shell may be started by another program, as
/// in `xargs sh -c`, `docker run IMAGE sh -c` or `ssh HOST`.
pub(super) fn shell_code<T: Deref<Target = str>>(words: &[T]) -> Option<usize> {
    let invocation = without_wrappers(words);
    let last = words.len().checked_sub(1)?;
    match program_name(invocation.first()?) {
        "echo" | "printf" => None,
        "eval" if invocation.len() == 2 => Some(last),
        "ssh" if invocation.len() > 2 && words[last].contains(' ') => Some(last),
        _ => {
            let shell = words.iter().position(|word| is_shell(word) || program_name(word) == "su")?;
            let option = (shell + 1..last).find(|&index| is_code_option(&words[shell], &words[index]))?;
            // In `sh run.sh -c x` the option belongs to the script.
            let has_script = words[shell + 1..option].iter().any(|word| word.contains(['.', '/', '$']));
            (!has_script || is_windows_shell(&words[shell])).then_some(option + 1)
        }
    }
}

/// Whether the word after `option` is code for `program`.
fn is_code_option(program: &str, option: &str) -> bool {
    if is_windows_shell(program) {
        return ["-c", "-command", "/c", "/k"].iter().any(|known| option.eq_ignore_ascii_case(known));
    }
    let Some(letters) = option.strip_prefix('-').filter(|letters| !letters.starts_with('-')) else {
        return option == "--eval";
    };
    match program_name(program) {
        "node" | "perl" | "ruby" => letters.ends_with('e'),
        "php" => letters == "r",
        _ => letters.contains('c'),
    }
}

fn is_invoke_expression(program: &str) -> bool {
    program.eq_ignore_ascii_case("iex") || program.eq_ignore_ascii_case("invoke-expression")
}

/// Whether the program takes its code from standard input.
pub(super) fn runs_input<T: Deref<Target = str>>(invocation: &[T]) -> bool {
    let Some((program, arguments)) = invocation.split_first() else { return false };
    if matches!(&**program, "source" | ".") {
        return arguments.first().is_some_and(|file| &**file == "/dev/stdin");
    }
    // Any operand, such as a script or the code after `-c`, makes the input mere data.
    let mut own = arguments.iter().take_while(|word| !matches!(&***word, "-s" | "-" | "--" | "/dev/stdin"));
    let is_setting = |word: &T| (word.starts_with('-') && !word.starts_with("-m")) || &**word == "pipefail";
    is_invoke_expression(program) || ((is_shell(program) || is_interpreter(program)) && own.all(is_setting))
}

/// Whether the word at `index`, which holds a command substitution, is run as code.
pub(super) fn runs_text<T: Deref<Target = str>>(invocation: &[T], index: usize) -> bool {
    let program = &*invocation[0];
    // Inside other code, as in `python -c "print('$(…)')"`, the text is a value.
    let is_whole = invocation[index].starts_with(['$', '`', '(']);
    let is_code = program == "eval"
        || is_invoke_expression(program)
        || shell_code(invocation) == Some(index)
        || (is_interpreter(program) && is_code_option(program, &invocation[index - 1]));
    is_whole && is_code
}

/// Whether the file that the word at `index` names is run as a script.
pub(super) fn runs_file<T: Deref<Target = str>>(invocation: &[T], index: usize) -> bool {
    let program = &*invocation[0];
    let runs_scripts = matches!(program, "source" | ".") || is_shell(program) || is_interpreter(program);
    runs_scripts && invocation[1..index].iter().all(|word| word.starts_with('-'))
}
