//! From tree-sitter's syntax tree to a [`Script`].
//!
//! The grammar groups `a && b >log | c` wrongly, so pipes and redirects are not read from the tree's
//! nesting. Each belongs to the command that is written before it.

use std::cell::RefCell;
use std::ops::{ControlFlow, Range};

use tree_sitter::{Node, ParseOptions, ParseState, Parser, Tree};

use super::code::{self, Code};
use super::programs;
use super::script::{Command, Redirect, Script, Via, Word};

/// The most that is parsed at once. Longer code is cut at line ends, and each piece is parsed alone.
pub(super) const PIECE_LIMIT: usize = 64 * 1024;
/// How deep substitutions and code inside strings are followed.
const DEPTH_LIMIT: usize = 16;
const REDIRECT_OPERATORS: [&str; 8] = ["<", ">", ">>", "&>", "&>>", "<&", ">&", ">|"];

thread_local! {
    static PARSER: RefCell<Parser> = RefCell::new({
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_bash::LANGUAGE.into()).expect("the grammar fits this tree-sitter");
        parser
    });
}

/// Adds the commands of `code`, which is taken from `text`.
pub(super) fn add_commands<'a>(script: &mut Script<'a>, text: &'a str, mut code: Code, depth: usize) {
    if depth > DEPTH_LIMIT || code.bytes().trim_ascii().is_empty() {
        return;
    }
    if code.bytes().len() > PIECE_LIMIT {
        for piece in code::pieces(code.bytes(), PIECE_LIMIT) {
            add_commands(script, text, code.part(piece), depth);
        }
        return;
    }
    code.prepare();
    let tree = syntax_tree(code.bytes());
    let mut reader = Reader { script, text, code, depth, nested: Vec::new(), inputs: Vec::new() };
    match tree {
        Some(tree) => drop(reader.statements(tree.root_node())),
        None => reader.retry_by_line(0..reader.code.bytes().len()),
    }
    reader.add_nested_code();
}

