"""How often invented exports are read rightly: `python tests/benchmarks/accuracy_exports.py [FIRST_SEED]`."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
import exports

COUNT = 300
TARGETS = {"described": 1, "codes alone": 0.75, "draft, costs and codes": 0.8, "file alone": 0}


def main(first):
    tally = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for made in map(exports.export, range(first, first + COUNT)):
            for way, study in exports.studies(made, Path(folder)).items():
                verdict, found = exports.outcome(made, study)
                if verdict == "wrong":
                    print(made.name, way, verdict, found.read_as["keys"], sep=" | ")
                tally[way, verdict] += 1
    for (way, verdict), count in sorted(tally.items()):
        print(f"{way:24}{verdict:10}{count:4} of {COUNT}")
    return any(tally[way, "right"] < share * COUNT or tally[way, "wrong"] for way, share in TARGETS.items())


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 1000))
