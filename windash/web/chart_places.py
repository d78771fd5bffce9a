"""Where each chart is on the pages. tests/test_plot.py holds this list to them."""

from urllib.parse import parse_qsl

from windash.figures.jumps.charts import QUANTITIES as JUMP_QUANTITIES

_CHARTS = {
    "data?section=signals": "signals",
    "data?section=quality": "coverage",
    "overview?section=overview": "shares",
    "overview?section=restlessness": "restlessness",
    "losses?section=summary": "waterfall losses-by-month",
    "losses?section=events": "events-over-time",
    "losses?section=causes": "causes",
    "losses?section=farm": "farm-timeline",
    "controller?section=curves": "torque-curve pitch-by-wind-speed pitch-by-power",
    "controller?section=response": "response-time response-phase response-gain response-coherence",
    "controller?section=steady": "steady-curve",
    "states?section=states": "centroids scatter state-modes",
    "states?section=when": "timeline state-by-wind gustiness filled",
    "states?section=tree": "tree",
    "states?section=silhouettes": "silhouettes",
    "states?section=boundaries": "wind-shares wind-densities wind-densities-filtered "
    "reassigned-centroids",
    "states?section=epoch": "epoch-matrix",
    "power-curve?section=curve": "curve binned-curve levels",
    "power-curve?section=maps": "drift-map drift-slice potential-slice",
    "power-curve?section=maps&map=diffusion": "diffusion-map",
    "power-curve?section=maps&map=potential": "potential-map",
    "power-curve?section=settling": "relaxation-time-s slope diffusion",
    "power-curve?section=checks": "checks-moments checks-memory checks-normality checks-held",
    "power-curve?section=simulation": "simulation-excerpt simulation-distribution "
    "simulation-increments simulation-spectrum simulation-energy",
    "power-curve?section=bandwidths": "bandwidth-scores",
    "dynamics?section=wind": "distance-drift distance-potential increments profile",
    "dynamics?section=transitions": "potential-row",
    "dynamics?section=time": "whole-record distances",
    "dynamics?section=switches": "switch-speeds transitions dwell-times",
    "jumps?section=summary": "jump-share jumps-jump_rate jumps-jump_variance",
    "jumps?section=balance": "jumps-diffusion jumps-jump_contribution "
    "jumps-diffusion_to_jump_ratio",
    "jumps?section=coefficients": "jumps-k4 jumps-k6",
    **{f"jumps?section=maps&map={name}": f"jumps-{name}-map" for name in JUMP_QUANTITIES},
    "compare?section=history": "compare-history",
    "compare?section=verdict": "compare-curves compare-gap",
    "compare?section=trend": "compare-trend compare-trend-speed_spread compare-trend-power_steps",
    "compare?section=dynamics": "compare-stable_point compare-relaxation_time compare-diffusion "
    "compare-kurtosis compare-jump_rate compare-jump_variance",
    "compare?section=states": "compare-shares",
    "fleet?section=changes": "fleet-changes fleet-change-map",
    "fleet?section=controllers": "fleet-speed fleet-pitch",
    "fleet?section=ranking": "fleet-energy fleet-trend",
    "fleet?section=curves": "fleet-power-change-percent fleet-power fleet-stable-power",
    "fleet?section=settling": "fleet-response-time-s fleet-relaxation-time-s fleet-diffusion",
    "fleet?section=jumps": "fleet-jump-share fleet-jump-rate fleet-jump-variance",
    "fleet?section=states": "fleet-reassigned fleet-centroids",
}
# Other names for ids that are long, mislead, or are taken by a map without its "-map".
_NAMES = {
    "drift-map": "drift",
    "diffusion-map": "diffusion",
    "potential-map": "potential",
    "diffusion": "diffusion-at-stable-points",
    "relaxation-time-s": "relaxation-time",
    "fleet-relaxation-time-s": "fleet-relaxation-time",
    "fleet-response-time-s": "fleet-response-time",
    "restlessness": "ramps",
}

# By a chart's id: its page, and the parameters under which the page shows it.
PLACES = {
    chart: (address.partition("?")[0], dict(parse_qsl(address.partition("?")[2])))
    for address, charts in _CHARTS.items()
    for chart in charts.split()
}
IDS = {_NAMES.get(chart, chart.replace("_", "-")): chart for chart in PLACES}  # by name
