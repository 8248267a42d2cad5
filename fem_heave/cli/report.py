"""`report`: the page to hand to the client."""

import typer

from fem_heave.cli.options import FolderArgument, LangOption


def report(folder: FolderArgument, lang: LangOption = "en") -> None:
    """Write report.html again, with the latest monitoring. It solves nothing."""
    from fem_heave.report.write import write_report

    typer.echo(f"The report is in {write_report(folder, lang)}.")