/// `None` if recovering from errors takes far more steps than code of this length should.
fn syntax_tree(code: &[u8]) -> Option<Tree> {
    // The parser calls back every hundred steps. Counting them, unlike a clock, gives every run the same result.
    let mut calls_left = 20 + code.len() / 10;
    let mut on_progress = |_: &ParseState| {
        calls_left = calls_left.saturating_sub(1);
        if calls_left == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    PARSER.with_borrow_mut(|parser| {
        parser.reset();
        let options = ParseOptions::new().progress_callback(&mut on_progress);
        parser.parse_with_options(&mut |offset, _| code.get(offset..).unwrap_or_default(), None, Some(options))
    })
}

struct Reader<'s, 'a> {
    script: &'s mut Script<'a>,
    text: &'a str,
    code: Code,
    depth: usize,
    /// Code inside this code, to be parsed next.
    nested: Vec<Code>,
    /// Each here-document and here-string, after the index of the command that reads it.
    inputs: Vec<(usize, Code)>,
}

/// The pipeline that is being read in a list of statements.
#[derive(Default)]
struct Pipeline {
    /// The commands whose output goes to no other so far.
    writers: Vec<usize>,
    /// Where in `writers` the last command, or group of commands, starts.
    last_stage: usize,
    /// Those that wait for the command after a `|`.
    piped: Vec<usize>,
    last_command: Option<usize>,
}

enum Step<'t> {
    Read(Node<'t>),
    /// The end of `( )` or `{ }`, whose commands start here in [`Pipeline::writers`].
    EndGroup(usize),
}

fn children(node: Node<'_>) -> Vec<Node<'_>> {
    node.children(&mut node.walk()).collect()
}

impl<'a> Reader<'_, 'a> {
    /// Reads the statements below `parent`. Returns the commands that write to its output.
    fn statements(&mut self, parent: Node<'_>) -> Vec<usize> {
        let mut pipeline = Pipeline::default();
        // A list of commands nests as deep as it is long, which is too deep for recursion.
        let mut steps: Vec<_> = match parent.is_error() {
            true => vec![Step::Read(parent)],
            false => children(parent).into_iter().rev().map(Step::Read).collect(),
        };
        while let Some(step) = steps.pop() {
            match step {
                Step::EndGroup(start) => pipeline.last_stage = start.min(pipeline.writers.len()),
                Step::Read(node) => {
                    if matches!(node.kind(), "subshell" | "compound_statement") {
                        steps.push(Step::EndGroup(pipeline.writers.len()));
                    }
                    steps.extend(self.statement(node, &mut pipeline).into_iter().rev().map(Step::Read));
                }
            }
        }
        pipeline.writers
    }

    /// Returns the nodes below `node` that are still to be read.
    fn statement<'t>(&mut self, node: Node<'t>, pipeline: &mut Pipeline) -> Vec<Node<'t>> {
        match node.kind() {
            "command" | "declaration_command" | "test_command" => {
                let command = self.command(node);
                self.connect(std::mem::take(&mut pipeline.piped), command, Via::Input);
                pipeline.last_stage = pipeline.writers.len();
                pipeline.writers.push(command);
                pipeline.last_command = Some(command);
            }
            "|" | "|&" => pipeline.piped = pipeline.writers.split_off(pipeline.last_stage),
            "file_redirect" | "herestring_redirect" => {
                if let Some(command) = pipeline.last_command {
                    self.redirect(node, command);
                }
            }
            "heredoc_redirect" => return self.here_document(node, pipeline.last_command),
            "variable_assignment" => {
                pipeline.piped.clear();
                self.assignment(node);
            }
            "for_statement" => {
                if let Some(name) = node.child_by_field_name("variable") {
                    self.set_variable(name, name.end_byte());
                }
                return children(node);
            }
            // The `|` between patterns is no pipe.
            "case_item" => return children(node).into_iter().filter(|child| child.kind() != "|").collect(),
            "command_substitution"
            | "process_substitution"
            | "simple_expansion"
            | "expansion"
            | "binary_expression" => {
                self.expansions(node, None);
            }
            "ERROR" if code::logical_lines(self.code.bytes()[node.byte_range()].trim_ascii()).count() > 1 => {
                self.retry_by_line(node.byte_range());
            }
            _ => return children(node),
        }
        Vec::new()
    }

    /// One fault, such as a quote that is never closed, is not to hide the lines after it.
    fn retry_by_line(&mut self, range: Range<usize>) {
        let broken = self.code.part(range);
        let lines: Vec<_> = code::logical_lines(broken.bytes()).filter(|line| !line.is_empty()).collect();
        if lines.len() > 1 {
            self.nested.extend(lines.into_iter().map(|line| broken.part(line)));
        }
    }

    /// Returns the new command's index.
    fn command(&mut self, node: Node<'_>) -> usize {
        let index = self.script.commands.len();
        self.script.commands.push(Command::default());
        let mut words = Vec::new();
        for child in children(node) {
            match child.kind() {
                "file_redirect" | "herestring_redirect" => self.redirect(child, index),
                "variable_assignment" => self.assignment(child),
                "comment" => {}
                _ => words.push((child, self.add_word(child, index))),
            }
        }
        let written = &self.script.commands[index].words;
        // A redirect can add words too, and then the two lists do not match.
        if let Some(at) = programs::shell_code(written).filter(|_| written.len() == words.len()) {
            let (word, substitutions) = &words[at];
            self.nested.push(self.without(*word, substitutions).unquoted());
        }
        if self.script.commands[index].program() == "read" {
            let names = self.script.commands[index].arguments().to_vec();
            self.script.variables_set.extend(names.into_iter().map(|name| (name, name.start)));
        }
        index
    }

    /// Returns where the word's substitutions are.
    fn add_word(&mut self, node: Node<'_>, command: usize) -> Vec<Range<usize>> {
        let word = self.word(node);
        let words = &mut self.script.commands[command].words;
        let via = if word.starts_with("<(") { Via::File(words.len()) } else { Via::Text(words.len()) };
        words.push(word);
        self.expansions(node, Some((command, via)))
    }

    fn assignment(&mut self, node: Node<'_>) {
        if let Some(value) = node.child_by_field_name("value") {
            self.expansions(value, None);
        }
        if let Some(name) = node.child_by_field_name("name") {
            self.set_variable(name, node.end_byte());
        }
    }

    fn set_variable(&mut self, name: Node<'_>, from: usize) {
        let from = self.code.origin(0..from).end;
        self.script.variables_set.push((self.word(name), from));
    }

    fn redirect(&mut self, node: Node<'_>, command: usize) {
        let parts = children(node);
        let descriptor = node.child_by_field_name("descriptor");
        let operator = parts.iter().find_map(|part| REDIRECT_OPERATORS.into_iter().find(|known| *known == part.kind()));
        let mut operands = parts.into_iter().filter(|part| part.is_named() && Some(*part) != descriptor);
        let Some(target) = operands.next() else { return };
        let is_input = matches!(operator, None | Some("<"));
        let substitutions = self.expansions(target, is_input.then_some((command, Via::Input)));
        match operator {
            Some(operator) => {
                let descriptor = descriptor.map(|number| self.word(number));
                let redirect = Redirect { operator, descriptor, target: self.word(target) };
                self.script.commands[command].redirects.push(redirect);
            }
            None => self.inputs.push((command, self.without(target, &substitutions).unquoted())),
        }
        // The grammar takes the arguments after a redirect, and the `0` of a following `0>&1`, for more targets.
        for argument in operands {
            if !matches!(self.code.bytes().get(argument.end_byte()), Some(b'<' | b'>')) {
                self.add_word(argument, command);
            }
        }
    }

    /// Returns the rest of the line that opens it, such as `| sh`.
    fn here_document<'t>(&mut self, node: Node<'t>, command: Option<usize>) -> Vec<Node<'t>> {
        let (bodies, rest): (Vec<_>, Vec<_>) =
            children(node).into_iter().partition(|part| part.kind() == "heredoc_body");
        for body in bodies {
            let substitutions = self.expansions(body, None);
            let Some(command) = command else { continue };
            self.inputs.push((command, self.without(body, &substitutions)));
            let redirect = Redirect { operator: "<<", descriptor: None, target: self.word(body) };
            self.script.commands[command].redirects.push(redirect);
        }
        rest
    }

    /// Reads the variables and substitutions in `node`, whose output goes to `reader`. Returns where
    /// the substitutions are.
    fn expansions(&mut self, node: Node<'_>, reader: Option<(usize, Via)>) -> Vec<Range<usize>> {
        let mut substitutions = Vec::new();
        let mut pending = vec![node];
        while let Some(node) = pending.pop() {
            match node.kind() {
                // A subshell in a word is PowerShell's `iex (irm …)`.
                "command_substitution" | "process_substitution" | "subshell" if self.depth < DEPTH_LIMIT => {
                    self.depth += 1;
                    let writers = self.statements(node);
                    self.depth -= 1;
                    let is_read = !self.code.bytes()[node.byte_range()].starts_with(b">(");
                    if let Some((command, via)) = reader.filter(|_| is_read) {
                        self.connect(writers, command, via);
                    }
                    substitutions.push(node.byte_range());
                }
                "variable_name" => {
                    let name = self.word(node);
                    self.script.variables_read.extend(programs::is_variable_name(&name).then_some(name));
                }
                _ if node.child_count() > 0 => pending.extend(children(node)),
                _ => {}
            }
        }
        substitutions
    }

    fn connect(&mut self, writers: Vec<usize>, reader: usize, via: Via) {
        for writer in writers {
            self.script.commands[writer].reader = Some((reader, via));
        }
    }

    /// The code of `node` without its `substitutions`, whose commands have been read already.
    fn without(&self, node: Node<'_>, substitutions: &[Range<usize>]) -> Code {
        let mut code = self.code.part(node.byte_range());
        for range in substitutions {
            code.fill(range.start - node.start_byte()..range.end - node.start_byte());
        }
        code
    }

    fn word(&self, node: Node<'_>) -> Word<'a> {
        let bytes = &self.code.bytes()[node.byte_range()];
        let is_quote = |byte: &u8| matches!(byte, b'"' | b'\'');
        let opening = usize::from(bytes.first().is_some_and(is_quote));
        let closing = usize::from(bytes[opening..].last().is_some_and(is_quote));
        let written = self.code.origin(node.start_byte() + opening..node.end_byte() - closing);
        // Code that is cut at the size limit can end inside a character.
        let start = self.text.floor_char_boundary(written.start);
        Word { text: &self.text[start..self.text.ceil_char_boundary(written.end)], start }
    }

    /// Parses the strings that a shell is given, and the here-documents that one reads.
    fn add_nested_code(mut self) {
        let reads_shell_code = |command: &Command<'_>| {
            let is_remote_shell = command.program() == "ssh" && command.arguments().len() == 1;
            is_remote_shell || (programs::is_shell(command.program()) && programs::runs_input(command.invocation()))
        };
        for (index, input) in self.inputs {
            let command = &self.script.commands[index];
            let mut later = self.script.downstream(command);
            if reads_shell_code(command) || later.any(|(next, via)| via == Via::Input && reads_shell_code(next)) {
                self.nested.push(input);
            }
        }
        for code in self.nested {
            add_commands(self.script, self.text, code, self.depth + 1);
        }
    }
}
