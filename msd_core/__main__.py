"""`python -m msd_core` is the `msd` command."""

from .cli.main import main

raise SystemExit(main())
