"""What each turbine of a farm lost, and the costliest events.

python examples/farm_losses.py [EXPORT [LOG]]; without an export, it simulates one.
"""

import sys

import windash
from windash import demo

data = sys.argv[1] if len(sys.argv) > 1 else demo.simulate_farm(4, 90, seed=1)
log = sys.argv[2] if len(sys.argv) > 2 else None

found = windash.losses(data, log=log, price=80)
print(found)
stops = found.events.query("kind == 'stop'")
print(stops.nlargest(5, "lost_kwh")[["turbine", "start", "end", "lost_kwh", "cause"]])
found.write("losses")
