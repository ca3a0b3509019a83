"""Where the sources, the programs and the test data are."""

import os
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[3]
DATA = SOURCE / "tests/data"
# Other people's dumps and traces, which are not ours to distribute.
OUTSIDE_DATA = SOURCE.parent / "shared"


class Binaries:
    def __init__(self):
        self.build_dir = Path(os.environ.get("GAUGED_BUILD_DIR", SOURCE / "build-test")).resolve()
        self.gauged = self.build_dir / "daemon/gauged"
        self.gaugectl = self.build_dir / "clients/gaugectl/gaugectl"
        self.simulator = self.build_dir / "simulator/gauged-sim"
