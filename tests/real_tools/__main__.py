"""Runs the rules' examples through the real tools, and fails where one disagrees with us."""

import argparse
import os
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from .examples import Example, Plan, write_examples
from .installing import Tool, install
from .isolation import NoAnswerError, require_isolation
from .judges import JUDGES

# A judge starts its tool once for this many examples, where the tool allows that.
BATCH = 24


@dataclass(frozen=True)
class Outcome:
    tool: Tool
    example: Example
    # What the tool said against the example, or None if it accepted it.
    refusal: str | None = None
    failure: str | None = None

    def disagreement(self) -> str | None:
        example = f"the {self.example.which} example of `{self.example.rule}`"
        is_expected = self.tool.id in self.example.refused_by
        if self.failure is not None:
            return f"{self.tool} gave no verdict on {example}: {quoted(self.failure)}"
        if self.refusal is None and is_expected:
            return f"{self.tool} accepts {example}, which we say it refuses"
        if self.refusal is not None and not is_expected:
            return f"{self.tool} refuses {example}, which we say it accepts: {quoted(self.refusal)}"
        return None


def quoted(output: str) -> str:
    """As one short code span, so that a tool's words cannot become links or mentions in an issue."""
    return "`" + " ".join(output.replace("`", "'").split())[-300:] + "`"


def ask(tool: Tool, batch: list[list[Example]]) -> list[Outcome]:
    """Each item of the batch is a list of examples with the same files."""
    try:
        refusals = JUDGES[batch[0][0].kind](tool, [copies[0] for copies in batch])
    # The others come from an answer that no longer has the form that the judge reads.
    except (NoAnswerError, LookupError, TypeError, ValueError, OSError) as error:
        if len(batch) > 1:
            return [outcome for copies in batch for outcome in ask(tool, [copies])]
        return [Outcome(tool, example, failure=repr(error)) for example in batch[0]]
    answers = zip(batch, refusals, strict=True)
    return [Outcome(tool, each, said) for copies, said in answers for each in copies]


def compare(plan: Plan, tools: dict[str, Tool]) -> list[Outcome]:
    # For each tool and kind. Many good examples are just the minimal package, which is asked about once.
    groups: dict[tuple[str, str], dict[bytes, list[Example]]] = defaultdict(dict)
    for example in plan.examples:
        for tool in tools.keys() & example.tools:
            groups[tool, example.kind].setdefault(example.digest(), []).append(example)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        batches = [
            pool.submit(ask, tools[tool], list(group.values())[start : start + BATCH])
            for (tool, _), group in sorted(groups.items())
            for start in range(0, len(group), BATCH)
        ]
    return [outcome for batch in batches for outcome in batch.result()]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog=".ci/checks/real-tools", description=__doc__)
    add = parser.add_argument
    add("--newest", action="store_true", help="use each tool's newest release")
    add("--rule", default="", help="only the rules whose id starts with this")
    add("--tool", action="append", help="only this tool, by its id in src/tools.rs")
    add("--report", type=Path, help="also write the disagreements to this file")
    add("--verbose", action="store_true", help="print why each example is refused")
    return parser.parse_args()


def main() -> int:
    arguments = parse_arguments()
    require_isolation()
    with tempfile.TemporaryDirectory() as folder:
        plan = write_examples(Path(folder), arguments.rule)
        needed = {tool for example in plan.examples for tool in example.tools}
        needed &= set(arguments.tool or needed)
        if not needed:
            sys.exit("No example matches --rule and --tool.")
        tools = {
            tool: install(plan.releases[tool], newest=arguments.newest)
            for tool in sorted(needed)
        }
        outcomes = compare(plan, tools)

    for tool in tools.values():
        own = [outcome for outcome in outcomes if outcome.tool == tool]
        refused = [outcome for outcome in own if outcome.refusal is not None]
        print(f"{tool}: {len(own)} examples, {len(refused)} refused")
        for outcome in refused if arguments.verbose else []:
            print(
                f"  {outcome.example.rule}, {outcome.example.which}: {quoted(outcome.refusal or '')}"
            )
    disagreements = filter(None, (outcome.disagreement() for outcome in outcomes))
    report = "".join(f"- {line}\n" for line in disagreements)
    print(report or "The tools agree with every verdict.")
    if arguments.report:
        arguments.report.write_text(report, encoding="utf-8")
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
