"""A sizing study's answer as text, for the terminal and the report."""

from collections.abc import Iterator, Mapping, Sequence

from devices.own.results import is_own
from scenarios.declare.display import Display
from scenarios.evaluation.builds.uncertain import in_a_list
from scenarios.evaluation.check import verdict_of
from scenarios.evaluation.run import RunResults
from scenarios.report.blocks import Judged, ReportTable
from scenarios.report.sections.cells import NOTHING
from scenarios.report.verdict import VERDICTS, describe, shown_for, worst_checks
from scenarios.studies.checks import unrated_text
from scenarios.studies.search.designs import Tried
from scenarios.studies.search.space import Space
from scenarios.studies.search.standard_sizes import unit_of
from scenarios.studies.sizing.air_valves import Site
from scenarios.studies.sizing.protection import Protection, Sizes
from scenarios.studies.sizing.savings import Savings

LABELS = {"count": "elements", "volume": "vessel volume", "kv": "Kv", "flywheel": "flywheel", "over": "duration"}
LABELS |= {"inflow_diameter": "inflow orifice", "cv": "Cv", "diameter": "tank diameter"}
LABELS |= {"tank_volume": "tank volume"}
_PHRASES = {
    "inflow_diameter": "inflow orifice {}",
    "outflow_diameter": "outflow orifice {}",
    "count": "{} elements",
    "kv": "Kv {}",
    "cv": "Cv {}",
    "diameter": "diameter {}",
    "gas_fraction": "gas fraction {}",
    "flywheel": "a flywheel of {}",
    "precharge": "precharge {}",
    "inlet_diameter": "inlet {}",
    "set_pressure": "set at {}",
    "full_lift_pressure": "full lift at {}",
    "reseat_pressure": "reseating at {}",
    "to": "break point {}",
    "first_over": "first stage {}",
    "second_over": "second stage {}",
}


def label_of(key: str) -> str:
    return LABELS.get(key) or key.rpartition(".")[2].replace("_", " ")


def amount(key: str, value: float, shown: Display) -> str:
    if (key, value) == ("count", 1):
        return "1 element"
    unit = unit_of(key, shown)
    return _PHRASES.get(key, f"{label_of(key)} " * is_own(key) + "{}").format(
        f"{unit.of(value):.6g} {unit.label}".strip()
    )


def settings(search: Sizes, shown: Display, with_choices: bool = True) -> dict[str, str]:
    """Each item of the search's best point."""
    space, texts = search.space, {}
    for item in space.items:
        size, values = space.variables[item[0]], space.stated(search.best, item)
        parts = [amount(key, value, shown) for key, value in values.items()]
        element, location, _ = space.choices[size.item.name]
        parts[0] += " in all" * size.item.is_total
        parts[0] += (f" ({element})" * bool(element) + f" at {location}" * bool(location)) * with_choices
        if size.key == "inflow_diameter" and size.item.places[1:]:
            parts[0] = f"{len(size.item.places)} valves, each with {parts[0]}"
        if not values[size.key] and not (size.item.first and not size.item.is_total):
            parts = ["instant" if size.key == "over" else "none"]
        texts[size.item.name] = ", ".join(parts)
    return texts


def _candidate(space: Space) -> str:
    options = dict.fromkeys(choice.option for choice in space.choices.values())
    picks = (" at ".join(filter(None, (choice.element, choice.location))) for choice in space.choices.values())
    return ": ".join(filter(None, (*options, "; ".join(filter(None, picks)))))


def worst_of(trial: Tried[Protection], shown: Display) -> str:
    if trial.worst is None:
        return f"the solver fails: {trial.failure}"
    found = describe(trial.worst.check, trial.worst.scenario, shown)
    if not trial.worst.check.established:
        return f"{found.title.lower()} (not established: {found.remark}) at {found.where}; {found.when}"
    note = trial.worst.check.note
    figure = (
        found.margin
        if note is None or note.code == "as_built"
        else note.code.replace("_", " ")
        if note.figures
        else note.text
    )
    if figure.startswith("+") and not trial.holds:  # it rounds to 0, and would read as a pass
        figure = "no margin"
    return f"{found.title.lower()} ({figure}) at {found.where}; {found.when}"


