"""Save a figure as a small PNG."""

import io
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image


def save(figure: Figure, path: Path) -> None:
    """The palette is the picture's 256 commonest colours, so that white and every flat colour stay exact."""
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png", dpi=130, facecolor="white")
    pixels = np.asarray(Image.open(drawn).convert("RGB"), dtype=np.int32)
    codes, which, counts = np.unique(pixels @ [1 << 16, 1 << 8, 1], return_inverse=True, return_counts=True)
    colours = codes[:, None] >> [16, 8, 0] & 255
    palette = colours[np.argsort(-counts, kind="stable")[:256]]
    nearest = np.abs(colours[:, None] - palette).sum(axis=2).argmin(axis=1)
    image = Image.fromarray(nearest[which].reshape(pixels.shape[:2]).astype(np.uint8))
    image.putpalette(palette.astype(np.uint8).tobytes())
    path.parent.mkdir(exist_ok=True)
    image.save(path, optimize=True)
