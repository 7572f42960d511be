use super::*;
use crate::tree::{self, Syntax};

/// Calls `read` with `line` as the string of a JSON file.
fn with_line<T>(line: &str, read: impl FnOnce(Str<'_>) -> T) -> T {
    let document = tree::parse(&serde_json::to_string(line).unwrap(), Syntax::JsonWithComments).unwrap();
    read(document.root.as_str().unwrap())
}

fn joined(words: &[Str<'_>]) -> String {
    words.iter().map(|word| word.text).collect::<Vec<_>>().join("·")
}

fn commands_in(line: &str) -> Vec<String> {
    with_line(line, |line| commands(line).iter().map(|words| joined(words)).collect())
}

#[test]
fn finds_a_command_wherever_it_is() {
    for line in [
        "npx x",
        "bash -c \"npx x\"",
        "bash -euo pipefail -c 'cd a && npx x'",
        r#"sh -c "echo \"a; b\" && npx \"x\"""#,
        r#"sh -c 'sh -c "npx x"'"#,
        "(cd a; npx x)",
        "a=$(npx x)",
        "echo \"got `npx x`\"",
        "sh -c \"$(npx x)\"",
        "if [ -f a ]; then npx x; fi",
        "case $1 in a|b) npx x;; esac",
        "sleep 1 & npx x",
        "timeout -s KILL 5 npx x",
        "A=1 sudo -u app env -i B=2 npx x",
        "cmd /c npx x",
        "cmd /c \"npx x\"",
        "npx 2>/dev/null x",
        "npx \\\n  x # why",
        "bash <<END\nnpx x\nEND",
        "cat <<'END' | sh\nnpx x\nEND",
        "echo é \"open\nnpx x\n",
        "{{root}}/a ${{ secrets.A }} ${config.b} <c> && npx x",
    ] {
        let found = commands_in(line);
        assert_eq!(found.iter().filter(|words| *words == "npx·x").count(), 1, "{line}: {found:?}");
    }
}

#[test]
fn an_option_that_ends_in_a_shells_name_starts_no_shell() {
    assert_eq!(commands_in("nc -c/bin/sh host 80"), ["nc·-c/bin/sh·host·80"]);
}

#[test]
fn text_is_no_command() {
    for line in [
        "echo 'npx x'",
        "echo sh -c 'npx x'",
        "# npx x",
        "cat <<END\nnpx x\nEND",
        "python3 <<END\nnpx x\nEND",
        "command -v npx",
        "bash run.sh -c 'npx x'",
    ] {
        assert!(!commands_in(line).iter().any(|words| words.starts_with("npx")), "{line}");
    }
}

#[test]
fn words_are_as_written_and_in_order() {
    assert_eq!(commands_in("{{root}}/a.sh 'b c' \"é\" | env"), ["{{root}}/a.sh·b c·é", "env"]);
    assert_eq!(commands_in("sh -c 'a 1'; b"), ["sh·-c·a 1", "a·1", "b"]);
    with_line("sh -c 'npx x'", |line| assert_eq!(commands(line)[1][1].span.range(), 12..13));
}

#[test]
fn a_list_of_arguments_is_not_split_again() {
    let document = tree::parse(r#"["env", "sh", "-c", "a; b", "c; d"]"#, Syntax::JsonWithComments).unwrap();
    let found = commands_of(&document.root.strings().collect::<Vec<_>>());
    assert_eq!(found.iter().map(|words| joined(words)).collect::<Vec<_>>(), ["sh·-c·a; b·c; d", "a", "b"]);
}

#[test]
fn output_follows_pipes_and_substitutions() {
    let readers_of_a = |line: &str| {
        let script = Script::parse(line);
        let a = script.commands().iter().find(|command| command.program() == "a").unwrap();
        script.downstream(a).map(|(command, via)| format!("{} {via:?}", command.program())).collect::<Vec<_>>()
    };
    assert_eq!(readers_of_a("x && a 2>log | b | c && y | z"), ["b Input", "c Input"]);
    assert_eq!(readers_of_a("(a; x) | b"), ["b Input"]);
    assert_eq!(readers_of_a("c x \"$(a | b)\""), ["b Input", "c Text(2)"]);
    assert_eq!(readers_of_a("b <(a)"), ["b File(1)"]);
    assert_eq!(readers_of_a("b < <(a)"), ["b Input"]);
    assert_eq!(readers_of_a("a; x | b"), [""; 0]);
    assert_eq!(readers_of_a("a; case $1 in x|y) b;; esac"), [""; 0]);
}

#[test]
fn variables_are_those_that_the_line_does_not_set() {
    let read = |line: &str| with_line(line, |line| joined(&variables(line)));
    assert_eq!(read("a $A \"${B:-$C}\" '$D' $1 $@ $A"), "A·B·C");
    assert_eq!(read("A=1; PATH=$PATH:$A; for f in a; do read -r b; c $f $b; done"), "PATH");
    assert_eq!(read("sh -c 'a $A' ${input:b} ${{ secrets.C }}"), "A");
}

#[test]
fn runners_name_what_they_fetch() {
    for (line, expected) in [
        ("npx -y @acme/notes@1.4.0 --package b", "Npm @acme/notes 1.4.0"),
        ("npx -p a@latest --package=b@^2 c", "Npm a -, Npm b ^2"),
        ("pnpm dlx github:acme/notes#v1", "Npm github:acme/notes v1"),
        ("uvx -p 3.12 --with b 'notes[cli]==1.2'", "PyPi b -, PyPi notes 1.2"),
        ("uv tool run --from git+ssh://git@example.com/a@v1 a", "PyPi git+ssh://git@example.com/a v1"),
        ("pipx run 'notes>=1'", "PyPi notes >=1"),
        ("docker run -it --rm -e A -p80:80 example.com:5000/a", "Image example.com:5000/a -"),
        ("podman run a:1@sha256:0f", "Image a sha256:0f"),
        ("npx --no-install a", ""),
        ("npx ./a", ""),
        ("uvx $TOOL", ""),
        ("docker build a", ""),
    ] {
        let describe = |Fetched { registry, name, pin, .. }: Fetched<'_>| {
            format!("{registry:?} {name} {}", pin.unwrap_or("-".into()))
        };
        let found: Vec<String> =
            with_line(line, |line| fetched(&commands(line)[0]).into_iter().map(describe).collect());
        assert_eq!(found.join(", "), expected, "{line}");
    }
}

#[test]
fn code_past_the_size_limit_is_read_in_pieces() {
    let padding = "# padding\n".repeat(parser::PIECE_LIMIT / 4);
    assert_eq!(commands_in(&format!("a\n{padding}npx x\n")), ["a", "npx·x"]);
    let long_line = "é".repeat(parser::PIECE_LIMIT);
    assert_eq!(commands_in(&format!("a {long_line}x\nnpx x")).last().unwrap(), "npx·x");
}
