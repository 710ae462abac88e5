"""Sections from a bridge file. Expected values are closed forms and the AISC table."""

import pytest

from soffit_models.bridge import UserLimit, load_bridge
from soffit_models.bridge._steel_shapes import _w_shapes, welded_shape
from support.loadtests import greene
from support.structures import INCH


def profile(folder, section):
    edits = [('section = "W24x84"\nyield_strength = "50 ksi"', section)]
    return load_bridge(greene(folder, bridge=edits).with_name("bridge.toml")).structure.girder


def test_a_w_shape_is_found_however_it_is_typed(tmp_path):
    found = profile(tmp_path, 'section = "w 24 X 84"')
    assert (found.area[0], found.inertia[0]) == pytest.approx((24.7 * INCH**2, 2370 * INCH**4))


def test_every_w_shape_agrees_with_its_own_plates():
    """The table is rounded to three figures, and its fillets add a few percent."""
    assert len(_w_shapes()) > 200
    for name, shape in _w_shapes().items():
        web = (shape.web_thickness, shape.depth - 2 * shape.top_flange[1])
        plates = welded_shape(shape.top_flange, web, shape.bottom_flange)
        for key in ("area", "inertia", "plastic_modulus"):
            assert 0.99 < getattr(shape, key) / getattr(plates, key) < 1.05, name


def test_unequal_plates(tmp_path):
    plates = (
        'plates = { web_depth = "1 m", web_thickness = "10 mm", flange_width = "500 mm", '
        'flange_thickness = "40 mm", top_flange_width = "250 mm" }'
    )
    found = profile(tmp_path, plates)
    centroid = (0.02 * 0.02 + 0.01 * 0.54 + 0.01 * 1.06) / 0.04
    inertia = 0.01 / 12 + 0.03 * 0.04**2 / 12 + 0.02 * 0.39**2 + 0.01 * 0.13**2 + 0.01 * 0.65**2
    assert (found.centroid[0], found.inertia[0]) == pytest.approx((centroid, inertia))


def test_a_timber_girder_by_its_properties(tmp_path):
    properties = (
        'modulus = "12 GPa"\n'
        'properties = { material = "timber", depth = "0.8 m", area = "0.2 m^2", '
        'inertia = "0.0107 m^4", torsion_constant = "0.0033 m^4" }'
    )
    found = profile(tmp_path, properties)
    assert (found.modulus, found.shear_modulus, found.centroid[0]) == (12e9, 0.75e9, 0.4)


@pytest.mark.parametrize("rise", ["9 degF", "9 delta_degF", "5 degC"])
def test_a_change_of_temperature_has_no_offset(rise):
    limit = UserLimit(sensors=["T"], warning_high=rise, over="1 h")
    assert limit.bounds("degC") == {"warning_high": pytest.approx(5)}
