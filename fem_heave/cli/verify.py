"""`verify`: the installation against exact solutions."""

import typer

from fem_heave.cli.common import print_json
from fem_heave.cli.options import JsonOption
from fem_heave.errors import SolverError


def verify(as_json: JsonOption = False) -> None:
    """Check this installation against exact solutions. It takes a minute or so."""
    from fem_heave.verification.problems import PROBLEMS

    checks = []
    if not as_json:
        typer.echo(
            f"{'problem':<26}{'figure':<40}{'computed':>10}{'exact':>10}{'error':>9}{'allowed':>9}"
        )
    for title, make in PROBLEMS.items():
        problem = make()
        computed = problem.solve()
        for name, error in problem.errors(computed).items():
            exact, allowed = problem.exact[name]
            passed = bool(abs(error) <= allowed)
            figures = {
                "computed": computed[name],
                "exact": exact,
                "error": error,
                "allowed": allowed,
            }
            checks.append({"problem": title, "figure": name, **figures, "passed": passed})
            if not as_json:
                line = f"{title:<26}{name:<40}{computed[name]:>10.4g}{exact:>10.4g}{error:>+9.1%}{allowed:>9.1%}"
                typer.echo(line if passed else f"{line}  FAILED")
    failed = sum(not check["passed"] for check in checks)
    if as_json:
        print_json({"passed": not failed, "checks": checks})
    if failed:
        raise SolverError(
            f"{failed} checks failed. Do not rely on this installation: install it afresh in a new environment."
        )
    if not as_json:
        typer.echo(f"All {len(checks)} checks passed.")
