"""Programs written against a release keep working: the interface may gain, but never lose."""

import json
from pathlib import Path

import pytest

from tests.interface import arguments, public_interface

RELEASED = json.loads((Path(__file__).parent / "fixtures" / "interface-0.1.0.json").read_bytes())


@pytest.fixture(scope="module")
def interface(tmp_path_factory):
    return public_interface(tmp_path_factory.mktemp("interface"))


def lost(released, present):
    missing = {
        name: sorted({*facts} - {*present.get(name, ())}) for name, facts in released.items()
    }
    return {name: facts for name, facts in missing.items() if facts or name not in present}


@pytest.mark.parametrize("topic", RELEASED)
def test_nothing_that_was_released_is_lost(interface, topic):
    assert not (gone := lost(RELEASED[topic], interface[topic])), json.dumps(gone, indent=1)


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda data, seed=0, more=1: None, False),
        (lambda data, more=1, seed=0: None, True),
        (lambda data, *, seed=0: None, True),
        (lambda data, seed=0, *, more: None, True),
        (lambda source, seed=0: None, True),
    ],
)
def test_only_a_change_that_breaks_a_call_counts_as_a_loss(changed, breaks):
    released = {"study": arguments(lambda data, seed=0: None)}
    assert bool(lost(released, {"study": arguments(changed)})) == breaks
