import pytest

import windash
from windash.base import InputError
from windash.demo import simulate_turbine
from windash.store import Workspace
from windash.studies.analysis import Analysis, NotReady
from windash.studies.power_curve.study import power_curve
from windash.studies.states.study import states

MODES = "Finding what the turbine did"
EPOCHS = "Correlating the variables in each epoch"
CLUSTERS = "Clustering the epochs"
NAMES = "Naming the states"
DRIFT = "Estimating drift and diffusion"


@pytest.fixture(scope="module")
def source():
    return windash.load(simulate_turbine(3, seed=4)).source


@pytest.fixture
def stages_run(source, tmp_path):
    """Each call starts afresh, as a new process would, and shares only the cache on disk."""
    results = Workspace(tmp_path).results

    def run(study, data=source, may_compute=True, **settings):
        ran = []
        progress = lambda label, done: ran.append(label)  # noqa: E731
        study(Analysis(data, windash.Settings.of(**settings), results, progress, may_compute))
        return set(ran)

    return run


def test_only_what_a_setting_touches_is_computed_again(stages_run):
    assert stages_run(power_curve) == {MODES, EPOCHS, CLUSTERS, NAMES, DRIFT}
    assert stages_run(power_curve, bandwidth="power=150") == {DRIFT}
    assert stages_run(power_curve, states=2) == {NAMES, DRIFT}
    assert stages_run(power_curve, epoch="1h") == {EPOCHS, CLUSTERS, NAMES, DRIFT}
    assert stages_run(power_curve, bandwidth="power=150") == set()


def test_other_data_never_get_these_results(stages_run):
    stages_run(states)
    other = windash.load(simulate_turbine(3, seed=5)).source
    assert CLUSTERS in stages_run(states, data=other)


def test_a_web_request_reads_results_but_never_computes(stages_run):
    with pytest.raises(NotReady):
        stages_run(states, may_compute=False)
    stages_run(states)
    assert stages_run(states, may_compute=False) == set()


def test_a_refusal_is_remembered_with_its_reason(stages_run):
    for may_compute in (True, False):
        with pytest.raises(InputError, match="too little data"):
            stages_run(states, may_compute=may_compute, epoch="2d")
