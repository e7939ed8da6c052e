# The smallest study that writes each kind of store. record.py makes its synthetic files.
name: pinned
seed: 1

datasets:
  sun_sites: {variable: rsds, path: data/sun_sites.nc}
  sun_grid: {variable: rsds, path: data/sun_grid.nc}
  sun_future: {variable: rsds, path: data/sun_future.nc}
  wind_sites: {variable: sfcWind, path: data/wind_sites.nc}
  wind_model: {variable: sfcWind, path: data/wind_model.nc}
  wind_future: {variable: sfcWind, path: data/wind_future.nc}
  pressure: {variable: psl, path: data/pressure.nc}

regrid:
  kriged: {source: sun_grid, target: sun_sites, members: 2, apply: {future: sun_future}}
  bilinear: {source: sun_grid, target: {resolution: 2}, method: bilinear}

regression:
  regressed: {reference: sun_sites, predictors: [kriged], apply: {future: [kriged.future]}}

radiation:
  parametric: {reference: sun_sites, model: kriged, apply: {future: kriged.future}}
  empirical: {reference: sun_sites, model: kriged, method: empirical, apply: {future: kriged.future}}

wind:
  clustered: {reference: wind_sites, model: wind_model, covariance: sample, clusters: 2, apply: {future: wind_future}}
  copula: {reference: wind_sites, model: wind_model, method: copula, apply: {future: wind_future}}

energy:
  farm: {wind: wind_sites, turbine: IEA_Reference_3.4MW_130, hub_height: 110, apply: {future: wind_future}}

synthesis:
  circulation: {method: circulation, reference: sun_sites, circulation: pressure, types: 2, apply: {again: pressure}}
  clearness: {method: clearness, reference: sun_sites, period: [2001, 2002], members: 2}
