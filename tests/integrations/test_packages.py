"""The archive, the npm packages and the VS Code extension, packed as a release packs them."""

import json
import os
import signal
import subprocess
import tarfile
import zipfile

import pytest
from release import NOTICES, TARGET, VERSION, pack, prepare
from support import CLEAN, FAULTY, PROJECT, environment, run

PLATFORMS = json.loads((PROJECT / "npm/platforms.json").read_text())
OWN_PACKAGE = next(each["package"] for each in PLATFORMS if each["target"] == TARGET)


@pytest.fixture(scope="module")
def tarballs(tmp_path_factory):
    """The npm tarballs for this platform and for Windows, by package name."""
    folder = tmp_path_factory.mktemp("npm")
    prepare(folder)
    binaries = [f"{TARGET}=manifest-lint", "x86_64-pc-windows-msvc=manifest-lint"]
    env = environment(folder)
    run("node", "npm/pack.js", "dist", *binaries, cwd=folder, env=env, check=True)
    suffix = f"-{VERSION}.tgz"
    return {file.name.removesuffix(suffix): file for file in folder.glob("dist/*")}


def install(repo, tarballs, *options):
    """Installs the launcher, with the tarballs in place of the registry's packages."""
    specs = {name: f"file:{file}" for name, file in tarballs.items()}
    launcher = {"manifest-lint": specs.pop("manifest-lint")}
    project = {"devDependencies": launcher, "overrides": specs}
    repo.write("package.json", json.dumps(project))
    command = ["npm", "install", "--offline", "--no-audit", *options]
    run(*command, cwd=repo.root, env=repo.env, check=True)


def npx(repo, *args):
    return run("npx", "--offline", "manifest-lint", *args, cwd=repo.root, env=repo.env)


def test_npx_runs_the_binary_of_this_platform(repo, tarballs):
    install(repo, tarballs)
    installed = {folder.name for folder in repo.root.glob("node_modules/manifest*")}
    assert installed == {"manifest-lint", OWN_PACKAGE}
    repo.package(CLEAN, "my kit")
    repo.package(FAULTY, "old")
    assert npx(repo, "my kit").returncode == 0
    failed = npx(repo)
    assert failed.returncode == 1
    assert "old/apm.yml:2:10" in failed.stdout


def test_a_missing_binary_is_named(repo, tarballs):
    install(repo, tarballs, "--omit=optional")
    failed = npx(repo)
    assert failed.returncode == 2
    assert f"{OWN_PACKAGE}, which holds the binary, is not installed" in failed.stdout


def test_a_signal_reaches_the_binary(repo, tarballs):
    install(repo, tarballs)
    command = [repo.root / "node_modules/.bin/manifest-lint", "lsp"]
    request = b'{"id": 1, "method": "initialize"}'
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes) as server:
        server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(request), request))
        server.stdin.flush()
        assert server.stdout.readline().startswith(b"Content-Length")
        server.terminate()
        assert server.wait(timeout=60) == -signal.SIGTERM


def test_npm_packages_have_the_notices_and_no_install_script(tarballs):
    assert len(tarballs) == 3
    for file in tarballs.values():
        with tarfile.open(file) as tarball:
            assert f"package/{NOTICES}" in tarball.getnames()
            manifest = json.load(tarball.extractfile("package/package.json"))
            assert not {"scripts", "private"} & manifest.keys()


def test_the_archive_has_the_notices(tmp_path):
    pack(tmp_path)
    with tarfile.open(tmp_path / f"dist/manifest-lint-{TARGET}.tar.gz") as archive:
        assert archive.getnames() == ["manifest-lint", "LICENSE", NOTICES]


def test_every_released_target_has_an_npm_package():
    workflow = (PROJECT / ".github/workflows/release.yml").read_text()
    built = [line for line in workflow.splitlines() if ", target: " in line]
    targets = [line.split("target: ")[1].rstrip(" }") for line in built]
    assert targets == [each["target"] for each in PLATFORMS]


def test_the_extension_has_its_binary_libraries_and_notices(tmp_path):
    prepare(tmp_path)
    modules = "editors/vscode/node_modules"
    (tmp_path / modules).symlink_to(PROJECT / modules)
    command = ["editors/vscode/pack.js", "dist", "aarch64-apple-darwin=manifest-lint"]
    run("node", *command, cwd=tmp_path, env=os.environ, check=True)
    with zipfile.ZipFile(tmp_path / "dist/manifest-lint-darwin-arm64.vsix") as vsix:
        names = {name.removeprefix("extension/") for name in vsix.namelist()}
        manifest = json.loads(vsix.read("extension/package.json"))
        assert (vsix.getinfo("extension/manifest-lint").external_attr >> 16) & 0o100
    client = "node_modules/vscode-languageclient/package.json"
    assert {"extension.js", NOTICES, client} <= names
    assert not any("vsce" in name for name in names)
    assert manifest["version"] == VERSION
    # Any other scope would let a workspace choose the program that runs.
    settings = manifest["contributes"]["configuration"]["properties"]
    assert settings["manifest-lint.path"]["scope"] == "machine"
