import pytest

import sim
from tests.maps.support import GRID, WAYS, on_grid

BARRED, FERRY = [204, 121, 167], [0, 121, 140]
PAINTED = """(colour) => {
  const canvas = document.getElementById("roads");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return data.some((_, i) => i % 4 === 0 && colour.every((part, j) => data[i + j] === part));
}"""


@pytest.fixture
def page_of(open_page, tmp_path):
    def opened(*overrides, **changes):
        sim.run(on_grid(tmp_path, *overrides, **changes)).save(tmp_path / "out", report=True)
        return open_page(tmp_path / "out")

    return opened


def test_the_map_draws_what_is_barred_to_the_chosen_type_or_truck(page_of):
    light = "truck_types.light={compartments: [9], cost_per_hour: 60, weight_t: 5}"
    page = page_of(light, "depots.0.trucks={k: 1, light: 1}", way={"maxweight": "12"})
    assert page.evaluate(PAINTED, BARRED)
    page.locator("#barred-to").select_option("light")
    assert not page.evaluate(PAINTED, BARRED)
    page.locator("#inspect").select_option(label="D-k-1")
    page.wait_for_function("document.getElementById('barred-to').value === 'k'")
    assert page.evaluate(PAINTED, BARRED)


def test_the_map_draws_a_ferry(page_of):
    page = page_of(way={"route": "ferry", "hgv": "yes"})
    assert page.evaluate(PAINTED, FERRY)
    assert page.locator("#barred-to").count() == 0


def test_the_first_screen_names_the_limit_that_cuts_a_station_off(page_of):
    page = page_of(way={"maxheight": "3.2"}, grid=GRID, ways={key: WAYS[key] for key in (11, 12, 13)})
    assert (
        "way 12 has maxheight=3.2; a truck of at most 3.2 m high" in page.locator("#road-limits").inner_text()
    )
