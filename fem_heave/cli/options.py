"""The arguments and options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

CaseArgument = Annotated[Path, Argument(help="The case file.", show_default=False)]
SetOption = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help='Override a key of the case, like --set "mesh.size=0.1".'
    ),
]
JsonOption = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
FolderArgument = Annotated[Path, Argument(help="The results folder.", show_default=False)]
LangOption = Annotated[
    str, Option("--lang", metavar="en|ja", help="The report's language: English or Japanese.")
]

# Those of a command that makes many runs.
_OVERWRITE = "Replace another kind of results in the folder, such as those of a run."
_JOBS = "How many runs at once. Default: one for each core."
_DASK = "Make the runs on this Dask cluster."
OverwriteOption = Annotated[bool, Option("--overwrite", help=_OVERWRITE)]
JobsOption = Annotated[int | None, Option("--jobs", min=1, help=_JOBS)]
SchedulerOption = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help=_DASK)]

# Those that say how a data file is read.
SheetOption = Annotated[str | None, Option(help="The sheet of a workbook.")]
DelimiterOption = Annotated[str | None, Option(help='",", ";", "|", tab or space.')]
HeaderLineOption = Annotated[int | None, Option(help="The line that names the columns.")]
DecimalOption = Annotated[str | None, Option(help='The decimal mark: "." or ",".')]
