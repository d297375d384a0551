"""What `panel serve app` runs, anew for each browser tab."""

import sys

from msd_app.server import page_from_arguments

page_from_arguments(sys.argv[1:]).servable(title="mollified-sharp")
