# Runs when no study is given. The rule `synthetic_world` makes its files, so it needs no network.
name: demo
description: >-
  All data here is synthetic, with a known truth. The model's sky is too clear and too steady, and its longwave
  radiation 12 W m-2 too low. Its future has 5 % more shortwave and 15 W m-2 more longwave radiation.
  The stations' longwave radiation is 20 W m-2 plus 0.5, 0.3 and 0.1 times three models', plus noise of 5 W m-2.
  The model's wind is too strong, too steady and too alike between places, and weakens by 4 %.
  Its air is 2 K too cold, and warms by 3 K.
  The stations' sunshine follows the pressure above them.
  Three further models have winds that weaken until 2070, though one has them freshen in the east.
seed: 1
each:
  gcm: [alder, birch, cedar]
  scenario: [low, high]

datasets:
  rsds_observed: {variable: rsds, path: results/demo/synthetic/rsds_observed.nc}
  rsds_model: {variable: rsds, path: results/demo/synthetic/rsds_model.nc}
  rsds_future: {variable: rsds, path: results/demo/synthetic/rsds_future.nc}
  rlds_observed: {variable: rlds, path: results/demo/synthetic/rlds_observed.nc}
  rlds_model: {variable: rlds, path: results/demo/synthetic/rlds_model.nc}
  rlds_future: {variable: rlds, path: results/demo/synthetic/rlds_future.nc}
  rlds_stations: {variable: rlds, path: results/demo/synthetic/rlds_stations.nc}
  rlds_regular: {variable: rlds, path: results/demo/synthetic/rlds_regular.nc}
  rlds_rotated: {variable: rlds, path: results/demo/synthetic/rlds_rotated.nc}
  rlds_coarse: {variable: rlds, path: results/demo/synthetic/rlds_coarse.nc}
  wind_observed: {variable: sfcWind, path: results/demo/synthetic/wind_observed.nc}
  wind_model: {variable: sfcWind, path: results/demo/synthetic/wind_model.nc}
  wind_future: {variable: sfcWind, path: results/demo/synthetic/wind_future.nc}
  rsds_stations: {variable: rsds, path: results/demo/synthetic/rsds_stations.nc}
  tas_observed: {variable: tas, path: results/demo/synthetic/tas_observed.nc}
  tas_model: {variable: tas, path: results/demo/synthetic/tas_model.nc}
  tas_future: {variable: tas, path: results/demo/synthetic/tas_future.nc}
  measured_hours:
    variable: [rsds, tas]
    path: [results/demo/synthetic/rsds_hours.nc, results/demo/synthetic/tas_hours.nc]
    step: hour
    stamps: start
  psl: {variable: psl, path: results/demo/synthetic/psl.nc}
  past_{gcm}: {variable: sfcWind, path: "results/demo/synthetic/{gcm}_past.nc"}
  "{scenario}_{gcm}": {variable: sfcWind, path: "results/demo/synthetic/{gcm}_{scenario}.nc"}

regrid:  # three models on grids of their own, brought to the stations
  regular: {source: rlds_regular, target: rlds_stations, members: 20, compare: [bilinear]}
  rotated: {source: rlds_rotated, target: rlds_stations, members: 20, compare: [bilinear]}
  coarse: {source: rlds_coarse, target: rlds_stations, members: 20}

regression:
  blend:
    reference: rlds_stations
    predictors: [regular, rotated, coarse]
    compare: [naive, two_step]

radiation:
  shortwave:  # a no-leap model on a grid twice as fine as the observations
    reference: rsds_observed
    model: rsds_model
    apply: {future: rsds_future}
    compare: [BCsdb0, BCsdb1, empirical]
  longwave:  # a 360-day model on the observations' grid
    reference: rlds_observed
    model: rlds_model
    apply: {future: rlds_future}
    compare: [BCldb2, empirical]

wind:
  breeze:
    reference: wind_observed
    model: wind_model
    apply: {future: wind_future}
    covariance: sample  # twelve cells are too few for the default
    clusters: 3
    compare: [MV, copula]

temperature:
  warmth: {reference: tas_observed, model: tas_model, apply: {future: tas_future}}

hourly:  # this and `solar` carry on the label `future` by themselves
  hours: {daily: [shortwave, warmth], reference: measured_hours}

solar:
  parks: {weather: hours, capacity_mw: 10, degradation: 0.005}

energy:
  farms:
    wind: breeze
    apply: {future: breeze.future}
    shear: 0.2
    turbine: IEA_Reference_3.4MW_130
    hub_height: 110
    count: 10
    tariff: 0.05
  farm_{gcm}:
    wind: past_{gcm}
    apply: {"{scenario}": "{scenario}_{gcm}"}
    turbine: IEA_Reference_3.4MW_130
    hub_height: 110

synthesis:
  by_weather_type: {method: circulation, reference: rsds_stations, circulation: psl, types: 5, members: 5}
  from_monthly_means: {method: clearness, monthly_means: shortwave.future, members: 2}

portfolio:  # one model drives both plants; its synthetic sun and wind show no link, so the study says so
  hybrid: {plants: [parks, farms], grid_limit_mw: 450, same_weather: true}

ensemble:
  outlook: {of: ["farm_{gcm}"], horizons: [[2021, 2040], [2051, 2070]]}
