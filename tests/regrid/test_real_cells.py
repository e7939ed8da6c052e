import pytest

from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.regrid.validation import pooled_scores, validate

CASES = {
    "provence": {"variable": "sfcWind", "path": "provence/sfcWind_safran_2011-2021.nc"},
    "iberia": {"variable": "tas", "path": "iberia/CORDEX_Iberia_tas.nc"},
    "satellite": {
        "variable": "rsds",
        "path": "netherlands/satellite_radiation.csv.gz",
        "units": "MJ m-2 day-1",
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_held_out_cells(real_data, tmp_path, case):
    sites = {"sites": str(real_data / "netherlands/satellite_cells.csv")} if case == "satellite" else {}
    spec = Dataset(**CASES[case], **sites)
    scores = pooled_scores(
        validate(ingest(spec, [real_data / spec.path[0]], tmp_path)[spec.variable], compare=["bilinear"])
    )
    assert 0.92 <= scores["kriging"]["coverage"] <= 0.98
    assert scores["kriging"]["rmse"] <= 0.85 * scores["nearest"]["rmse"]
