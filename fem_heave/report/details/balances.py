"""Whether heat and water were conserved, and what solved the case."""

from collections.abc import Iterator

from fem_heave.report.blocks import Block, Table, Text
from fem_heave.report.run import Run
from fem_heave.report.words import Words, amount


def balances(run: Run, say: Words) -> Iterator[Block]:
    per = "" if run.case.axisymmetric else "/m"
    for name, balance in run.summary.balances.by_name():
        unit = ("MJ" if name == "heat" else "m³") + per
        rows = [[say.term(key), amount(value, unit, 4)] for key, value in balance if key != "error"]
        rows.append([say("imbalance"), amount(100 * balance.error, "%", 1)])
        yield Table(say.header(f"balance_{name} amount"), rows)
    yield Text(say("balances_note"), "note")
    versions = ", ".join(f"{name} {version}" for name, version in run.summary.versions.items())
    rows = [[say("versions"), versions]]
    if seconds := run.summary.seconds:
        rows.append([say("run_time"), amount(seconds["total"], "s", 2)])
    yield Table((), rows)
