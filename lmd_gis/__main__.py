import sys

from lmd_gis.cli import main

if __name__ == "__main__":
    sys.exit(main())
