import pytest

from bridgerel import InputError
from bridgerel.io.records import read_at2, read_folder

HEADER = "TITLE\nQuake, 1/1/2000, Site, {}\nACCELERATION IN UNITS OF G\nNPTS= {}, DT= .01 SEC\n"


def test_real_records_are_grouped_in_threes(public_data):
    motions = {motion.name: motion for motion in read_folder(public_data / "records")}
    assert len(motions) == 22
    assert {len(motion.acceleration) for motion in motions.values()} == {3}
    rinaldi = motions["Northridge-01, 1/17/1994, Rinaldi Receiving Sta"]
    assert abs(rinaldi.acceleration).max(axis=1) == pytest.approx([0.874, 0.472, 0.958], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "points", "dt"), [("NIS090", 4096, 0.01), ("elCentro", 1559, 0.02)]
)
def test_older_headers(public_data, name, points, dt):
    component = read_at2(public_data / "record-formats" / "at2" / f"{name}.AT2")
    assert (len(component.acceleration), component.dt) == (points, dt)


def test_a_velocity_is_refused(public_data):
    with pytest.raises(InputError, match="expected an acceleration"):
        read_at2(next((public_data / "record-formats" / "at2").glob("*.VT2")))


def test_components_of_unequal_length_are_joined_and_down_becomes_up(write):
    write("a.AT2", HEADER.format("DOWN", 2) + ".3 .1")
    write("b.at2", HEADER.format("90", 3) + ".1E+00-.2E+00 .1")
    (motion,) = read_folder(write("c.AT2", HEADER.format("180", 2) + ".4 .5").parent)
    assert motion.acceleration.tolist() == [[0.1, -0.2, 0.1], [0.4, 0.5, 0], [-0.3, -0.1, 0]]


@pytest.mark.parametrize(
    ("body", "message"), [(".1 .2", "says 3 points, but there are 2"), (".1 x .2", 'line 5: "x"')]
)
def test_a_damaged_record_is_refused(write, body, message):
    with pytest.raises(InputError, match=message):
        read_at2(write("a.AT2", HEADER.format("90", 3) + body))


def test_a_record_with_one_horizontal_component_is_refused(write):
    with pytest.raises(InputError, match="needs two horizontal"):
        read_folder(write("a.AT2", HEADER.format("90", 2) + ".1 .2").parent)
