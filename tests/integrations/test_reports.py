"""The Markdown and JUnit reports of hostile text, read by GitHub's own parser and an XML parser."""

import json
from xml.etree import ElementTree

import cmarkgfm
import pytest
from cmarkgfm.cmark import Options
from support import CLEAN

MARKUP = [
    "<img src=x>",
    "<!-- a",
    "[a](https://example.com) ![a](b) [^1]",
    "https://example.com www.example.com a@example.com",
    "**a** _b_ ~~c~~ $d$ &lt; \\",
    "@team #1 :smile:",
    "\n\n# a\n\n| b |\n|---|\n",
    "]]> \"' & \x1b[31m \uffff",
    "`" * 100 + " <b>",
]
# A backtick in a value ends the quotes that the message puts around it.
HOSTILE = [
    wrapping.format(text)
    for text in MARKUP
    for wrapping in ("{}", "`{}", "`{}`", "` {} `", "``{}``")
]


@pytest.fixture(autouse=True)
def hostile_packages(repo):
    for text in HOSTILE:
        key = json.dumps(text)
        repo.package(f"{CLEAN}{key}: 1\n{key}: 2\n", text.replace("/", "_"))


def test_markdown_holds_only_its_own_markup(repo):
    markdown = repo.report("markdown").read_text()
    html = cmarkgfm.github_flavored_markdown_to_html(markdown, Options.CMARK_OPT_UNSAFE)
    page = ElementTree.fromstring(f"<div>{html}</div>".replace("\uffff", ""))

    tags = [element.tag for element in page.iter()]
    assert set(tags) == {"div", "h2", "p", "strong", "h3", "ul", "li", "code", "br"}
    assert (tags.count("h3"), tags.count("strong")) == (len(HOSTILE), 1)
    # GitHub makes mentions, references, emoji and formulas of what is outside code.
    for code in page.iter("code"):
        code.text = ""
    prose = "".join(page.itertext())
    assert not [mark for mark in ("@", "#", "$", ":smile", "`") if mark in prose]


def test_junit_holds_only_its_own_elements(repo):
    root = ElementTree.parse(repo.report("junit")).getroot()
    tags = {element.tag for element in root.iter()}
    assert tags == {"testsuites", "testsuite", "testcase", "failure"}
    assert len(root) == len(HOSTILE)
    assert int(root.get("failures")) == len(root.findall(".//failure"))
    assert root.find("testsuite[@name='<img src=x>/apm.yml']") is not None
