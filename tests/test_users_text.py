"""Titles and names stay text: in charts, in pages, on the console and in spreadsheets."""

import base64
import csv
import html
import re
import tomllib
from xml.etree import ElementTree

import pytest
import tomli_w
from typer.testing import CliRunner

from fem_heave import drawing
from fem_heave.cli.app import app
from fem_heave.report.charts import ChartSheet

PRICES = "Option A ($2M) or #2 ($3M)"
TITLE = PRICES + r" <b>&amp;</b> [bold]{0}[/x] 5% \alpha"
PROBE, PIPES, SOIL = "=1+$a^$ <i>", "_No. 2 $#$ {x}", "@clay $_$ [/b]"
STRUCTURE, SECTION, SENSOR = "+duct $#$</script>", "-cut $#$ %s", "=S $#$ <u>"
CASE = """
format = 1
analysis = { method = "independent", duration = "2 d", output_every = "1 d", step_scale = 4 }
domain = { x = [0, 4], y = [-3, 0] }
initial = { temperature = 5, effective_stress = "150 kPa" }
mesh = { size = 0.5, growth = 0.8 }
pipes = [{ at = [[1, -1.5], [1.4, -1.5]], diameter = 0.1, temperature = -20 }]
probes = [{ at = [1, 0] }]
sections = [{ from = [1.2, -3], to = [1.2, 0], allowable = { thickness = 0.1 } }]
structures = [{ material = "steel", rectangle = { x = [3, 3.5], y = [-2, -1] }, allowable = { pressure = "9 kPa" } }]

[materials.soil]
latent_heat = "150 MJ/m^3"
permeability = "1e-7 m/s"
unfrozen = { conductivity = "1.6 W/(m K)", heat_capacity = "3 MJ/(m^3 K)", modulus = "10 MPa", poisson = 0.3 }
frozen = { conductivity = "2.5 W/(m K)", heat_capacity = "2 MJ/(m^3 K)", modulus = "100 MPa", poisson = 0.3 }
heave = { law = "constant", xi = 0.08 }

[materials.steel]
kind = "solid"
conductivity = "50 W/(m K)"
heat_capacity = "3.6 MJ/(m^3 K)"
modulus = "200 GPa"
poisson = 0.3
"""


def command(*words):
    result = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def texts_of(svg):
    """It must be well formed. matplotlib keeps each label in a comment or in an element."""
    ElementTree.fromstring(svg)
    return html.unescape(svg)


def test_a_sheet_takes_any_title():
    with drawing.style():
        sheet = ChartSheet(TITLE * 3, 1)
        chart = sheet.add(PIPES, PRICES, PRICES)
        chart.rule(1, PIPES, "k", ())
        sheet.png()
    assert chart.axes.get_title() == PIPES
    assert [each.get_text() for each in chart.axes.figure.legends[0].get_texts()] == [PIPES]


def test_a_fit_names_every_specimen(tmp_path):
    names = ["_S1", PRICES, "$#$"]
    rows = [
        f"{name},-5,{stress},{hours},{1e-9 * stress**3 * hours**0.45:.5f}"
        for name, stress in zip(names, (600, 900, 1200), strict=True)
        for hours in (1, 3, 10, 30)
    ]
    sheet, plot = tmp_path / f"{PRICES}.csv", tmp_path / "fit.svg"
    header = "specimen,temperature (°C),stress (kPa),time (h),creep strain (%)"
    sheet.write_text("\n".join([header, *rows]), "utf-8")
    command("fit", "creep", sheet, "--plot", plot)
    drawn = texts_of(plot.read_text("utf-8"))
    assert all(f"{name}: " in drawn for name in names) and sheet.name in drawn


@pytest.mark.slow
def test_every_command_keeps_them(tmp_path):
    tables = tomllib.loads(CASE) | {"title": TITLE, "layers": [{"material": SOIL}]}
    tables["materials"][SOIL] = tables["materials"].pop("soil") | {"source": TITLE}
    names = {"pipes": PIPES, "probes": PROBE, "sections": SECTION, "structures": STRUCTURE}
    for table, name in names.items():
        tables[table][0]["name"] = name
    tables["monitoring"] = [{"file": "readings.csv", "columns": {SENSOR: f"{PROBE}.uy"}}]
    readings = f"day,{SENSOR} (mm)\n0.5,1.5\n1,2.4\n1.5,3.2\n2,3.8\n"
    (tmp_path / "readings.csv").write_text(readings, "utf-8")
    case, study = tmp_path / "case.toml", tmp_path / "study.toml"
    case.write_text(tomli_w.dumps(tables), "utf-8")
    vary = [{"key": f'materials."{SOIL}".heave.xi', "values": [0.05, 0.1]}]
    keys = {"kind": "sweep", "case": case.name, "vary": vary}
    study.write_text(tomli_w.dumps({"format": 1, "title": TITLE, "study": keys}), "utf-8")

    command("check", case, "-o", tmp_path / "model.svg")
    assert PIPES in texts_of((tmp_path / "model.svg").read_text("utf-8"))
    assert TITLE in command("run", case, "-o", tmp_path / "run", "--no-report")
    command("report", tmp_path / "run")
    assert SENSOR in command("compare", tmp_path / "run")
    assert TITLE in command("study", study, "-o", tmp_path / "study", "--jobs", "1")
    assert SENSOR in command(
        "calibrate", case, "--fit", "xi", "-o", tmp_path / "fit", "--jobs", "1"
    )
    assert tomllib.loads((tmp_path / "fit/calibrated.toml").read_text("utf-8"))["title"] == TITLE

    for folder in ("run", "study"):
        page = (tmp_path / folder / "report.html").read_text("utf-8")
        assert not any(each in page for each in (TITLE, PROBE, STRUCTURE, SENSOR))
        assert all(each in html.unescape(page) for each in (TITLE, PIPES, STRUCTURE))
        for picture in re.findall(r"data:image/svg\+xml;base64,([\w+/=]+)", page):
            texts_of(base64.b64decode(picture).decode())
    for folder in ("run", "study", "fit"):
        for sheet in (tmp_path / folder).rglob("*.csv"):
            cells = {
                cell
                for row in csv.reader(sheet.read_text("utf-8-sig").splitlines())
                for cell in row
            }
            assert not [cell for cell in cells if re.match(r"[=+@]|-\D", cell)], sheet
