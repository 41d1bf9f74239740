"""make validate: runs the studies that are named, or all. It fails if one misses a target."""
import importlib
import sys

from evidence.report import FOLDER, MISSED

STUDIES = ("denoising lines errors comparison risk bands intervals "
           "authors adaptive robust continuum echelle finding combining").split()

if unknown := set(sys.argv[1:]) - set(STUDIES):
    sys.exit(f"No study {unknown.pop()}; there are {', '.join(STUDIES)}")
FOLDER.mkdir(parents=True, exist_ok=True)
for name in sys.argv[1:] or STUDIES:
    study = importlib.import_module(f"evidence.{name}")
    print(f"\n## {name}: {study.__doc__}", flush=True)
    study.run()
print(f"\nThe pictures are in {FOLDER}")
sys.exit("\n".join(["Missed:", *MISSED]) if MISSED else 0)
