//! Reads one `SKILL.md` as each host does, and says why each refuses it. Nothing is reported here.

use super::fences::{self, Block, NoBlock};
use super::hosts::{self, Bytes, Host, Hosts, SizeLimit};
use super::keys::{self, BadKey, RepeatedKey, Surroundings};
use super::outline::{self, Outline, SyntaxFault};
use super::repair::Repair;
use super::yaml;
use crate::files::{Encoding, MANIFEST_LIMIT, Source, Span};
use crate::finding::Edit;
use crate::tree::{Edited, Node, ParseError};

/// Each cause is compared with every other, so their number has a limit.
const MOST_REPEATED_KEYS: usize = 100;

/// A `SKILL.md`, with what hosts know of it beside its text.
#[derive(Clone, Copy)]
pub struct SkillFile<'a> {
    pub source: &'a Source,
    /// `None` if it has no folder of its own.
    pub folder_name: Option<&'a str>,
    /// The host in whose own skills folder it lies.
    pub owner: Option<&'static Host>,
}

pub struct Verdict {
    /// The front matter that the author meant, if there is one.
    pub block: Option<Block>,
    /// Its tree, once any values that need quotes have them.
    pub root: Option<Node>,
    pub syntax_faults: Vec<SyntaxFault>,
    pub refusals: Vec<Refusal>,
    /// Hosts that load the skill, but end its front matter early at this `---` and lose the rest.
    pub cuts: Vec<(Span, Hosts)>,
    /// What each host that loads the skill reads from its front matter.
    readings: Vec<(&'static Host, Node)>,
}

pub struct Refusal {
    pub cause: Cause,
    pub hosts: Hosts,
}

#[derive(Clone)]
pub enum Cause {
    /// As [`Source::encoding`] says.
    Encoding,
    ControlCharacter(Span),
    LargeFile {
        limit: u64,
    },
    LargeFrontMatter {
        limit: usize,
    },
    NotOpened,
    NotClosed,
    /// The host takes this `---` for the closing fence.
    Cut(Span),
    /// An index into [`Verdict::syntax_faults`].
    Syntax(usize),
    NotAMapping(Node),
    Repeated(RepeatedKey),
    Key(BadKey),
}

impl Cause {
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Cut(a), Self::Cut(b)) => a == b,
            (Self::Syntax(a), Self::Syntax(b)) => a == b,
            (Self::Repeated(a), Self::Repeated(b)) => a == b,
            (Self::Key(a), Self::Key(b)) => a.is_same_fault(b),
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

impl Verdict {
    /// Everyone who refuses the file, for whatever cause.
    pub fn refusing(&self) -> Hosts {
        self.refusals.iter().fold(Hosts::default(), |all, refusal| all.union(refusal.hosts))
    }

