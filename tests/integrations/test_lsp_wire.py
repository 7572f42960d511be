"""What pytest-lsp's client would not send."""

import json
import re
import subprocess

from support import BINARY, CLEAN, FAULTY


def frame(body):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def talk(*chunks):
    """The exit code, and every message from the server."""
    server = subprocess.run(
        [BINARY, "lsp"],
        input=b"".join(chunks),
        capture_output=True,
        timeout=60,
        check=False,
    )
    assert server.stderr == b""
    bodies = map(
        json.loads, re.split(rb"Content-Length: \d+\r\n\r\n", server.stdout)[1:]
    )
    return server.returncode, list(bodies)


def serve(*chunks):
    """The exit code, and each answer as its id and its error code."""
    code, bodies = talk(*chunks)
    answers = [(b["id"], b.get("error", {}).get("code")) for b in bodies if "id" in b]
    return code, answers


def test_malformed_messages_do_not_end_the_server():
    chunks = [
        frame({"id": 1, "method": "initialize", "params": None}),
        frame(b"{\xff"),
        frame([]),
        b"no header\r\n\r\nContent-Length: 99999999999999\r\n\r\n{}",
        frame({"id": 2, "method": "textDocument/hover", "params": 7}),
        frame({"method": "textDocument/didOpen", "params": {}}),
        frame({"id": "3", "method": "no/such"}),
        frame({"id": 4, "method": "shutdown"}),
        frame({"method": "exit"}),
    ]
    assert serve(*chunks) == (0, [(1, None), (2, -32602), ("3", -32601), (4, None)])
    _, bodies = talk(*chunks)
    log = [b["params"] for b in bodies if b.get("method") == "window/logMessage"]
    assert [entry["message"].split(":")[0] for entry in log] == [
        "skipped a message that is not valid JSON-RPC",
        "skipped a message that is not valid JSON-RPC",
        "textDocument/didOpen",
    ]


def test_the_end_of_the_input_ends_the_server():
    assert serve(b"Content-Length: 50\r\n") == (1, [])


def request(id, method, **params):
    return frame({"id": id, "method": method, "params": params})


def opening(uri, text):
    document = {"uri": uri, "languageId": "yaml", "version": 1, "text": text}
    return frame(
        {"method": "textDocument/didOpen", "params": {"textDocument": document}}
    )


def actions(id, uri, line):
    """The server checks before it answers this."""
    place = {"line": line - 1, "character": 0}
    return request(
        id,
        "textDocument/codeAction",
        textDocument={"uri": uri},
        range={"start": place, "end": place},
        context={"diagnostics": []},
    )


def results(bodies):
    return {body["id"]: body["result"] for body in bodies if "result" in body}


def published(bodies):
    method = "textDocument/publishDiagnostics"
    return [body["params"] for body in bodies if body.get("method") == method]


def test_nothing_is_served_before_initialize(repo):
    uri = (repo.root / "apm.yml").as_uri()
    chunks = [opening(uri, FAULTY), actions(1, uri, 2), request(2, "initialize")]
    chunks += [request(3, "initialize"), actions(4, uri, 2)]
    assert serve(*chunks) == (1, [(1, -32002), (2, None), (3, -32600), (4, None)])
    assert published(talk(*chunks)[1]) == []


def test_a_client_without_capabilities_gets_no_markdown_and_no_actions(repo):
    uri = (repo.root / "apm.yml").as_uri()
    place = {"textDocument": {"uri": uri}, "position": {"line": 1, "character": 1}}
    _, bodies = talk(
        request(1, "initialize", capabilities={}),
        opening(uri, FAULTY),
        request(2, "textDocument/hover", **place),
        request(3, "textDocument/completion", **place),
        actions(4, uri, 2),
    )
    answers = results(bodies)
    assert "codeActionProvider" not in answers[1]["capabilities"]
    assert answers[2]["contents"]["kind"] == "plaintext"
    assert {item["documentation"]["kind"] for item in answers[3]} == {"plaintext"}
    assert answers[4] is None


def test_brackets_in_a_uri_need_no_escape(repo):
    uri = f"{repo.root.as_uri()}/[work]/apm.yml"
    abilities = {"textDocument": {"codeAction": {"codeActionLiteralSupport": {}}}}
    _, bodies = talk(
        request(1, "initialize", capabilities=abilities),
        opening(uri, CLEAN + "name: again\n"),
        actions(2, uri, 3),
    )
    [params] = published(bodies)
    [related] = params["diagnostics"][0]["relatedInformation"]
    assert params["uri"] == related["location"]["uri"] == uri
    assert list(results(bodies)[2][0]["edit"]["changes"]) == [uri]
