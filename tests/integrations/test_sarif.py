"""The SARIF report against the 2.1.0 schema and the SARIF Multitool's rules for GitHub."""

import json
import os
from pathlib import Path

import pytest
from jsonschema.validators import validator_for
from support import CLEAN, FAULTY, environment, run

MULTITOOL = Path(os.environ["SARIF_MULTITOOL"])
SCHEMA = json.loads((MULTITOOL / "sarif-2.1.0.json").read_text(encoding="utf-8-sig"))

# This rule would request every address in the report.
OFFLINE = """<?xml version="1.0" encoding="utf-8"?>
<Properties>
  <Properties Key="SARIF2006.UrisShouldBeReachable.Options">
    <Property Key="RuleEnabled" Value="Disabled" Type="Driver.RuleEnabledState" />
  </Properties>
</Properties>
"""


def faults(file):
    """The Multitool says nothing at all of some files that break the schema, so that comes first."""
    errors = validator_for(SCHEMA)(SCHEMA).iter_errors(json.loads(file.read_text()))
    return [f"schema: {error.message}" for error in errors] or multitool_faults(file)


def multitool_faults(file):
    config, log = file.with_name("offline.xml"), file.with_name("multitool.sarif")
    config.write_text(OFFLINE)
    run(
        *(MULTITOOL / "Sarif.Multitool", "validate", file, "--rule-kind", "Sarif;Gh"),
        *("--config", config, "--output", log, "--max-file-size-in-kb", 100_000),
        cwd=file.parent,
        env=environment(file.parent, DOTNET_SYSTEM_GLOBALIZATION_INVARIANT="1"),
        check=True,
    )
    # It exits with 0 whatever it finds.
    found = json.loads(log.read_text(encoding="utf-8-sig"))["runs"][0]["results"]
    return [result["ruleId"] for result in found if result.get("level") == "error"]


def results(sarif):
    return sarif["runs"][0]["results"]


def test_a_run_with_findings_is_valid(repo):
    repo.copy("fixtures")
    repo.package(f"{FAULTY}'{{0}} [a](b)': 1\n'{{0}} [a](b)': 2\n", "a b/é#%[1]:")
    file = repo.report("sarif", "--verbose")
    assert results(json.loads(file.read_text()))
    assert faults(file) == []


def test_a_clean_run_is_valid(repo):
    repo.package(CLEAN)
    file = repo.report("sarif")
    assert results(json.loads(file.read_text())) == []
    assert faults(file) == []


@pytest.mark.parametrize(
    ("damage", "fault"),
    [({"level": "info"}, "schema: 'info' is not"), ({"locations": []}, "GH1")],
)
def test_a_damaged_report_is_caught(repo, damage, fault):
    repo.copy("fixtures")
    repo.package(FAULTY, "faulty")
    file = repo.report("sarif", "--verbose")
    sarif = json.loads(file.read_text())
    results(sarif)[-1].update(damage)
    file.write_text(json.dumps(sarif))
    assert any(found.startswith(fault) for found in faults(file))
