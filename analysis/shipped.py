"""Where the papers, the house style, the example data and the fonts are."""

from importlib.util import find_spec
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
ROOT = PACKAGE / "_shipped" if (PACKAGE / "_shipped").is_dir() else PACKAGE.parent  # a wheel, or a checkout
REPORTS = ROOT / "reports"
STYLE = REPORTS / "_style"


def fonts() -> dict[str, Path]:
    """The house fonts by role. They come with matplotlib and ziamath, so every machine has the same."""
    text = _folder("matplotlib") / "mpl-data" / "fonts" / "ttf"
    return {
        "regular": text / "STIXGeneral.ttf",
        "italic": text / "STIXGeneralItalic.ttf",
        "bold": text / "STIXGeneralBol.ttf",
        "bold italic": text / "STIXGeneralBolIta.ttf",
        "math": _folder("ziamath") / "fonts" / "STIXTwoMath-Regular.ttf",
        "fallback": text / "DejaVuSans.ttf",
    }


def _folder(package: str) -> Path:
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError(f"{package} is not installed")
    return Path(spec.origin).parent
