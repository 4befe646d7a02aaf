import numpy as np
import pytest

import optimizer
from optimizer._base.errors import InputError
from tests.linkages import plain

FOUR_BAR = [
    {"name": "O", "kind": "ground"},
    {"name": "Q", "kind": "ground", "p": 100},
    {"name": "A", "kind": "crank", "a": "O", "p": 30},
    {"name": "B", "kind": "rrr", "a": "A", "b": "Q", "p": 90, "q": 70},
    {"name": "P", "kind": "point", "a": "A", "b": "B", "p": 45, "q": 30},
]


def evaluated(joints, data=None, **parameters):
    return optimizer.evaluate("linkage", data={"joints": joints} | (data or {}), **parameters).iloc[0]


def changed(index, **cells):
    return [joint | cells if row == index else joint for row, joint in enumerate(FOUR_BAR)]


def random_joints(rng):
    joints = [
        {"name": f"J{row}", "kind": "ground", "p": rng.uniform(-60, 60), "q": rng.uniform(-60, 60)} for row in range(2)
    ]
    for kind in ("crank", *rng.choice(["crank", "point", "rrr", "rrp", "rpr"], 3)):
        parents = rng.permutation(len(joints))[: {"crank": 1, "rrp": 3}.get(kind, 2)]
        joint = {"name": f"J{len(joints)}", "kind": str(kind), "side": int(rng.choice([1, -1]))}
        joint |= {column: f"J{parent}" for column, parent in zip("abc", parents, strict=False)}
        joint["p"] = rng.uniform(5, 30) if kind == "crank" else rng.uniform(40, 90)
        joints.append(joint | {"q": rng.uniform(40, 90) if kind == "rrr" else rng.uniform(-25, 25)})
    return joints


def test_random_mechanisms_agree_with_a_plain_simulation():
    rng, turning, angles = np.random.default_rng(0), 0, 33 + np.arange(20000) * 360 / 20000
    for _ in range(150):
        joints = random_joints(rng)
        places, transmission = plain.joints(joints, angles)
        found = evaluated(joints, start_angle=33)
        locks = any(np.isnan(place).any() for place in places.values())
        assert ("assembles" in found.violated) == locks
        if locks:
            continue
        turning += 1
        assert found.transmission == pytest.approx(transmission, abs=2e-3)
        for name, place in places.items():
            assert complex(found[f"{name}_x"], found[f"{name}_y"]) == pytest.approx(place[0])
            assert found[f"{name}_width"] == pytest.approx(np.ptp(place.real), abs=0.05)
            assert found[f"{name}_height"] == pytest.approx(np.ptp(place.imag), abs=0.05)
            for order, rate in ((1, "speed"), (2, "acceleration")):
                peak = np.abs(np.diff(np.append(place, place[:2]), order)).max() / np.radians(360 / 20000) ** order
                assert found[f"{name}_peak_{rate}"] == pytest.approx(peak, rel=0.01, abs=1e-3)
    assert turning > 40


@pytest.mark.parametrize("phase", [0.5, 0.123, 77.9])
@pytest.mark.parametrize("excess", [1e-4, 1e-8, -1e-8])
def test_lock_between_whole_degrees_is_found(phase, excess):
    # The links reach 130 − excess, and the crank pin gets 130 away from Q for an instant.
    joints = changed(2, q=phase)
    joints[3] = joints[3] | {"p": 70, "q": 60 - excess}
    assert evaluated(joints, transmission_limit=0).violated == (["assembles"] if excess > 0 else [])


@pytest.mark.parametrize(("gap", "locks"), [(1e-3, True), (0.0, True), (20, False)])
def test_lock_in_a_whip_narrower_than_a_degree_is_found(gap, locks):
    # The crank pin all but touches the pivot of a slotted lever, which whips through a half turn at that instant.
    # Before and after, its tip is 112 from G; in the middle of the whip it is 150 away, and out of the dyad's reach.
    joints = [
        {"name": "O", "kind": "ground"},
        {"name": "Q", "kind": "ground", "p": 30 - gap},
        {"name": "G", "kind": "ground", "p": -70},
        {"name": "A", "kind": "crank", "a": "O", "p": 30, "q": 0.5},
        {"name": "tip", "kind": "rpr", "a": "Q", "b": "A", "p": 50},
        {"name": "D", "kind": "rrr", "a": "tip", "b": "G", "p": 70, "q": 70},
    ]
    assert np.isfinite(plain.joints(joints, np.arange(360.0))[0]["D"]).all()
    assert evaluated(joints, transmission_limit=0).violated == (["assembles"] if locks else [])


def test_three_joints_in_line_on_one_link_are_no_lock():
    joints = [*FOUR_BAR[:4], {"name": "M", "kind": "rrr", "a": "A", "b": "B", "p": 30, "q": 60}]
    assert evaluated(joints, transmission_limit=0).feasible


@pytest.mark.parametrize("timed", [True, False])
def test_errors_equal_those_of_the_same_four_bar(timed):
    columns = {"tilt": [0, 20, 200, -30]} | ({"angle": [0, 50, 170, 300]} if timed else {})
    data = {"path": plain.table(np.array([40 + 60j, 10 + 70j, -10 + 40j, 15 + 35j]), **columns)}
    ours, theirs = evaluated(FOUR_BAR, data), optimizer.evaluate("four_bar", data=data).iloc[0]
    for name in ("start_angle", "path_error", "path_deviation", "tilt_error", "transmission"):
        assert ours[name] == pytest.approx(theirs[name], rel=1e-7)
    data = {"function": [{"angle": 40 * step, "output": step**2} for step in range(5)]}
    rocker = [*FOUR_BAR[:3], {"name": "B", "kind": "rrr", "a": "Q", "b": "A", "p": 70, "q": 90, "side": -1}]
    assert evaluated(rocker, data).function_error == pytest.approx(
        optimizer.evaluate("four_bar", data=data).function_error[0]
    )


def test_names_in_expressions_become_parameters():
    joints = changed(3, p="3 * size", q="sqrt(square)")
    joints[1] = joints[1] | {"p": "Q_x"}
    assert evaluated(joints, size=30, square=4900, Q_x=100).P_x == evaluated(FOUR_BAR).P_x
    for size, square in ((-30, 4900), (30, -1)):
        assert evaluated(joints, size=size, square=square, Q_x=100).violated == ["assembles"]


@pytest.mark.parametrize(
    ("joints", "cause"),
    [
        (changed(3, b="Z"), "row 4, column b: B is built on the unknown joint 'Z'"),
        (changed(3, b="P"), "B is built on P, a later joint"),
        (changed(3, b="B"), "on itself"),
        (changed(3, b="A"), "two different joints"),
        (changed(3, kind="rrp"), "needs an earlier joint as its c"),
        (changed(3, kind="rrrr"), "Did you mean rrr"),
        (changed(3, side=0), "Write 1 or -1"),
        (changed(3, q=0), "link's length"),
        (changed(3, p="2^x"), r"\*\*"),
        (changed(3, p="B_x"), "another use"),
        (changed(3, p="start_angle"), "another use"),
        (changed(4, name="B"), "already a joint B"),
        (changed(4, name="my foot"), "letters, digits"),
        (changed(1, a="O"), "has no a"),
        (FOUR_BAR[:2], "kind crank"),
    ],
)
def test_bad_description_is_refused_with_its_cause(joints, cause):
    with pytest.raises(InputError, match=cause):
        evaluated(joints)
