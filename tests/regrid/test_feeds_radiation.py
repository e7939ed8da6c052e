import numpy as np

from running import snakemake
from sunwind.geometry.places import regular_grid
from sunwind.solar import insolation_climatology
from sunwind.stores import open_series
from sunwind.synthetic.weather import daily_axis, labelled


def test_a_regridded_dataset_feeds_radiation(tmp_path):
    time, random = daily_axis(2001, 2004, "noleap"), np.random.default_rng(0)
    weather = random.beta(3, 2, (len(time), 1))
    grids = {
        "model": (regular_grid([50, 51, 52], [5, 6, 7]), 0.75),
        "observed": (regular_grid([50.3, 51.4], [5.2, 6.6]), 0.6),
    }
    for name, (places, clearest) in grids.items():
        top = np.tile(insolation_climatology(places.lat), (4, 1))
        values = top * clearest * weather * random.uniform(0.9, 1, top.shape)
        labelled(values, "rsds", time, places).to_netcdf(tmp_path / f"{name}.nc")
    study = {
        "name": "chain",
        "datasets": {name: {"variable": "rsds", "path": f"{name}.nc"} for name in grids},
        "regrid": {"moved": {"source": "model", "target": "observed", "members": 2}},
        "radiation": {"corrected": {"model": "moved", "reference": "observed"}},
    }
    store = "results/chain/radiation/corrected/data.zarr"
    snakemake(tmp_path, store, study=study)
    corrected = open_series(tmp_path / store)
    moved = open_series(tmp_path / "results/chain/regrid/moved/data.zarr")
    observed = open_series(tmp_path / "results/chain/datasets/observed.zarr")
    assert corrected.shape == observed.shape
    assert moved.mean() > 1.2 * observed.mean()
    np.testing.assert_allclose(corrected.mean("time", skipna=False), observed.mean("time"), rtol=0.02)
