"""Where the Snakefile, rules, scripts and shipped studies lie: inside an installed package, or in a checkout."""

from pathlib import Path

_LIBRARY = Path(__file__).parent
ROOT = _LIBRARY / "bundled" if (_LIBRARY / "bundled").is_dir() else _LIBRARY.parents[1]
SNAKEFILE = ROOT / "workflow/Snakefile"
PROFILES = ROOT / "workflow/profiles"
DEMO_STUDY = ROOT / "config/demo.yaml"
STARTER_STUDY = ROOT / "config/config.yaml"
ENVIRONMENT = str(ROOT / "envs/environment.yaml")
