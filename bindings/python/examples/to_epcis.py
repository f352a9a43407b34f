"""Prints each timeline's EPCIS document on a line: python to_epcis.py FILE"""

import sys
from pathlib import Path

import otep

if len(sys.argv) != 2:
    sys.exit("usage: to_epcis.py FILE")

failed = False
for reading in otep.stream(Path(sys.argv[1])):
    for timeline in reading.timelines:
        print(timeline.project("epcis").document)
    for error in reading.errors:
        print(f"error: {error}", file=sys.stderr)
        failed = True
sys.exit(failed)
