"""What no well-behaved client would send."""

import json
import re
import subprocess

from support import BINARY


def frame(body):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(body), body)


def serve(*chunks):
    """The exit code, and each answer as its id and its error code."""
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
    answers = [(b["id"], b.get("error", {}).get("code")) for b in bodies if "id" in b]
    return server.returncode, answers


def test_malformed_messages_do_not_end_the_server():
    assert serve(
        frame({"id": 1, "method": "initialize", "params": None}),
        frame(b"{\xff"),
        frame([]),
        b"no header\r\n\r\nContent-Length: 99999999999999\r\n\r\n{}",
        frame({"id": 2, "method": "textDocument/hover", "params": 7}),
        frame({"method": "textDocument/didOpen", "params": {}}),
        frame({"id": "3", "method": "no/such"}),
        frame({"id": 4, "method": "shutdown"}),
        frame({"method": "exit"}),
    ) == (
        0,
        [(1, None), (None, -32700), (None, -32600)]
        + [(2, -32602), ("3", -32601), (4, None)],
    )


def test_the_end_of_the_input_ends_the_server():
    assert serve(b"Content-Length: 50\r\n") == (1, [])
