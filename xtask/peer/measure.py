"""Runs a command, and prints its seconds and its peak resident bytes, for `cargo xtask bench large`.

A child's peak starts at its parent's size, so the parent must be a small one.
"""

import resource
import subprocess
import sys
import time

start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024])
