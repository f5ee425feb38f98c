"""Remakes the committed pictures of the README and the tutorials. Run `make docs` first."""

import re
from pathlib import Path

from PIL import Image, ImageOps

HERE = Path(__file__).parent
DRAWN = HERE.parents[1] / "build" / "pictures"
HEIGHT = 640  # of the README's picture, in pixels


def opened(page, name, size):
    return ImageOps.contain(Image.open(DRAWN / page / name).convert("RGB"), size, Image.LANCZOS)


for page in HERE.parent.glob("tutorial-*.md"):
    for name in re.findall(r"\]\(pictures/(.*)\)", page.read_text("utf-8")):
        # The default method gives the colours of thin lines and markers to the large areas.
        picture = opened(page.stem, name, (1000, 800)).quantize(256, Image.Quantize.MAXCOVERAGE)
        picture.save(HERE / name, optimize=True)

# The two pictures of `make demo`, side by side.
left, right = (
    opened("gallery", name, (4 * HEIGHT, HEIGHT)) for name in ("cross-section.png", "vectors.png")
)
both = ImageOps.expand(left, (0, 0, right.width, 0))
both.paste(right, (left.width, 0))
both.save(HERE.parent / "demo.png", optimize=True)