    fn refuse(&mut self, host: &Host, cause: Cause) {
        match self.refusals.iter_mut().find(|known| known.cause.is_same(&cause)) {
            Some(known) => known.hosts = known.hosts.union(Hosts::only(host)),
            None => self.refusals.push(Refusal { cause, hosts: Hosts::only(host) }),
        }
    }
}

/// The verdict, in which a fault keeps its `quotes` only if they change no host's reading.
pub fn judge(file: SkillFile<'_>) -> Verdict {
    let mut verdict = Judge::run(file);
    let edits: Vec<&Edit> = verdict.syntax_faults.iter().filter_map(|fault| fault.quotes.as_ref()).collect();
    if !edits.is_empty() && !keeps_every_reading(file, &verdict, edits) {
        verdict.syntax_faults.iter_mut().for_each(|fault| fault.quotes = None);
    }
    verdict
}

fn keeps_every_reading(file: SkillFile<'_>, before: &Verdict, mut edits: Vec<&Edit>) -> bool {
    let text = &file.source.text;
    if edits.iter().any(|edit| text[edit.span.range()].contains(yaml::is_control)) {
        return false;
    }
    edits.sort_by_key(|edit| edit.span);
    let edited = Edited::new(text, Span::at(0, text.len()), edits.iter().map(|edit| (edit.span, edit.text.as_str())));
    let mut source = Source::decode(file.source.path.clone(), edited.text.into_bytes());
    source.encoding = file.source.encoding;
    let after = Judge::run(SkillFile { source: &source, ..file });
    let is_kept = |(host, old): &(&'static Host, Node)| {
        after.readings.iter().any(|(same, new)| same == host && is_read_alike(host, old, new))
    };
    after.syntax_faults.is_empty() && before.readings.iter().all(is_kept)
}

fn is_read_alike(host: &Host, old: &Node, new: &Node) -> bool {
    // Hosts trim text, and show it on one line.
    let is_alike = |key: &str| match (old[key].as_str(), new[key].as_str()) {
        (Some(old), Some(new)) => old.split_whitespace().eq(new.split_whitespace()),
        _ => old[key] == new[key],
    };
    match host.repair {
        // It acts on keys that are not in its table, since it refuses nothing in them.
        Some(Repair::QuoteSpecialValues) => old.keys().chain(new.keys()).all(is_alike),
        _ => host.keys.iter().all(|(key, _)| is_alike(key)),
    }
}

struct Judge<'a> {
    file: SkillFile<'a>,
    /// The file's text, with letters in place of the front matter's control characters.
    text: &'a str,
    /// The front matter is so ordinary that all libraries read it as [`Verdict::root`].
    is_ordinary: bool,
    verdict: Verdict,
}

/// What one host makes of one block.
struct Reading {
    root: Option<Node>,
    causes: Vec<Cause>,
    /// Why it does not parse, even after any repair.
    error: Option<ParseError>,
}

