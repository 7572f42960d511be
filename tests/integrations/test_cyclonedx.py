"""The bill of materials, against the CycloneDX 1.6 schema and a real parser of package URLs."""

import json

import pytest
from cyclonedx.schema import SchemaVersion
from cyclonedx.validation.json import JsonStrictValidator
from packageurl import PackageURL
from support import CLEAN

ODD_SCRIPTS = """\
scripts:
  npm: npx -y @acme/notes@^1.4
  twice: npx -y @acme/notes@1.4.0
  pypi: uvx 'Some_Tool[extra]==2.1+local'
  image: docker run localhost:5000/acme/box@sha256:0f
  odd: npx 'a b?c#d@1%2'
"""


@pytest.fixture
def bill(repo):
    repo.copy("fixtures", "fixtures")
    repo.package(CLEAN + ODD_SCRIPTS, "odd")
    return repo.report("cyclonedx").read_text()


def test_it_passes_the_schema(bill):
    validator = JsonStrictValidator(SchemaVersion.V1_6)
    assert validator.validate_str(bill) is None
    assert validator.validate_str(bill.replace('"library"', '"shelf"')) is not None


def test_every_reference_names_one_entry(bill):
    bom = json.loads(bill)
    references = [entry["bom-ref"] for entry in bom["components"] + bom["services"]]
    assert len(references) == len(set(references))
    for edges in bom["dependencies"]:
        assert {edges["ref"], *edges["dependsOn"]} <= set(references)


def test_package_urls_are_canonical(bill):
    components = json.loads(bill)["components"]
    urls = [component["purl"] for component in components if "purl" in component]
    parsed = [PackageURL.from_string(url) for url in urls]
    assert {url.type for url in parsed} >= {"npm", "pypi", "docker", "github"}
    assert [url.to_string() for url in parsed] == urls
