"""Tables of measured Cp change in sign or in scale on clear evidence alone."""

import numpy as np
import pytest

from msd_core import MsdError
from msd_core.airfoil.importing.curves import parse_measurements, read_measurements
from msd_core.support.input_file import InputFile
from tests.solver_files import parse_measurement, write

SIDE = np.array([0.01, 0.04, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 0.95])
X = np.r_[SIDE[::-1], 0, SIDE]


def around(upper, nose, lower):
    """From each side's values near the nose, at a third of the chord and at the tail."""
    upper, lower = (np.interp(SIDE, [0.01, 0.3, 0.95], each) for each in (upper, lower))
    return np.r_[upper[::-1], nose, lower].round(4)


FLOWS = {
    "subcritical": around((-0.3, -0.4, 0.1), 1.0, (0.1, -0.3, 0.1)),
    "transonic": around((-0.9, -1.3, 0.1), 1.1, (0.6, -0.3, 0.2)),
    "high lift": around((-5, -1.2, 0), -4.0, (1.0, 0.4, 0.1)),
    "stalled": around((-0.8, -0.7, -0.7), -1.1, (1.05, 0.2, -0.4)),
}
CP = FLOWS["transonic"]


def text(*columns, header="", separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]).encode()


@pytest.mark.parametrize("name", FLOWS)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_sign_of_a_whole_airfoil_is_clear(name, sign):
    measured = parse_measurement(text(X, sign * FLOWS[name]))
    assert measured.is_flipped == (sign < 0) == ("flipped" in measured.note)
    np.testing.assert_array_equal([measured.x, measured.cp], [X, FLOWS[name]])


@pytest.mark.parametrize(
    ("x", "cp"),
    [
        (X[9:], around((0, 0, 0), -1.1, (1.05, 0.5, 0.1))[9:]),
        (X, around((0.3, 0.2, 0.1), 1.65, (1.5, 0.4, 0.2))),
        (X, np.where(X == 0, 11.0, CP)),
        (X[X > 0.05], 0.2 + 0 * X[X > 0.05]),
    ],
    ids=["pressure side", "supersonic", "misprint", "no nose"],
)
def test_without_evidence_the_sign_stays(x, cp):
    np.testing.assert_array_equal(parse_measurement(text(x, cp)).cp, cp)


@pytest.mark.parametrize("last", [0.8, 0.6, 0.45])
@pytest.mark.parametrize(("unit", "header"), [(1, ""), (1, "x,Cp"), (100, "x/c (%),Cp")])
def test_taps_that_stop_short_are_not_stretched(last, unit, header):
    kept = last >= X
    measured = parse_measurement(text(unit * X[kept], CP[kept], header=header))
    np.testing.assert_allclose(measured.x, X[kept])


@pytest.mark.parametrize("stray", [1.06, 9.5, 75])
@pytest.mark.parametrize("header", ["", "x/c,Cp"])
def test_one_tap_beyond_the_chord_does_not_scale_the_others(stray, header):
    measured = parse_measurement(text([*X, stray], [*CP, 0.1], header=header))
    np.testing.assert_array_equal(measured.x, [*X, stray])
    assert f"x left as it is, from 0 to {stray}" in measured.note


@pytest.mark.parametrize(("chord", "header"), [(1.5, ""), (610, "x/c,Cp"), (0.8, "x [m],Cp")])
def test_a_length_is_scaled(chord, header):
    measured = parse_measurement(text(chord * X / X.max(), CP, header=header))
    np.testing.assert_allclose(measured.x, X / X.max())


def test_the_switches_go_both_ways():
    measured = parse_measurement(text(X[X <= 0.8], CP[X <= 0.8]))
    both = measured.with_flipped(True).with_scaled(True)
    assert (both.is_flipped, both.is_scaled) == (True, True)
    assert "chord of 0.8" in both.note and "flipped" in both.note
    np.testing.assert_allclose([both.x, both.cp], [measured.x / 0.8, -measured.cp])
    back = both.with_flipped(False).with_scaled(False)
    assert back.note == measured.note and back.x.max() == 0.8
    assert parse_measurement(text(610 * X, CP)).with_scaled(False).x.max() == 610 * 0.95


@pytest.mark.parametrize("dead", ["", "NaN", "-", "--", "#N/A", "-999", "99.99"])
@pytest.mark.parametrize(("header", "separator"), [("", ","), ("x;Cp", ";"), ("", " ")])
def test_dead_taps_are_counted_and_a_column_of_dashes_is_ignored(dead, header, separator):
    cells = [dead if k in (1, 5) else value for k, value in enumerate(CP)]
    measured = parse_measurement(text(X, cells, ["-"] * len(X), header=header, separator=separator))
    np.testing.assert_array_equal([measured.x, measured.cp], np.delete([X, CP], [1, 5], axis=1))
    assert "without 2 dead taps" in measured.note


@pytest.mark.parametrize(
    ("header", "separator"),
    [
        (",0.6,0.75", ","),
        ("Unnamed: 0,0.6,0.75", ","),
        ("x/c;0,6;0,75", ";"),
        ("\t0.6\t0.75", "\t"),
        ("0.6 0.75", " "),
        ("x/c M=0.6 M = 0.75", " "),
        ("x Mach 0.6 Mach 0.75", " "),
        ("Run 7, alpha 2\nx,Cp (M=0.6),Cp_M0.75", ","),
    ],
)
def test_a_column_for_each_mach_number(tmp_path, header, separator):
    second = ["-", *CP[1:]]
    content = text(X, FLOWS["subcritical"], second, header=header, separator=separator)
    source = InputFile.of(write(tmp_path / "taps.csv", content))
    slow, fast = read_measurements(source)
    assert (slow.label, fast.label, read_measurements(source)[0].label) == (
        "M∞ 0.6",
        "M∞ 0.75",
        "M∞ 0.6",
    )
    np.testing.assert_array_equal([slow.x, slow.cp], [X, FLOWS["subcritical"]])
    np.testing.assert_array_equal([fast.x, fast.cp], [X[1:], CP[1:]])
    assert "for M∞ 0.6, one of 2 columns" in read_measurements(source)[0].note


@pytest.mark.parametrize("header", ["x/c,Cpu,Cpl", "x,Cp_upper,Cp_lower", "x,Cp (top),Cp (bottom)"])
def test_a_column_for_each_surface_is_one_measurement(header):
    (measured,) = parse_measurements(text(SIDE, CP[8::-1], CP[10:], header=header))
    np.testing.assert_array_equal(measured.x, np.tile(SIDE, 2))
    np.testing.assert_array_equal(measured.cp, np.r_[CP[8::-1], CP[10:]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (text(X, CP, CP), "3 columns, and no header"),
        (text(X, [*CP[:4], "1.O", *CP[5:]]), "line 6"),
        (text(X, CP, header="x,Cp").replace(b".", b","), "line 2"),
    ],
    ids=range(3),
)
def test_an_unclear_table_is_explained(content, message):
    with pytest.raises(MsdError, match=message):
        parse_measurements(content)
