"""A study's report: one page that needs no other file."""

from jinja2 import ChoiceLoader, PackageLoader

from fem_heave.report.page import environment
from fem_heave.studies.charts import draw
from fem_heave.studies.figures import Figure, limits_used
from fem_heave.studies.plan import Findings, Listing, Run, shown

_MOST_ROWS = 200


def page(
    title: str,
    subtitle: str,
    findings: Findings,
    failures: list[str],
    runs: Listing,
    sources: list[tuple[str, str]],
) -> str:
    """`sources` are the name and text of each file that the study was made from."""
    loader = ChoiceLoader([PackageLoader("fem_heave.studies"), PackageLoader("fem_heave.report")])
    template = environment().overlay(loader=loader).get_template("study.html")
    return template.render(
        title=title,
        subtitle=subtitle,
        findings=findings,
        failures=failures,
        charts=[(chart.title, draw(chart)) for chart in findings.charts if chart.panels],
        listings=[*findings.listings, runs],
        sources=sources,
    )


def list_runs(runs: list[Run], figures: list[Figure]) -> Listing:
    limits = dict.fromkeys(name for run in runs for name in limits_used(run.member))
    rows = []
    for number, run in enumerate(runs[:_MOST_ROWS], 1):
        inputs = [cell if isinstance(cell, str) else shown(cell) for cell in run.variation.inputs.values()]
        results = ["failed" if run.member.failure else shown(figure.of(run.member)) for figure in figures]
        used = limits_used(run.member)
        rows.append(
            [str(number), *inputs, *results, *(f"{used[name]:.0%}" if name in used else "–" for name in limits)]
        )
    header = ["Run", *runs[0].variation.inputs, *(figure.label for figure in figures)]
    title = "Runs" if len(runs) <= _MOST_ROWS else f"The first {_MOST_ROWS} runs; study.csv has them all"
    return Listing(title, header + [f"Share of the limit {name}" for name in limits], rows)
