"""The names of sites stand beside their ids, and stay text."""

import csv

import sim
from tests.sim.days import small_day

NAME = "=1+1 </script><b>Mill</b>"


def test_a_name_is_in_each_file_and_is_never_markup_or_a_formula(tmp_path):
    day = small_day(["D-S:30"], {"S": {"name": NAME}}, depot={"name": "Harbour Terminal"})
    sim.run(day, effort=0.05).save(tmp_path, report=True)
    for page in ("report.html", "drivers.html"):
        text = (tmp_path / page).read_text("utf-8")
        assert "Harbour Terminal" in text
        assert "&lt;b&gt;Mill" in text
        assert "<b>Mill" not in text
    (row,) = csv.DictReader((tmp_path / "deliveries.csv").read_text("utf-8-sig").splitlines())
    assert row["station_name"] == f"'{NAME}"
