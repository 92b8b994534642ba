"""What CCSDS messages state beside their first state."""

import numpy as np
import pytest

import projorb_fast as po
from support import MU, ROOT, sample_with

FAULTS = ROOT / "tests" / "faults"


def test_what_an_oem_states():
    assert po.read_catalog(FAULTS / "two_messages.oem").states[:, 0].tolist() == [7000, 42164]
    useable = po.read_catalog(FAULTS / "useable_start.oem")
    assert (useable.epochs[0], useable.states[0, 0]) == (np.datetime64("2026-03-20T12:01"), 6985.4)
    np.testing.assert_allclose(
        po.read_catalog(FAULTS / "covariance.oem").covariances[0], np.diag([1e-2] * 3 + [1e-8] * 3)
    )


def test_a_covariance_at_another_date_is_said_to_be_unused(read):
    with pytest.warns(po.ProjorbWarning, match="no covariance is at the first state's date"):
        assert (
            read(
                (FAULTS / "covariance.oem").read_text().replace("EPOCH = 2026-03-20T12:00", "EPOCH = 2026-03-20T12:05")
            ).covariances
            is None
        )


def test_the_same_in_xml(read):
    keys = ["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]

    def tags(**values):
        return "".join(f"<{key}>{value}</{key}>" for key, value in values.items())

    def state(minute):
        return tags(
            stateVector=tags(
                EPOCH=f"2026-03-20T12:0{minute}:00", **dict(zip(keys, [7000 + minute, 0, 0, 0, 6.5, 3.8], strict=True))
            )
        )

    about = tags(
        OBJECT_NAME="A",
        OBJECT_ID="UNKNOWN",
        CENTER_NAME="EARTH",
        REF_FRAME="GCRF",
        TIME_SYSTEM="UTC",
        USEABLE_START_TIME="2026-03-20T12:01:00",
    )
    matrix = tags(
        EPOCH="2026-079T12:01:00", **{f"C{a}_{b}": int(a == b) for k, a in enumerate(keys) for b in keys[: k + 1]}
    )
    message = tags(
        oem=tags(body=tags(segment=tags(metadata=about, data=state(0) + state(1) + tags(covarianceMatrix=matrix))))
    )
    catalog = read(tags(ndm=message * 2))
    assert (catalog.states[:, 0].tolist(), catalog.covariances.tolist()) == ([7001, 7001], [np.eye(6).tolist()] * 2)


@pytest.mark.parametrize("frame", ["RSW", "TNW"])
def test_a_covariance_in_axes_that_turn(read, frame):
    """A neighbour's offsets in the moving axes, and their rates by differences, give the matrix's meaning."""
    catalog = read((FAULTS / "rsw_rotating.kvn").read_text().replace("RSW", frame))
    paths = po.kepler(catalog.states[0] + 1e-4 * np.eye(7, 6), [-0.5, 0, 0.5], MU)
    r, v = paths[6, :, :3], paths[6, :, 3:]
    first, normal = r if frame == "RSW" else v, np.cross(r, v)
    axes = np.stack([first, np.cross(normal, first), normal], axis=1)
    offsets = np.einsum(
        "tij,ktj->kti", axes / np.linalg.norm(axes, axis=2, keepdims=True), 1e4 * (paths[:6] - paths[6])[..., :3]
    )
    turn = np.c_[offsets[:, 1], offsets[:, 2] - offsets[:, 0]].T
    local = turn @ catalog.covariances[0] @ turn.T
    assert [*np.diag(local), local[1, 3]] == pytest.approx([0.01, 1, 0.04, 1e-6, 1e-8, 4e-8, -9e-4], rel=1e-3)


def test_a_coefficient_of_zero_means_no_such_force(tmp_path):
    assert (
        po.read_catalog(sample_with(tmp_path, "opm.kvn", ("DRAG_AREA = 5\n", ""), ("2.2", "0"))).cd_area_over_mass[0]
        == 0
    )


def test_usable_times_and_a_first_segment_with_no_state(read):
    text = (FAULTS / "useable_start.oem").read_text().replace("USEABLE", "USABLE")
    assert read(text).states[0, 0] == 6985.4
    with pytest.warns(po.ProjorbWarning, match="no state within its useable times"):
        assert (
            read(text.replace("T12:01:00\n", "T12:03:00\n") + text[text.index("META_START") :]).states[0, 0] == 6985.4
        )
