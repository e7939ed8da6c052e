import re

import numpy as np
import xarray as xr

from sunwind.core.geometry.places import regular_grid
from sunwind.report.datasets import _mean_and_coverage
from sunwind.report.page import render
from sunwind.report.section import Section

HOSTILE = '"><script>alert(1)</script>{{ 7 * 7 }}'


def test_users_text_stays_text():
    section = Section(HOSTILE, HOSTILE, [HOSTILE], [HOSTILE])
    section.text(HOSTILE)
    section.table(HOSTILE, [HOSTILE], [[HOSTILE]])
    section.figure(HOSTILE, "")
    page = render(HOSTILE, HOSTILE, [vars(section)])
    assert "<script" not in page and page.count("{{ 7 * 7 }}") == page.count("&lt;script&gt;") > 10


def test_a_huge_study_keeps_its_findings_and_first_figures_under_ten_megabytes():
    sections = [Section(f"task{n}", "", ["It helped."]) for n in range(60)]
    for section in sections:
        for n in range(6):
            section.figure(f"figure {n}", "A" * 50_000)
    page = render("many", None, list(map(vars, sections)))
    assert 9e6 < len(page) < 1e7
    assert (
        page.count("It helped.")
        == page.count('alt="figure 2"')
        == len(re.findall("are left out", page))
        == 60
    )


def test_the_figures_of_a_dataset_count_gaps_members_and_heights():
    places = regular_grid(np.arange(20.0), np.arange(20.0))
    values = np.random.default_rng(0).random((2, 9, 3, 20, 20), dtype=np.float32)
    values[0, 2:4, 1, :3] = np.nan
    values[..., 19, 19] = np.nan
    data = xr.DataArray(values, places.coords, ("member", "time", "height", "lat", "lon"))
    mean, present = _mean_and_coverage(data, places)
    np.testing.assert_allclose(mean, data.mean(["member", "time", "height"]).values.ravel(), rtol=1e-5)
    np.testing.assert_allclose(present, data.count(["lat", "lon"]).mean(["member", "height"]))
