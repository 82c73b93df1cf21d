"""Run the `measure()` of each bench_NAME.py, and print the findings as a Markdown table."""

import sys
from importlib import import_module
from pathlib import Path


def main(names: list[str]) -> int:
    known = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    if unknown := set(names) - set(known):
        sys.exit(f"Unknown benchmark {unknown.pop()}; choose from {', '.join(known)}.")
    print("| benchmark | figure | measured | target | behind it |\n|---|---|--:|---|---|")
    all_hold = True
    for name in names or known:
        for finding in import_module(f".bench_{name}", __package__).measure():
            target = finding.target + ("" if finding.holds else " **missed**")
            print(
                f"| {name} | {finding.what} | {finding.value:.4g} | {target} | {finding.detail} |", flush=True
            )
            all_hold &= finding.holds
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
