"""The surge rules that a run has applied, and the pressures that its codes derive: in words and as data."""

from typing import Any, NamedTuple

from network.piping.codes import CODES, Code
from scenarios.declare.display import Display
from scenarios.evaluation.check import Check
from scenarios.evaluation.codes import design_pressures, rule_of
from scenarios.evaluation.run import RunResults, shown_model
from scenarios.report.blocks import Block, Heading, Paragraph
from scenarios.report.sections.cells import listed, tabulate
from scenarios.report.verdict import shown_for, worst_checks
from transient.surge_rules import Allowance, SurgeRule


class Applied(NamedTuple):
    """One rule, and the user's pipes and the nodes with a rating of their own that have it."""

    rule: SurgeRule
    pipes: list[str]
    nodes: list[str]


def applied_rules(run: RunResults) -> list[Applied]:
    """That of the most pipes comes first."""
    model, found = shown_model(run), dict[SurgeRule, Applied]()
    pieces = {piece for pieces in model.added.cuts.values() for piece in pieces}
    for name, pipe in model.network.pipes.items():
        if pipe.maop and name not in pieces:
            rule = model.surge_rules.of_pipe(name)
            found.setdefault(rule, Applied(rule, [], [])).pipes.append(name)
    for name, node in model.network.nodes.items():
        if node.max_pressure is not None:
            rule = model.surge_rules.of_node(name)
            found.setdefault(rule, Applied(rule, [], [])).nodes.append(name)
    return sorted(found.values(), key=lambda each: -len(each.pipes))


def _codes(run: RunResults) -> list[Code]:
    names = {each.code for rule in shown_model(run).surge_rules.in_use for each in rule}
    return [code for name, code in CODES.items() if name in names]


def _basis(allowance: Allowance, shown: Display) -> str:
    if allowance.is_given:
        return "as the case gives" + f" under {allowance.code}" * bool(allowance.code)
    if allowance.code:
        return f"by {allowance.code}"
    return "by default; check that against the pipe's own standard" if shown.is_water else "as 49 CFR 195.406 allows"


def _share(allowance: Allowance, shown: Display) -> str:
    return f"{100 * allowance.multiple:g} % of the {shown.rating}, {_basis(allowance, shown)}"


def rule_sentences(run: RunResults) -> list[str]:
    """One for each rule."""
    applied, shown, said = applied_rules(run), shown_for(run), []
    for (recurring, occasional), pipes, nodes in applied:
        places = [f"in {listed(pipes)}"] * bool(pipes) + [f"at {listed(nodes)}"] * bool(nodes)
        where = f" {' and '.join(places)}" * (len(applied) > 1)
        if recurring.multiple == occasional.multiple:
            said.append(f"A surge{where} may reach {_share(recurring, shown)}.")
        else:
            first = f"A recurring surge{where} may reach {_share(recurring, shown)}."
            said.append(f"{first} An occasional one may reach {_share(occasional, shown)}.")
    return said


def _governing(run: RunResults) -> tuple[str, Check] | None:
    return next(((name, check) for name, check in worst_checks(run) if name and check.limit == "surge"), None)


def verdict_sentences(run: RunResults) -> list[str]:
    """The rule by which the worst surge was judged, and the highest of the pressures that each code derives."""
    shown, said = shown_for(run), []
    if governing := _governing(run):
        (rule, is_occasional), check = rule_of(run, *governing), governing[1]
        allowance, surge = rule.allowance(is_occasional), "a surge"
        if rule.recurring.multiple != rule.occasional.multiple:
            surge = "an occasional surge" if is_occasional else "a recurring surge"
        where = f" {'at' if check.chainage is None else 'in'} {check.place}" * (len(applied_rules(run)) > 1)
        said.append(f"Rule applied: {surge}{where} may reach {_share(allowance, shown)}.")
    derived, text = design_pressures(run), shown.pressure.text
    for code in dict.fromkeys(each.code for each in derived):
        own = [each for each in derived if each.code == code]
        design = max(own, key=lambda each: each.design)
        words = f"By {code}, the design pressure is at least {text(design.design)}, in {design.pipe}."
        if (worst := own[0]).maximum_design is not None and worst.test is not None:
            words += f" The maximum design pressure is {text(worst.maximum_design)} and the test pressure"
            words += f" {text(worst.test)}, in {worst.pipe}."
        said.append(words)
    return said


def unchecked_sentences(run: RunResults) -> list[str]:
    return [f"Not checked under {code.name}: {code.unchecked}." for code in _codes(run)]


def code_blocks(run: RunResults) -> list[Block]:
    """None unless the case names a code."""
    if not (codes := _codes(run)):
        return []
    blocks: list[Block] = [Heading("Design code" + "s" * (len(codes) > 1))]
    for code, unchecked in zip(codes, unchecked_sentences(run), strict=True):
        blocks.append(Paragraph(f"{code.name}: {code.rule} Source: {code.source}. {unchecked}"))
    if derived := design_pressures(run):
        pipes, names, *pressures = zip(*derived, strict=True)
        titles = "Design pressure", "Maximum design pressure", "Test pressure"
        figures = [(title, shown_for(run).pressure, each) for title, each in zip(titles, pressures, strict=True)]
        caption = "The least that the code accepts where each pipe is most loaded, in this report's scenarios."
        blocks.append(tabulate(caption, [("Pipe", None, pipes), ("Code", None, names), *figures], len(derived)))
    return blocks


def _allowance_data(allowance: Allowance) -> dict[str, Any]:
    return {"allowance": allowance.multiple, "code": allowance.code or None, "given": allowance.is_given}


def rules_data(run: RunResults) -> dict[str, Any]:
    """For JSON. Where one rule serves every place, the places are not listed."""
    applied = applied_rules(run)
    found: dict[str, Any] = {
        "surge_rules": [
            {kind: _allowance_data(allowance) for kind, allowance in each.rule._asdict().items()}
            | ({"pipes": each.pipes, "nodes": each.nodes} if len(applied) > 1 else {})
            for each in applied
        ]
    }
    if governing := _governing(run):
        rule, is_occasional = rule_of(run, *governing)
        where = {"scenario": governing[0], "place": governing[1].place, "occasional": is_occasional}
        found["rule_applied"] = where | _allowance_data(rule.allowance(is_occasional))
    if codes := _codes(run):
        found["codes"] = {
            code.name: {key: getattr(code, key) for key in ("rule", "source", "unchecked")} for code in codes
        }
    if derived := design_pressures(run):
        found["design_pressures"] = [each._asdict() for each in derived]
    return found
