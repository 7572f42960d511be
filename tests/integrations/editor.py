"""What an editor does with a language server, on top of pytest-lsp's client."""

import re

from lsprotocol import types


def position(text, offset):
    lines = re.split("\r\n|\n", text[:offset])
    return types.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)


def offset(text, place):
    lines = text.splitlines(keepends=True) + [""]
    units = lines[place.line].encode("utf-16-le")[: 2 * place.character]
    return len("".join(lines[: place.line]) + units.decode("utf-16-le"))


def apply(text, edits):
    spans = [(offset(text, e.range.start), offset(text, e.range.end)) for e in edits]
    for (start, end), edit in reversed(list(zip(spans, edits, strict=True))):
        text = text[:start] + edit.new_text + text[end:]
    return text


class Editor:
    def __init__(self, client, repo):
        self.client = client
        self.repo = repo
        self.texts = {}
        self.version = 0

    def uri(self, path):
        return (self.repo.root / path).as_uri()

    def document(self, path):
        return types.TextDocumentIdentifier(self.uri(path))

    def type(self, path, text):
        """Opens the file if need be, and makes this its unsaved content."""
        self.version += 1
        if path in self.texts:
            self.client.text_document_did_change(
                types.DidChangeTextDocumentParams(
                    types.VersionedTextDocumentIdentifier(self.version, self.uri(path)),
                    [types.TextDocumentContentChangeWholeDocument(text)],
                )
            )
        else:
            item = types.TextDocumentItem(self.uri(path), "", self.version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        self.texts[path] = text

    def open(self, path):
        self.type(path, (self.repo.root / path).read_text())

    def close(self, path):
        del self.texts[path]
        params = types.DidCloseTextDocumentParams(self.document(path))
        self.client.text_document_did_close(params)

    async def actions(self, path, line):
        place = types.Position(line - 1, 0)
        return await self.client.text_document_code_action_async(
            types.CodeActionParams(
                self.document(path),
                types.Range(place, place),
                types.CodeActionContext([]),
            )
        )

    async def take(self, path, line, title):
        """Applies the code action whose title starts so."""
        actions = await self.actions(path, line)
        [action] = [each for each in actions if each.title.startswith(title)]
        self.type(path, apply(self.texts[path], action.edit.changes[self.uri(path)]))

    async def diagnostics(self, path):
        # The server checks before it offers actions, so nothing is on its way after.
        await self.actions(path, 1)
        return self.client.diagnostics.get(self.uri(path))

    async def problems(self, path):
        found = await self.diagnostics(path)
        return [f"{each.code}:{each.range.start.line + 1}" for each in found]

    def point(self, path, text):
        """Types `text`, in which `‸` is the cursor."""
        self.type(path, text.replace("‸", ""))
        return self.document(path), position(text, text.index("‸"))

    async def completions(self, path, text):
        params = types.CompletionParams(*self.point(path, text))
        items = await self.client.text_document_completion_async(params)
        return {item.label: item for item in items or []}

    async def hover(self, path, text):
        params = types.HoverParams(*self.point(path, text))
        return await self.client.text_document_hover_async(params)
