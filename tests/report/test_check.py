import json

import pytest
from matplotlib.figure import Figure
from PIL import Image

import fem_heave
from fem_heave import InputError
from fem_heave.report.pictures.marks import part_names, write_name


def test_check_draws_the_model_and_foresees_the_frozen_zone(site, command, monkeypatch):
    monkeypatch.chdir(site)
    figures = json.loads(
        command("check", "site.toml", "--json", "--set", "initial.temperature=3").stdout
    )
    summary = fem_heave.open_results("results").summary
    assert figures["elements"] == summary["mesh"]["elements"]
    assert figures["frozen_extent"]["y"] == pytest.approx(summary["frozen_extent"]["y"], abs=0.16)
    assert "narrow_domain" in [warning["code"] for warning in figures["warnings"]]
    with Image.open("site-model.png") as picture:
        assert picture.width > 1000
    assert "The model is drawn in site-model.png" in command("check", "site.toml").stdout


def test_check_keeps_a_picture_that_it_did_not_draw(site, command):
    (site / "photo.png").write_bytes(b"mine")
    with pytest.raises(InputError, match="--output: exists, and fem-heave did not draw it"):
        command("check", site / "site.toml", "-o", site / "photo.png")
    assert (site / "photo.png").read_bytes() == b"mine"


def test_names_are_parted_but_stay_beside_their_places():
    axes = Figure().add_subplot(xlim=(0, 10), ylim=(0, 10))
    for number in range(6):
        write_name(axes, f"probe {number}", (5, 5), "black")
    part_names(axes)
    boxes = [name.get_window_extent() for name in axes.texts if name.get_visible()]
    assert len(boxes) == 3 and all(box.count_overlaps(boxes) == 1 for box in boxes)
