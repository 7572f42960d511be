"""The build backend: maturin's, with one more way to get the wheel.

pre-commit installs a Python hook with `pip install .` in this repository, which would compile the
binary. The hook `manifest-lint-prebuilt` adds `--config-settings=prebuilt=true`. pip then fetches
the released wheel of this version as a build requirement, and it is packed again as the result.
"""

from __future__ import annotations

import base64
import hashlib
import importlib
import importlib.metadata
import re
import stat
import zipfile
from pathlib import Path
from typing import Any

NAME = "manifest-lint"
MATURIN = "maturin>=1.9,<2"
WHEEL = b"Wheel-Version: 1.0\nGenerator: manifest-lint\nRoot-Is-Purelib: false\nTag: py3-none-any\n"


def get_requires_for_build_wheel(
    config_settings: dict[str, str] | None = None,
) -> list[str]:
    return [f"{NAME}=={_version()}" if _is_prebuilt(config_settings) else MATURIN]


def get_requires_for_build_sdist(
    config_settings: dict[str, str] | None = None,
) -> list[str]:
    return [MATURIN]


def build_wheel(
    wheel_directory: str,
    config_settings: dict[str, str] | None = None,
    metadata_directory: str | None = None,
) -> Any:
    if _is_prebuilt(config_settings):
        return _repack_release(Path(wheel_directory))
    return _maturin().build_wheel(wheel_directory, config_settings, metadata_directory)


def build_sdist(
    sdist_directory: str, config_settings: dict[str, str] | None = None
) -> Any:
    return _maturin().build_sdist(sdist_directory, config_settings)


def _maturin() -> Any:
    return importlib.import_module("maturin")


def _is_prebuilt(config_settings: dict[str, str] | None) -> bool:
    return (config_settings or {}).get("prebuilt") == "true"


def _version() -> str:
    # Python has no TOML parser before 3.11.
    manifest = Path("Cargo.toml").read_text(encoding="utf-8")
    return str(re.findall(r'^version = "(.*)"', manifest, re.MULTILINE)[0])


def _repack_release(folder: Path) -> str:
    """Writes a wheel of the installed release, and returns its file name."""
    release = importlib.metadata.distribution(NAME)
    stem = f"manifest_lint-{release.version}"
    files = {f"{stem}.dist-info/WHEEL": WHEEL}
    for file in release.files or []:
        if file.name in (NAME, f"{NAME}.exe"):
            files[f"{stem}.data/scripts/{file.name}"] = file.read_binary()
        elif file.name == "METADATA" or "licenses" in file.parts:
            files[file.as_posix()] = file.read_binary()
    record = f"{stem}.dist-info/RECORD"
    lines = [_record_line(path, content) for path, content in files.items()]
    files[record] = "\n".join([*lines, f"{record},,\n"]).encode()

    name = f"{stem}-py3-none-any.whl"
    with zipfile.ZipFile(folder / name, "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            mode = 0o755 if ".data/scripts/" in path else 0o644
            entry.external_attr = (stat.S_IFREG | mode) << 16
            wheel.writestr(entry, content)
    return name


def _record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest())
    return f"{path},sha256={digest.decode().rstrip('=')},{len(content)}"
