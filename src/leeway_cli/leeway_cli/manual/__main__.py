"""`python -m leeway_cli.manual FOLDER`: write the pages."""

import argparse
from pathlib import Path

from leeway_cli.manual import options, settings
from leeway_model.files.writing import write_whole

PAGES = {"options.md": options.page, "settings.md": settings.page}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for name, page in PAGES.items():
        write_whole(parser.parse_args().folder / name, page() + "\n")