impl Judge<'_> {
    fn run(file: SkillFile<'_>) -> Verdict {
        let block = fences::intended(&file.source.text).ok();
        let text = yaml::without_controls(&file.source.text, block.map_or(Span::FILE, |block| block.yaml));
        let ordinary = block.filter(is_within_limit).and_then(|block| yaml::parse_if_ordinary(&text, block.yaml));
        let is_ordinary = ordinary.is_some();
        let Outline { root, faults } = match block.filter(is_within_limit) {
            Some(block) if !is_ordinary => outline::read(&text, block.yaml),
            _ => Outline { root: ordinary, faults: Vec::new() },
        };
        let verdict = Verdict {
            block,
            root,
            syntax_faults: faults,
            refusals: Vec::new(),
            cuts: Vec::new(),
            readings: Vec::new(),
        };
        let mut judge = Judge { file, text: &text, is_ordinary, verdict };
        for host in hosts::ALL {
            judge.check_bytes(host);
            let reading = judge.check_front_matter(host);
            if let Some(root) = reading.filter(|_| !judge.verdict.refusing().contains(host)) {
                judge.verdict.readings.push((host, root));
            }
        }
        judge.verdict
    }

    fn check_bytes(&mut self, host: &'static Host) {
        let source = self.file.source;
        let refuses = |bytes: Bytes| host.refuses_bytes.contains(&bytes);
        let is_wrongly_encoded = match source.encoding {
            Encoding::Utf8 => false,
            Encoding::Utf8WithBom => refuses(Bytes::Utf8Bom),
            Encoding::Utf16 => refuses(Bytes::Utf16),
            // A binary file has one fault, which is that it has no front matter.
            Encoding::Unknown(_) => refuses(Bytes::InvalidUtf8) && !is_binary(source),
        };
        if is_wrongly_encoded {
            self.verdict.refuse(host, Cause::Encoding);
        }

        let limit = match host.size_limit {
            SizeLimit::Anywhere(limit) => Some(limit),
            SizeLimit::InOwnFolder(limit) if self.file.owner == Some(host) => Some(limit),
            SizeLimit::InOwnFolder(_) | SizeLimit::None => None,
        };
        if let Some(limit) = limit.filter(|&limit| source.text.len() as u64 > limit) {
            self.verdict.refuse(host, Cause::LargeFile { limit });
        }

        // The two texts differ only where there are control characters.
        if let Some(block) = self.verdict.block.filter(|_| !std::ptr::eq(self.text, source.text.as_str())) {
            let kind_of = |c: char| if c == '\0' { Bytes::Nul } else { Bytes::ControlCharacter };
            let mut characters = source.slice(block.yaml).char_indices();
            if let Some((at, c)) = characters.find(|&(_, c)| yaml::is_control(c) && refuses(kind_of(c))) {
                self.verdict.refuse(host, Cause::ControlCharacter(Span::at(block.yaml.start + at, c.len_utf8())));
            }
        }
    }

    /// Returns what the host reads, if it finds front matter and can parse it.
    fn check_front_matter(&mut self, host: &'static Host) -> Option<Node> {
        if self.file.source.encoding == Encoding::Utf16 && !host.fences.are_required {
            return None;
        }
        let own = match host.fences.find(self.text) {
            Ok(own) => own,
            Err(_) if !host.fences.are_required => return None,
            Err(missing) => {
                let cause = if missing == NoBlock::NotOpened { Cause::NotOpened } else { Cause::NotClosed };
                self.verdict.refuse(host, cause);
                return None;
            }
        };
        let reading = self.read(host, own);
        match self.verdict.block {
            Some(intended) if intended.yaml == own.yaml => return self.record(host, reading),
            Some(intended) if own.closer.start < intended.closer.start => self.check_cut(host, own, intended, &reading),
            _ if !reading.is_loaded() => self.verdict.refuse(host, Cause::NotClosed),
            _ => {}
        }
        reading.root
    }

    /// The host ends the front matter at a `---` that is part of its text.
    fn check_cut(&mut self, host: &'static Host, own: Block, intended: Block, reading: &Reading) {
        let whole = self.read(host, intended);
        if reading.is_loaded() {
            if reading.root != whole.root {
                match self.verdict.cuts.iter_mut().find(|(at, _)| *at == own.closer) {
                    Some((_, hosts)) => *hosts = hosts.union(Hosts::only(host)),
                    None => self.verdict.cuts.push((own.closer, Hosts::only(host))),
                }
            }
        } else if whole.is_loaded() {
            self.verdict.refuse(host, Cause::Cut(own.closer));
        } else {
            self.record(host, whole);
        }
    }

    fn read(&self, host: &'static Host, block: Block) -> Reading {
        let yaml = &self.text[block.yaml.range()];
        if let Some(limit) = host.front_matter_limit.filter(|&limit| yaml.len() > limit && yaml.chars().count() > limit)
        {
            return Reading { root: None, causes: vec![Cause::LargeFrontMatter { limit }], error: None };
        }
        if !is_within_limit(&block) {
            return Reading { root: None, causes: Vec::new(), error: Some(too_large(block)) };
        }
        let is_intended = self.verdict.block.is_some_and(|intended| intended.yaml == block.yaml);
        let parsed = match &self.verdict.root {
            Some(root) if self.is_ordinary && is_intended => Ok(root.clone()),
            _ => host.library.parse(self.text, block.yaml, &[]),
        };
        let first = self.reading_of(host, block, parsed);
        let is_retried =
            |repair: &Repair| first.error.is_some() || (repair.follows_wrong_types() && !first.causes.is_empty());
        let Some(repair) = host.repair.filter(is_retried) else { return first };
        let Some(parsed) = repair.parse(host.library, self.text, block, self.file.source.encoding) else {
            return first;
        };
        let second = self.reading_of(host, block, parsed);
        match repair {
            _ if second.is_loaded() => second,
            Repair::PickLines => self.blame_for_missing_lines(first, second),
            _ if first.error.is_some() => second,
            _ => first,
        }
    }

    /// A host that falls back to picking lines is stopped by a key that has none. The rest of the
    /// YAML is to blame only if the key is there in some other form.
    fn blame_for_missing_lines(&self, as_yaml: Reading, as_lines: Reading) -> Reading {
        let Some(root) = &self.verdict.root else { return as_lines };
        let is_absent = |cause: &Cause| matches!(cause, Cause::Key(bad) if !root.has(bad.key));
        if root.is_map() && as_lines.causes.iter().all(is_absent) { as_lines } else { as_yaml }
    }

    fn reading_of(&self, host: &Host, block: Block, parsed: Result<Node, ParseError>) -> Reading {
        match parsed {
            Ok(root) => Reading { causes: self.causes_in(host, block, &root), root: Some(root), error: None },
            Err(error) => Reading { root: None, causes: Vec::new(), error: Some(error) },
        }
    }

    fn causes_in(&self, host: &Host, block: Block, root: &Node) -> Vec<Cause> {
        let end = block.yaml.start + self.text[block.yaml.range()].trim_end().len();
        let bad_keys = keys::bad_keys(host, root, Surroundings { folder_name: self.file.folder_name, end });
        if !root.is_map() {
            let is_refused = !bad_keys.is_empty() || (host.needs_mapping && !root.is_null());
            return is_refused.then(|| Cause::NotAMapping(root.clone())).into_iter().collect();
        }
        let repeated = keys::repeated_keys(host, root).into_iter().take(MOST_REPEATED_KEYS).map(Cause::Repeated);
        repeated.chain(bad_keys.into_iter().map(Cause::Key)).collect()
    }

    /// Records why the host refuses the intended block.
    fn record(&mut self, host: &'static Host, reading: Reading) -> Option<Node> {
        let mut causes = reading.causes;
        if let Some(error) = reading.error {
            causes.extend(self.faults_behind(host, error).into_iter().map(Cause::Syntax));
            // These would be its next complaints.
            if let Some((block, root)) = self.verdict.block.zip(self.verdict.root.as_ref().filter(|root| root.is_map()))
            {
                causes.extend(self.causes_in(host, block, root));
            }
        }
        causes.into_iter().for_each(|cause| self.verdict.refuse(host, cause));
        reading.root
    }

    /// Which of the syntax faults stop a host that gave up with `error`.
    fn faults_behind(&mut self, host: &Host, error: ParseError) -> Vec<usize> {
        let source = self.file.source;
        let faults = &mut self.verdict.syntax_faults;
        let line = source.line_at(error.span.start);
        let at_line = faults.iter().position(|fault| fault.extent.start <= line.end && line.start <= fault.extent.end);
        let shared: Vec<usize> = (0..faults.len()).filter(|&index| faults[index].is_shared).collect();
        match at_line {
            Some(index) if host.repair.is_none() && shared.contains(&index) => shared,
            Some(index) => vec![index],
            // The repair of one line can break another, such as the header of a block.
            None if host.repair.is_some() && !shared.is_empty() => vec![shared[0]],
            None => {
                faults.push(SyntaxFault { extent: error.span, error, quotes: None, is_shared: false });
                vec![faults.len() - 1]
            }
        }
    }
}

impl Reading {
    fn is_loaded(&self) -> bool {
        self.error.is_none() && self.causes.is_empty()
    }
}

pub fn is_binary(source: &Source) -> bool {
    source.text.contains('\0') && !source.text.trim_start().starts_with(fences::FENCE)
}

fn is_within_limit(block: &Block) -> bool {
    block.yaml.range().len() as u64 <= MANIFEST_LIMIT
}

fn too_large(block: Block) -> ParseError {
    let message = format!("the front matter is larger than the limit of {} MB", MANIFEST_LIMIT / 1_000_000);
    ParseError { span: block.yaml, message, help: None, past_limit: true }
}
