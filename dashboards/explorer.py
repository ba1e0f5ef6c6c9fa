"""The antxr dashboard, to copy and change.

    panel serve dashboards/explorer.py --address 127.0.0.1 --args FOLDER

FOLDER is the catalog; by default, results.
"""

import sys

from antxr.dashboard import page

page(sys.argv[1] if len(sys.argv) > 1 else "results").servable()
