# A starter study. It runs as it is, on synthetic files that sunwind makes. Then put in your own:
#
#     sunwind check study.yaml      validates it, and says what would run
#     sunwind run study.yaml        writes results/starter/, with report.html
#
# Relative paths start at the folder that you run in.
name: starter  # the folder of the results
description: The data is synthetic.  # opens the report; a place for credits
seed: 1
# region: {lat: [50, 53], lon: [4, 8]}  # cuts every dataset

# Data is read once, checked, and stored as daily means. `variable` is rsds, rlds, sfcWind, psl or zg.
datasets:
  observed:
    variable: rsds
    path: results/demo/synthetic/rsds_observed.nc  # a file, a glob, a list or a Zarr store
  model:
    variable: rsds
    path: results/demo/synthetic/rsds_model.nc
  future:
    variable: rsds
    path: results/demo/synthetic/rsds_future.nc
    period: [2071, 2090]  # first and last year
  # A table of stations, and one of their id, lat and lon:
  # stations: {variable: rsds, path: ghi.csv, sites: stations.csv, units: MJ m-2 day-1}
  # A download, which needs a `region`:
  # satellite: {variable: rsds, source: {service: nasa-power}, period: [2001, 2020]}

# A task reads datasets by name. It makes the dataset `shortwave`, and `shortwave.later` for its `apply` entry.
radiation:
  shortwave:
    reference: observed
    model: model
    method: auto  # the one that is best on held-out years
    apply: {later: future}

# The other stages. Remove the `#` of those that you need.
# regrid:
#   fine: {source: shortwave, target: {resolution: 0.25}}
# synthesis:
#   many_years: {method: clearness, monthly_means: shortwave.later, members: 5}

# These need datasets of your own.
# regression:
#   blend: {reference: stations, predictors: [satellite_at_stations]}
# wind:
#   adjusted: {reference: observed_wind, model: model_wind, method: auto, apply: {later: future_wind}}
# energy:
#   farm: {wind: adjusted, apply: {later: adjusted.later}, turbine: IEA_Reference_3.4MW_130, hub_height: 110}
