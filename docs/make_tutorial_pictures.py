"""Takes the tutorial's pictures from what its commands wrote. It needs Chromium on the path.

python docs/make_tutorial_pictures.py FOLDER
"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

IMAGES = Path(__file__).with_name("images")


def save(picture: Image.Image, name: str) -> None:
    """With few colours, which keeps the repository small."""
    few_colours = picture.convert("RGB").quantize(128, dither=Image.Dither.NONE)
    few_colours.save(IMAGES / f"tutorial-{name}.png", optimize=True)


def side_by_side(page: Page, *captions: str) -> Image.Image:
    figures = (page.locator("figure", has_text=caption).first for caption in captions)
    pictures = [Image.open(io.BytesIO(figure.screenshot())) for figure in figures]
    width, height = max(each.width for each in pictures), max(each.height for each in pictures)
    both = Image.new("RGB", (width * len(pictures), height), "white")
    for number, picture in enumerate(pictures):
        both.paste(picture, (number * width, 0))
    return both


def main(folder: Path) -> None:
    save(Image.open(folder / "cross-passage-model.png"), "model")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1100, "height": 870})
        page.goto((folder / "cross-passage-results/report.html").resolve().as_uri())
        save(Image.open(io.BytesIO(page.screenshot())), "verdict")
        save(side_by_side(page, "The frozen ground on day", "Minimum wall thickness round"), "wall")
        save(side_by_side(page, "Heave of top, with the length", "top: slope"), "street")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