def headline(search: Sizes, run: RunResults) -> str:
    chosen = "; ".join(f"{name}: {text}" for name, text in settings(search, shown_for(run)).items())
    if run.holds:
        unrated = unrated_text(run)
        return f"{unrated}Every {'other ' * bool(unrated)}limit holds with {chosen}."
    broken, doubts = [], []
    for scenario, check in worst_checks(run):
        each = describe(check, scenario, shown_for(run))
        if check.verdict == "broken":
            broken.append(f"{each.title.lower()} at {each.where} ({each.when})")
        elif not check.holds:
            doubts.append(f"{each.title.lower()} at {each.where} ({each.when}: {each.remark})")
    if not broken and search.found.holds:
        return f"With {chosen}, the limits hold for the usual guesses. Not established: {'; '.join(doubts)}."
    if not broken:
        return f"No size tried is known to keep every limit. Not established for the best: {'; '.join(doubts)}."
    doubt = f" Not established: {'; '.join(doubts)}." * bool(doubts)
    return f"No size tried keeps every limit. The least bad design breaks {'; '.join(broken)}.{doubt}"


def answer_table(search: Sizes, run: RunResults) -> ReportTable:
    shown, rows = shown_for(run), []
    texts = settings(search, shown)
    for at, variable in enumerate(search.space.variables):
        if variable.is_size:
            unit = unit_of(variable.key, shown)
            least, most = (
                f"{unit.of(variable.values[0]):.6g}",
                f"{unit.of(variable.values[-1]):.6g} {unit.label}".strip(),
            )
            row = [
                variable.item.name,
                texts[variable.item.name],
                f"{least} to {most}" if at in search.sizes else "given",
            ]
            if run.holds:
                smaller = search.smaller(search.best, at)
                row.append(amount(variable.key, smaller[at], shown) if smaller else NOTHING)
                lead = "a slightly larger size fails: " * (smaller in search.unsound)
                row.append(lead + worst_of(search.judged[smaller], shown) if smaller else NOTHING)
            rows.append(row)
    columns = ("Design", "Searched", "Next smaller", "Which breaks") if run.holds else ("Least bad", "Searched")
    return ReportTable(("Item", *columns), rows, align="<")


def air_valves_table(sites: Mapping[str, Site], shown: Display) -> ReportTable:
    rows = [
        [
            name,
            shown.place(site.profile.pipe or "the line", site.chainage),
            shown.height.text(site.elevation),
            "a summit, where air gathers" if site.is_summit else "a transient's low pressure",
        ]
        for name, site in sites.items()
    ]
    return ReportTable(("Air valve", "Place", "Elevation", "Why"), rows, align="<<><")


def _saved(design: Sizes, other: Sizes, shown: Display) -> list[str]:
    """Of each item that is smaller in the other."""
    less = ((each, design.best[at] - other.best[at]) for at, each in enumerate(design.space.variables) if each.is_size)
    names = len(design.space.items) > 1
    return [amount(each.key, by, shown) + f" of {each.item.name}" * names for each, by in less if by > 0]


def savings_texts(design: Sizes, found: Savings | None, shown: Display) -> Iterator[str]:
    if found and found.as_given.found.holds:
        sizes = "; ".join(f"{name}: {text}" for name, text in settings(found.as_given, shown).items())
        yield f"If every figure were exactly as given, the least would be {sizes}."
    if found and found.if_known:
        is_cheaper = found.if_known.found.design.cost < design.found.design.cost
        saved = in_a_list(_saved(design, found.if_known, shown)) if is_cheaper else ""
        yield f"Knowing {found.figure} exactly " + (
            f"could save {saved}." if saved else "would save nothing by itself."
        )


def _price(price: float) -> str:
    return f"{price:,.0f}" if price >= 1000 else f"{price:.4g}"


def candidates_table(searches: Sequence[Sizes], run: RunResults) -> ReportTable:
    shown, rows = shown_for(run), []
    priced = any(variable.price for variable in searches[0].space.variables)
    for search in searches:
        space, trial = search.space, search.found
        volume, price = space.total(search.best, "volume"), space.total(search.best, "price")
        checks = (rated.check for each in trial.trials.values() for rated in each.checks)
        verdict = "not_established" if trial.failure else verdict_of(checks)
        word = "Fails" if verdict == "broken" else VERDICTS[verdict]
        row: list[str | Judged] = [_candidate(space), Judged(word, trial.holds)]
        if trial.holds:
            texts = settings(search, shown, False)
            row += [
                "; ".join(f"{name}: " * (len(texts) > 1) + text for name, text in texts.items()),
                shown.volume.text(volume) if volume else NOTHING,
            ]
        else:
            row += [worst_of(trial, shown), NOTHING]
        rows.append(row + [_price(price) if trial.holds else NOTHING] * priced)
    columns = ("Candidate", "Verdict", "Its smallest design", "Installed volume", "Price")[: 4 + priced]
    return ReportTable(columns, rows, f"Candidates, ranked by {'price' if priced else 'installed size'}.", "<<<>")
