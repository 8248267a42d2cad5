"""`new`: the examples."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from fem_heave.errors import InputError, suggest

_PACKAGE = Path(__file__).parent.parent
# Inside the package when installed from a wheel, and beside it in a checkout.
EXAMPLES = _PACKAGE / "_cases" if (_PACKAGE / "_cases").is_dir() else _PACKAGE.parent / "cases"


def new(
    example: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
) -> None:
    """List the examples, or copy one into this folder."""
    cases = sorted(EXAMPLES.glob("*.toml"), key=lambda path: path.stem)
    folders = sorted(path for path in EXAMPLES.iterdir() if path.is_dir())
    examples = {path.stem: path for path in (*cases, *folders)}
    if example is None:
        for name, path in examples.items():
            typer.echo(f"{name:<22}{_description(path)}")
        typer.echo("\nCopy one with: fem-heave new tunnel")
        return
    name = example.removesuffix(".toml")
    if (source := examples.get(name)) is None:
        raise InputError(f'new: there is no example "{example}". {suggest(example, examples)}')
    files = sorted(source.iterdir()) if source.is_dir() else _with_named_files(source)
    targets = {file: Path(file.relative_to(EXAMPLES)) for file in files}
    if taken := [new for file, new in targets.items() if new.exists() and not _same(file, new)]:
        raise InputError(
            f"{taken[0]}: already exists, and would be overwritten. Rename it, or use another folder."
        )
    try:
        for file, target in targets.items():
            target.parent.mkdir(exist_ok=True)
            if not target.exists():
                shutil.copyfile(file, target)
    except OSError as error:
        raise InputError(
            f"{Path.cwd()}: cannot be written to ({error.strerror}). Use another folder."
        ) from None
    typer.echo(f"Wrote {', '.join(map(str, targets.values()))}")
    if source.is_file():
        is_study = "[study]" in source.read_text(encoding="utf-8")
        typer.echo(f"Run it with: fem-heave {'study' if is_study else 'run'} {targets[source]}")


def _same(source: Path, target: Path) -> bool:
    return target.is_file() and target.read_bytes() == source.read_bytes()


def _with_named_files(source: Path) -> list[Path]:
    """An example and the files that it names."""
    text = source.read_text(encoding="utf-8") if source.suffix == ".toml" else ""
    named = [
        path
        for path in sorted(EXAMPLES.iterdir())
        if path.is_file() and path != source and f'"{path.name}"' in text
    ]
    return list(
        dict.fromkeys([source, *(file for path in named for file in _with_named_files(path))])
    )


def _description(path: Path) -> str:
    if path.is_dir():
        return f"A folder of {len(list(path.iterdir()))} synthetic sample files"
    import tomllib

    return str(tomllib.loads(path.read_text(encoding="utf-8")).get("title", ""))
