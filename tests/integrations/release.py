"""A release of the binary, packed as the release workflow packs it and served on loopback."""

import os
import platform
import shutil
import threading
import tomllib
from http.server import BaseHTTPRequestHandler, HTTPServer

from support import BINARY, PROJECT, run

VERSION = tomllib.loads((PROJECT / "Cargo.toml").read_text())["package"]["version"]
SYSTEM = {"Linux": "unknown-linux-musl", "Darwin": "apple-darwin"}[platform.system()]
TARGET = f"{platform.machine().replace('arm64', 'aarch64')}-{SYSTEM}"
LAUNCHER = f'#!/bin/sh\nexec "{BINARY}" "$@"\n'
NOTICES = "LICENSE-THIRD-PARTY"


def prepare(folder):
    """Copies what packing needs. Stand-ins replace the large debug binary and the notices."""
    for name in ("action", "npm", "python", "editors"):
        skipped = shutil.ignore_patterns("node_modules", "__pycache__")
        shutil.copytree(PROJECT / name, folder / name, ignore=skipped)
    for name in ("Cargo.toml", "pyproject.toml", "LICENSE", "README.md"):
        shutil.copy(PROJECT / name, folder)
    (folder / NOTICES).write_text("Notices\n")
    (folder / "manifest-lint").write_text(LAUNCHER)
    (folder / "manifest-lint").chmod(0o755)


def pack(folder):
    """The release's files by name."""
    prepare(folder)
    command = ["action/package.sh", folder / "manifest-lint", TARGET, "dist"]
    run(*command, cwd=folder, env=os.environ, check=True)
    return {file.name: file.read_bytes() for file in (folder / "dist").iterdir()}


class Release:
    """`files` maps a URL's path to its content, or to the HTTP status to give.

    `faults` maps a path to what goes wrong in its first requests: "drop", "cut" or a status.
    """

    def __init__(self, packed):
        folder = f"/org/manifest-lint/releases/download/v{VERSION}"
        self.path = f"{folder}/manifest-lint-{TARGET}.tar.gz"
        self.files = files = {f"{folder}/{name}": data for name, data in packed.items()}
        self.requests = requests = []
        self.faults = faults = {}

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                requests.append(self.path)
                answer = files.get(self.path, 404)
                fault = faults[self.path].pop(0) if faults.get(self.path) else None
                if isinstance(fault, int):
                    self.send_error(fault)
                elif isinstance(answer, int):
                    self.send_error(answer)
                elif fault != "drop":
                    self.send_response(200)
                    self.send_header("Content-Length", str(len(answer)))
                    self.end_headers()
                    self.wfile.write(answer[:10] if fault == "cut" else answer)

        self.http = HTTPServer(("127.0.0.1", 0), Handler)
        self.server = f"http://127.0.0.1:{self.http.server_port}"
        threading.Thread(target=self.http.serve_forever, daemon=True).start()

    def close(self):
        self.http.shutdown()
        self.http.server_close()
