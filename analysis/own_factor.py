"""From a factor file of your own to a LaTeX table: does your factor reduce FF5's pricing errors?

    python analysis/own_factor.py WAREHOUSE FACTOR_FILE OUTPUT_FOLDER

The file has a date column and a column named `quality` of monthly returns in percent. The
warehouse needs French's five-factor file and stock data. With French's size portfolios in place
of stock data, add `bridge="public-deciles"` to the options below.
"""

import sys
from pathlib import Path

import capaxis


def main(warehouse_folder: str, factor_file: str, output_folder: str) -> None:
    warehouse = capaxis.open(warehouse_folder)
    # The file is read for these calls alone, as provider "file". The warehouse does not change.
    options = {"factors": factor_file, "units": "percent", "frequency": "monthly"}
    mine = "mine=FF5+file.quality"

    # Is each model's curve zero? Both are tested on the months that they share.
    tests = warehouse.diagnose(models=["FF5", mine], **options)
    print(tests)

    # One rejection and one acceptance do not make a difference, so test the difference itself.
    comparison = warehouse.compare("FF5", mine, **options)
    print(comparison)

    output = Path(output_folder)
    output.mkdir(parents=True, exist_ok=True)
    (output / "diagnose.tex").write_text(tests.to_latex(), encoding="utf-8")
    (output / "compare.tex").write_text(comparison.to_latex(), encoding="utf-8")
    tests.plot().savefig(output / "curves.pdf")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
