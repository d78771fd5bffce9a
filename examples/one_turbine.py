"""What one turbine did, and a report to pass on.

python examples/one_turbine.py [EXPORT]; without an export, it simulates one.
"""

import sys

import windash
from windash import demo

data = sys.argv[1] if len(sys.argv) > 1 else demo.simulate_turbine(10, seed=1)
turbine = windash.load(data)  # read once, so that the steps below share their work

print(windash.findings(turbine, price=80))
windash.plot(turbine, "curve").write_html("curve.html")
windash.report(turbine, "report.html")
