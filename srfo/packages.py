"""Where the project's two packages lie, for all that reads its own code."""

from pathlib import Path

import multisched

PACKAGES = {
    "srfo": Path(__file__).resolve().parent,
    "multisched": Path(multisched.__file__).resolve().parent,
}
