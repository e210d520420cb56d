import sys

from amod_dispatch.cli.main import main

sys.exit(main())
