# What the release offers. Made by record.py; do not edit.
release: 16e50df
imports:
  sunwind: [load, InputError, __version__]
  sunwind.regrid: [fit, apply, validate]
  sunwind.regression: [fit, apply, validate]
  sunwind.radiation: [fit, apply, validate]
  sunwind.wind: [fit, apply, validate]
  sunwind.energy: [fit, apply, assess]
  sunwind.synthesis: [circulation, clearness]
  sunwind.synthesis.circulation: [fit, apply, validate, read_catalogue]
  sunwind.synthesis.clearness: [fit, apply, validate, read_means]
  sunwind.installation: [SNAKEFILE]
  sunwind.preflight: [check_command_line]
signatures:
  sunwind.load: {source: <required>, variable: <required>, '**keys': null}
  sunwind.regrid.fit: {source: <required>, method: kriging, covariance: matern, smoothness: null, nugget: false,
    transform: null, train: null}
  sunwind.regrid.apply: {fit: <required>, data: <required>, target: <required>, members: 0, seed: 0, task: '', max_distance: null}
  sunwind.regrid.validate:
    source: <required>
    method: kriging
    compare: []
    '**options': null
  sunwind.regression.fit: {reference: <required>, predictors: <required>, method: joint, train: null, months: null,
    harmonics: 0, errors: independent, seed: 0, task: ''}
  sunwind.regression.apply: {fit: <required>, predictors: <required>}
  sunwind.regression.validate:
    reference: <required>
    predictors: <required>
    method: joint
    compare: []
    train: null
    months: null
    harmonics: 0
    errors: independent
    seed: 0
    task: ''
  sunwind.radiation.fit: {reference: <required>, model: <required>, method: null, train: null, clear_sky: null}
  sunwind.radiation.apply: {fit: <required>, data: <required>, baseline: null}
  sunwind.radiation.validate:
    reference: <required>
    model: <required>
    method: null
    compare: []
    train: null
    clear_sky: null
  sunwind.wind.fit: {reference: <required>, model: <required>, method: TC, train: null, '**options': null}
  sunwind.wind.apply: {fit: <required>, data: <required>, baseline: null}
  sunwind.wind.validate:
    reference: <required>
    model: <required>
    method: TC
    compare: []
    train: null
    '**options': null
  sunwind.energy.fit:
    wind: <required>
    turbine: null
    hub_height: null
    shear: 0.14285714285714285
    spread: [0.2, 0.1]
    count: null
    spacing: null
    farms: null
    rotor_diameter: null
    cut_out: null
  sunwind.energy.apply: {fit: <required>, wind: <required>, losses: 0, tariff: 0.05}
  sunwind.energy.assess: {fit: <required>, wind: <required>, futures: null, losses: 0, tariff: 0.05, seed: 0, task: ''}
  sunwind.synthesis.circulation.fit: {reference: <required>, circulation: <required>, types: 9, harmonics: 4, estimator: normal_scores,
    train: null, seed: 0}
  sunwind.synthesis.circulation.apply: {fit: <required>, data: null, baseline: null, period: null, sequence: null,
    members: 1, seed: 0, task: ''}
  sunwind.synthesis.circulation.validate: {reference: <required>, circulation: <required>, types: 9, harmonics: 4,
    estimator: normal_scores, train: null, seed: 0}
  sunwind.synthesis.circulation.read_catalogue: {path: <required>, column: null}
  sunwind.synthesis.clearness.fit: {monthly_means: null, reference: null, spread: null, formulas: published, library: built_in,
    train: null, seed: 0}
  sunwind.synthesis.clearness.apply: {fit: <required>, period: null, members: 1, seed: 0, task: ''}
  sunwind.synthesis.clearness.validate: {fit: <required>, result: <required>, reference: null}
  sunwind.synthesis.clearness.read_means: {path: <required>, units: null}
  sunwind.preflight.check_command_line: {arguments: <required>}
flags: [-h, --help, --version]
verbs:
  init: [-h, --help, --demo]
  check: [-h, --help]
  run: [-h, --help]
  export: [-h, --help, --variable, --force]
rules: [all, datasets_summary, default, download, download_dataset, energy, energy_apply, energy_fit, energy_summary,
  gather, ingest, ingest_dataset, radiation, radiation_apply, radiation_fit, radiation_summary, radiation_validate,
  regression, regression_apply, regression_fit, regression_summary, regression_validate, regrid, regrid_apply, regrid_fit,
  regrid_summary, regrid_validate, report, synthesis, synthesis_apply, synthesis_csv, synthesis_fit, synthesis_summary,
  synthetic_world, wind, wind_apply, wind_fit, wind_summary, wind_validate]
keys:
  name:
    default: <required>
    types: [string]
  description:
    default: null
    types: ['null', string]
  seed:
    default: 0
    types: [integer]
  region:
    default: null
    types: ['null', object]
  region.lat:
    default: <required>
    types: [array]
  region.lon:
    default: <required>
    types: [array]
  mirror:
    default: null
    types: ['null', string]
  execution:
    default: null
    types: [object]
  execution.tiles:
    default: 1
    types: [integer]
  execution.scheduler:
    default: null
    types: ['null', string]
  each:
    default: null
    types: [object]
  datasets:
    default: null
    types: [object]
  datasets.*.path:
    default: null
    types: [array, 'null', string]
  datasets.*.url:
    default: null
    types: [array, 'null', string]
  datasets.*.sha256:
    default: null
    types: [array, 'null', string]
  datasets.*.source:
    default: null
    types: ['null', object]
  datasets.*.source[cmip6].service:
    default: <required>
    types: [string]
    choices: [cmip6]
  datasets.*.source[cmip6].source_id:
    default: <required>
    types: [string]
  datasets.*.source[cmip6].experiment_id:
    default: [historical]
    types: [array, string]
  datasets.*.source[cmip6].member_id:
    default: r1i1p1f1
    types: [string]
  datasets.*.source[cmip6].table_id:
    default: day
    types: [string]
  datasets.*.source[cmip6].grid_label:
    default: null
    types: ['null', string]
  datasets.*.source[cmip6].version:
    default: null
    types: ['null', string]
  datasets.*.source[cmip6].base_url:
    default: https://storage.googleapis.com
    types: [string]
  datasets.*.source[cmip6].catalog_url:
    default: null
    types: ['null', string]
  datasets.*.source[na-cordex].service:
    default: <required>
    types: [string]
    choices: [na-cordex]
  datasets.*.source[na-cordex].member_id:
    default: null
    types: ['null', string]
  datasets.*.source[na-cordex].scenario:
    default: hist
    types: [string]
  datasets.*.source[na-cordex].grid:
    default: NAM-22i
    types: [string]
  datasets.*.source[na-cordex].bias_correction:
    default: raw
    types: [string]
  datasets.*.source[na-cordex].base_url:
    default: https://ncar-na-cordex.s3.us-west-2.amazonaws.com
    types: [string]
  datasets.*.source[na-cordex].catalog_url:
    default: null
    types: ['null', string]
  datasets.*.source[esgf].service:
    default: <required>
    types: [string]
    choices: [esgf]
  datasets.*.source[esgf].domain:
    default: <required>
    types: [string]
  datasets.*.source[esgf].driving_model:
    default: <required>
    types: [string]
  datasets.*.source[esgf].rcm_name:
    default: <required>
    types: [string]
  datasets.*.source[esgf].experiment:
    default: [historical]
    types: [array, string]
  datasets.*.source[esgf].ensemble:
    default: null
    types: ['null', string]
  datasets.*.source[esgf].rcm_version:
    default: null
    types: ['null', string]
  datasets.*.source[esgf].base_url:
    default: ['https://esgf-data.dkrz.de/esg-search', 'https://esgf.ceda.ac.uk/esg-search', 'https://esgf-node.ipsl.upmc.fr/esg-search']
    types: [array, string]
  datasets.*.source[nasa-power].service:
    default: <required>
    types: [string]
    choices: [nasa-power]
  datasets.*.source[nasa-power].margin:
    default: 0
    types: [number]
  datasets.*.source[nasa-power].base_url:
    default: https://power.larc.nasa.gov/api
    types: [string]
  datasets.*.source[nsrdb].service:
    default: <required>
    types: [string]
    choices: [nsrdb]
  datasets.*.source[nsrdb].product:
    default: nsrdb-GOES-aggregated-v4-0-0
    types: [string]
  datasets.*.source[nsrdb].interval:
    default: 60
    types: [integer]
    choices: [5, 10, 15, 30, 60]
  datasets.*.source[nsrdb].base_url:
    default: https://developer.nlr.gov/api/nsrdb/v2/solar
    types: [string]
  datasets.*.source[era5].service:
    default: <required>
    types: [string]
    choices: [era5]
  datasets.*.source[era5].base_url:
    default: https://cds.climate.copernicus.eu/api
    types: [string]
  datasets.*.source[ncep].service:
    default: <required>
    types: [string]
    choices: [ncep]
  datasets.*.source[ncep].base_url:
    default: https://downloads.psl.noaa.gov/Datasets/ncep.reanalysis/Dailies
    types: [string]
  datasets.*.source[w5e5].service:
    default: <required>
    types: [string]
    choices: [w5e5]
  datasets.*.source[w5e5].base_url:
    default: https://files.isimip.org
    types: [string]
  datasets.*.source[knmi].service:
    default: <required>
    types: [string]
    choices: [knmi]
  datasets.*.source[knmi].stations:
    default: null
    types: [array, 'null', string]
  datasets.*.source[knmi].base_url:
    default: https://cdn.knmi.nl/knmi/map/page/klimatologie/gegevens/daggegevens
    types: [string]
  datasets.*.source[zarr].service:
    default: <required>
    types: [string]
    choices: [zarr]
  datasets.*.source[zarr].url:
    default: <required>
    types: [string]
  datasets.*.source[zarr].base_url:
    default: null
    types: ['null', string]
  datasets.*.source[template].service:
    default: <required>
    types: [string]
    choices: [template]
  datasets.*.source[template].url:
    default: <required>
    types: [string]
  datasets.*.source[template].base_url:
    default: null
    types: ['null', string]
  datasets.*.source[template].stations:
    default: null
    types: [array, 'null', string]
  datasets.*.variable:
    default: <required>
    types: [string]
  datasets.*.field:
    default: null
    types: [array, 'null', object, string]
  datasets.*.sites:
    default: null
    types: ['null', string]
  datasets.*.select:
    default: {}
    types: [object]
  datasets.*.stamps:
    default: null
    types: ['null', string]
    choices: [start, middle, end, running]
  datasets.*.units:
    default: null
    types: ['null', string]
  datasets.*.period:
    default: null
    types: [array, 'null']
  datasets.*.region:
    default: null
    types: ['null', object]
  datasets.*.region.lat:
    default: <required>
    types: [array]
  datasets.*.region.lon:
    default: <required>
    types: [array]
  datasets.*.height:
    default: null
    types: ['null', number]
  datasets.*.utc_offset:
    default: 0
    types: [number]
  datasets.*.keep_spread:
    default: false
    types: [boolean]
  datasets.*.time_zone:
    default: null
    types: ['null', number, string]
  datasets.*.date_order:
    default: null
    types: ['null', string]
    choices: [DMY, MDY, YMD]
  datasets.*.decimal:
    default: null
    types: ['null', string]
    choices: [., ',']
  regrid:
    default: null
    types: [object]
  regrid.*.source:
    default: <required>
    types: [string]
  regrid.*.target:
    default: <required>
    types: [object, string]
  regrid.*.target.resolution:
    default: null
    types: ['null', number]
  regrid.*.target.region:
    default: null
    types: ['null', object]
  regrid.*.target.region.lat:
    default: <required>
    types: [array]
  regrid.*.target.region.lon:
    default: <required>
    types: [array]
  regrid.*.target.sites:
    default: null
    types: ['null', string]
  regrid.*.method:
    default: kriging
    types: [string]
    choices: [kriging, bilinear, nearest, conservative]
  regrid.*.members:
    default: 0
    types: [integer]
  regrid.*.covariance:
    default: matern
    types: [string]
    choices: [matern, exponential]
  regrid.*.smoothness:
    default: null
    types: ['null', number]
  regrid.*.nugget:
    default: false
    types: [boolean]
  regrid.*.transform:
    default: null
    types: [boolean, 'null']
  regrid.*.max_distance:
    default: null
    types: ['null', number]
  regrid.*.train:
    default: null
    types: [array, 'null']
  regrid.*.apply:
    default: null
    types: [object]
  regrid.*.compare:
    default: null
    types: [array, string]
    choices: [kriging, bilinear, nearest, conservative]
  regression:
    default: null
    types: [object]
  regression.*.reference:
    default: <required>
    types: [string]
  regression.*.predictors:
    default: <required>
    types: [array, string]
  regression.*.method:
    default: joint
    types: [string]
    choices: [joint, naive, two_step]
  regression.*.months:
    default: null
    types: [array, integer, 'null']
  regression.*.harmonics:
    default: 0
    types: [integer]
  regression.*.errors:
    default: independent
    types: [string]
    choices: [independent, ar1, ma1]
  regression.*.train:
    default: null
    types: [array, 'null']
  regression.*.apply:
    default: null
    types: [object]
  regression.*.compare:
    default: null
    types: [array, string]
    choices: [joint, naive, two_step]
  radiation:
    default: null
    types: [object]
  radiation.*.reference:
    default: <required>
    types: [string]
  radiation.*.model:
    default: <required>
    types: [string]
  radiation.*.method:
    default: null
    types: ['null', string]
    choices: [BCsdb0, BCsdb1, BCsdb2, BCsda0, BCsda1, BCsda2, BCsmb0, BCsmb1, BCsmb2, BCsma0, BCsma1, BCsma2, BCldb0,
      BCldb1, BCldb2, BClda0, BClda1, BClda2, BClmb0, BClmb1, BClmb2, BClma0, BClma1, BClma2, empirical]
  radiation.*.train:
    default: null
    types: [array, 'null']
  radiation.*.apply:
    default: null
    types: [object]
  radiation.*.preserve_trend:
    default: true
    types: [boolean]
  radiation.*.compare:
    default: null
    types: [array, string]
    choices: [BCsdb0, BCsdb1, BCsdb2, BCsda0, BCsda1, BCsda2, BCsmb0, BCsmb1, BCsmb2, BCsma0, BCsma1, BCsma2, BCldb0,
      BCldb1, BCldb2, BClda0, BClda1, BClda2, BClmb0, BClmb1, BClmb2, BClma0, BClma1, BClma2, empirical]
  radiation.*.clear_sky:
    default: null
    types: ['null', string]
  wind:
    default: null
    types: [object]
  wind.*.reference:
    default: <required>
    types: [string]
  wind.*.model:
    default: <required>
    types: [string]
  wind.*.method:
    default: TC
    types: [string]
    choices: [M, MV, MC, MN, T1, TC, copula]
  wind.*.covariance:
    default: nonstationary
    types: [string]
    choices: [nonstationary, matern, sample]
  wind.*.transport:
    default: symmetric
    types: [string]
    choices: [symmetric, cholesky]
  wind.*.clusters:
    default: 20
    types: [integer]
  wind.*.train:
    default: null
    types: [array, 'null']
  wind.*.apply:
    default: null
    types: [object]
  wind.*.preserve_trend:
    default: true
    types: [boolean]
  wind.*.compare:
    default: null
    types: [array, string]
    choices: [M, MV, MC, MN, T1, TC, copula]
  energy:
    default: null
    types: [object]
  energy.*.wind:
    default: <required>
    types: [string]
  energy.*.apply:
    default: null
    types: [object]
  energy.*.shear:
    default: 0.14285714285714285
    types: [number, string]
  energy.*.spread:
    default: [0.2, 0.1]
    types: [array, string]
  energy.*.turbine:
    default: null
    types: ['null', string]
  energy.*.hub_height:
    default: null
    types: ['null', number]
  energy.*.count:
    default: null
    types: [integer, 'null']
  energy.*.spacing:
    default: null
    types: ['null', number]
  energy.*.farms:
    default: null
    types: ['null', string]
  energy.*.rotor_diameter:
    default: null
    types: ['null', number]
  energy.*.cut_out:
    default: null
    types: ['null', number]
  energy.*.losses:
    default: 0
    types: [number]
  energy.*.tariff:
    default: 0.05
    types: [number]
  synthesis:
    default: null
    types: [object]
  synthesis.*.method:
    default: <required>
    types: [string]
    choices: [circulation, clearness]
  synthesis.*.members:
    default: 1
    types: [integer]
  synthesis.*.period:
    default: null
    types: [array, 'null']
  synthesis.*.csv:
    default: true
    types: [boolean]
  synthesis.*.reference:
    default: null
    types: ['null', string]
  synthesis.*.train:
    default: null
    types: [array, 'null']
  synthesis.*.circulation:
    default: null
    types: ['null', string]
  synthesis.*.catalogue:
    default: null
    types: ['null', string]
  synthesis.*.catalogue_column:
    default: null
    types: ['null', string]
  synthesis.*.types:
    default: 9
    types: [integer]
  synthesis.*.harmonics:
    default: 4
    types: [integer]
  synthesis.*.estimator:
    default: normal_scores
    types: [string]
    choices: [normal_scores, indicators]
  synthesis.*.sequence:
    default: null
    types: ['null', string]
    choices: [observed, markov]
  synthesis.*.apply:
    default: null
    types: [object]
  synthesis.*.model:
    default: null
    types: ['null', string]
  synthesis.*.monthly_means:
    default: null
    types: ['null', string]
  synthesis.*.units:
    default: null
    types: ['null', string]
  synthesis.*.spread:
    default: null
    types: ['null', number]
  synthesis.*.formulas:
    default: published
    types: [string]
    choices: [published, refitted]
  synthesis.*.library:
    default: [built_in]
    types: [array, string]
paths: [datasets/pressure.zarr, datasets/sun_future.zarr, datasets/sun_grid.zarr, datasets/sun_sites.zarr, datasets/wind_future.zarr,
  datasets/wind_model.zarr, datasets/wind_sites.zarr, energy/farm/data.zarr, energy/farm/energy.csv, energy/farm/fit.zarr,
  energy/farm/future.zarr, energy/farm/metrics.json, logs, radiation/empirical/data.zarr, radiation/empirical/fit.zarr,
  radiation/empirical/future.zarr, radiation/empirical/metrics.json, radiation/parametric/data.zarr, radiation/parametric/fit.zarr,
  radiation/parametric/future.zarr, radiation/parametric/metrics.json, regression/regressed/data.zarr, regression/regressed/fit.zarr,
  regression/regressed/future.zarr, regression/regressed/metrics.json, regrid/bilinear/data.zarr, regrid/bilinear/fit.zarr,
  regrid/bilinear/metrics.json, regrid/kriged/data.zarr, regrid/kriged/fit.zarr, regrid/kriged/future.zarr, regrid/kriged/metrics.json,
  report.html, synthesis/circulation/again.csv, synthesis/circulation/again.zarr, synthesis/circulation/data.csv,
  synthesis/circulation/data.zarr, synthesis/circulation/fit.zarr, synthesis/circulation/metrics.json, synthesis/clearness/data.csv,
  synthesis/clearness/data.zarr, synthesis/clearness/fit.zarr, synthesis/clearness/metrics.json, wind/clustered/data.zarr,
  wind/clustered/fit.zarr, wind/clustered/future.zarr, wind/clustered/metrics.json, wind/copula/data.zarr, wind/copula/fit.zarr,
  wind/copula/future.zarr, wind/copula/metrics.json]
variables:
  datasets/pressure.zarr: {lat: (lat) degrees_north, lon: (lon) degrees_east, psl: '(time, lat, lon) Pa', time: (time)}
  datasets/sun_future.zarr: {lat: (lat) degrees_north, lon: (lon) degrees_east, rsds: '(time, lat, lon) W m-2',
    time: (time)}
  datasets/sun_grid.zarr: {lat: (lat) degrees_north, lon: (lon) degrees_east, rsds: '(time, lat, lon) W m-2', time: (time)}
  datasets/sun_sites.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W m-2', site: (site),
    time: (time)}
  datasets/wind_future.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time,
      site) m s-1', site: (site), time: (time)}
  datasets/wind_model.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time,
      site) m s-1', site: (site), time: (time)}
  datasets/wind_sites.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time,
      site) m s-1', site: (site), time: (time)}
  energy/farm/data.zarr: {hub_wind: '(time, site) m s-1', lat: (site) degrees_north, lon: (site) degrees_east, power: '(time,
      site) kW', revenue: '(time, site) day-1', site: (site), time: (time)}
  energy/farm/fit.zarr: {capacity: (site) kW, count: (site) 1, curve: (site) 1, curve_power: '(turbine, point) kW',
    curve_speed: '(turbine, point) m s-1', hub_height: (site) m, lat: (site) degrees_north, lon: (site) degrees_east,
    shear: (site) 1, shear_r2: (site) 1, shear_residual_sd: (site) 1, shear_se: (site) 1, shear_source: (site) 1,
    site: (site), spread_floor: (site) m s-1, spread_share: (site) 1, turbine: (turbine)}
  energy/farm/future.zarr: {hub_wind: '(time, site) m s-1', lat: (site) degrees_north, lon: (site) degrees_east,
    power: '(time, site) kW', revenue: '(time, site) day-1', site: (site), time: (time)}
  radiation/empirical/data.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W m-2',
    site: (site), time: (time)}
  radiation/empirical/fit.zarr: {day: (day), knot: (knot), lat: (site) degrees_north, limit: '(day, site) W m-2',
    lon: (site) degrees_east, model_bound: '(day, site) W m-2', model_quantile: '(knot, probability, site) 1', probability: (probability),
    site: (site), target_bound: '(day, site) W m-2', target_quantile: '(knot, probability, site) 1'}
  radiation/empirical/future.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W m-2',
    site: (site), time: (time)}
  radiation/parametric/data.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W m-2',
    site: (site), time: (time)}
  radiation/parametric/fit.zarr: {day: (day), lat: (site) degrees_north, limit: '(day, site) W m-2', lon: (site)
      degrees_east, model_bound: '(day, site) W m-2', model_mean: '(day, site) W m-2', model_variance: '(day, site)
      W2 m-4', site: (site), target_bound: '(day, site) W m-2', target_mean: '(day, site) W m-2', target_variance: '(day,
      site) W2 m-4'}
  radiation/parametric/future.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W
      m-2', site: (site), time: (time)}
  regression/regressed/data.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W m-2',
    rsds_lower: '(time, site) W m-2', rsds_upper: '(time, site) W m-2', site: (site), time: (time)}
  regression/regressed/fit.zarr: {coefficient: '(quantile, group, term, site)', days: '(group, site)', degrees_of_freedom: '(group,
      site)', error_variance: '(group, site)', eta: '(group, site)', group: (group), inflation: '(group, site)',
    kriging_weight: '(group, predictor, site)', lat: (site) degrees_north, location: '(group, term, site)', lon: (site)
      degrees_east, other_term: (other_term), predictor: (predictor), quantile: (quantile), scale_matrix: '(group,
      term, other_term, site)', site: (site), term: (term)}
  regression/regressed/future.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, rsds: '(time, site) W
      m-2', rsds_lower: '(time, site) W m-2', rsds_upper: '(time, site) W m-2', site: (site), time: (time)}
  regrid/bilinear/data.zarr: {lat: (lat) degrees_north, lon: (lon) degrees_east, rsds: '(time, lat, lon) W m-2',
    time: (time)}
  regrid/bilinear/fit.zarr: {has_data: '(lat, lon)', lat: (lat) degrees_north, lon: (lon) degrees_east}
  regrid/kriged/data.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, member: (member) 1, rsds: '(time,
      site) W m-2', rsds_daily_sd: '(time, site) W m-2', rsds_draws: '(member, time, site) W m-2', rsds_sd: '(time,
      site) W m-2', site: (site), time: (time)}
  regrid/kriged/fit.zarr: {field: (field), has_data: '(lat, lon)', lat: (lat) degrees_north, lon: (lon) degrees_east,
    mean_field: '(month, lat, lon)', month: (month), nugget: '(field, month) 1', range: '(field, month) km', sill: '(field,
      month)', smoothness: '(field, month) 1', threshold: (month)}
  regrid/kriged/future.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, member: (member) 1, rsds: '(time,
      site) W m-2', rsds_daily_sd: '(time, site) W m-2', rsds_draws: '(member, time, site) W m-2', rsds_sd: '(time,
      site) W m-2', site: (site), time: (time)}
  synthesis/circulation/again.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, member: (member) 1, rsds: '(member,
      time, site) W m-2', site: (site), time: (time)}
  synthesis/circulation/data.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, member: (member) 1, rsds: '(member,
      time, site) W m-2', site: (site), time: (time)}
  synthesis/circulation/fit.zarr: {bounds: '(end, point)', cell: (point), centre: '(half, type, node)', frequency: '(half,
      type)', half: (half), lat: (site) degrees_north, lon: (site) degrees_east, mean: '(term, point)', memory: '(half,
      type_or_any, from_point, point)', node_lat: (node), node_lon: (node), node_weight: (node), quantiles: '(half,
      type_or_any, point, level)', root: '(half, type_or_any, from_point, point)', sequence: (time), site: (site),
    slow_share: (half), time: (time), transition: '(half, type_or_any, type)', type: (type), types: (types), variance: '(term,
      point)', within_types: '(half, types)'}
  synthesis/clearness/data.zarr: {lat: (site) degrees_north, lon: (site) degrees_east, member: (member) 1, rsds: '(member,
      time, site) W m-2', site: (site), time: (time)}
  synthesis/clearness/fit.zarr: {cell: (point), class_high: (class), class_low: (class), class_upper: (class), clearness: '(month,
      point)', constant: (constant), constants: '(scale, constant)', daily_root: '(point, stream)', degree: (degree),
    distance: (pair) km, estimator: (estimator), expected_pcc: '(scale, point, other_point)', goodness: '(source,
      response, measure)', indicator: (indicator), indicator_r2: '(scale, estimator, degree, indicator)', indicators: '(indicator,
      pair)', lat: (site) degrees_north, lon: (site) degrees_east, measure: (measure), monthly_root: '(point, stream)',
    observed: '(scale, estimator, pair)', pair_cell: '(end, pair)', response: (response), scale: (scale), site: (site),
    source: (source), stepwise_added: '(scale, estimator, degree, step)', stepwise_r2: '(scale, estimator, degree,
      step)', transition: '(class, from_state, state)'}
  wind/clustered/data.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time,
      site) m s-1', site: (site), time: (time)}
  wind/clustered/fit.zarr: {cell: (point), correlation: '(from_point, point)', fitted: '(month, point)', gain: (point),
    height: () m, highest: (point), lat: (site) degrees_north, lon: (site) degrees_east, map: '(season, from_point,
      point)', model_ar: '(lag, point)', model_cluster: (point), model_cycle: '(term, point)', model_lambda: (point),
    model_sd: (point), model_trend: (point), reference_ar: '(lag, point)', reference_cluster: (point), reference_cycle: '(term,
      point)', reference_lambda: (point), reference_sd: (point), reference_trend: (point), site: (site)}
  wind/clustered/future.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time,
      site) m s-1', site: (site), time: (time)}
  wind/copula/data.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time, site)
      m s-1', site: (site), time: (time)}
  wind/copula/fit.zarr: {cell: (point), correlation: '(from_point, point)', fitted: '(month, point)', height: ()
      m, highest: (point), lat: (site) degrees_north, lon: (site) degrees_east, map: '(season, from_point, point)',
    model_quantile: '(knot, level, point)', moved_levels: '(level, point)', reference_quantile: '(knot, level, point)',
    site: (site)}
  wind/copula/future.zarr: {height: () m, lat: (site) degrees_north, lon: (site) degrees_east, sfcWind: '(time,
      site) m s-1', site: (site), time: (time)}
metrics:
  energy/farm/metrics.json: [capacity_mw, count, draws, losses, places.0.capacity_mw, places.0.count, places.0.hub_height,
    places.0.lat, places.0.lon, places.0.periods.data.capacity_factor, places.0.periods.data.hub_wind, places.0.periods.data.p50_mwh,
    places.0.periods.data.p90_mwh, places.0.periods.data.revenue, places.0.periods.data.sd_shear_mwh, places.0.periods.data.sd_years_mwh,
    places.0.periods.data.years, places.0.periods.future.capacity_factor, places.0.periods.future.change_mwh, places.0.periods.future.change_percent,
    places.0.periods.future.change_revenue, places.0.periods.future.change_sd_shear_mwh, places.0.periods.future.change_sd_shear_revenue,
    places.0.periods.future.change_sd_years_mwh, places.0.periods.future.change_sd_years_revenue, places.0.periods.future.hub_wind,
    places.0.periods.future.p50_mwh, places.0.periods.future.p90_mwh, places.0.periods.future.revenue, places.0.periods.future.sd_shear_mwh,
    places.0.periods.future.sd_years_mwh, places.0.periods.future.years, places.0.place, places.0.shear, places.0.turbine,
    places_counted, shear.shear, tariff, total.data.capacity_factor, total.data.hub_wind, total.data.p50_mwh, total.data.p90_mwh,
    total.data.revenue, total.data.sd_shear_mwh, total.data.sd_years_mwh, total.data.years, total.future.capacity_factor,
    total.future.change_mwh, total.future.change_percent, total.future.change_revenue, total.future.change_sd_shear_mwh,
    total.future.change_sd_shear_revenue, total.future.change_sd_years_mwh, total.future.change_sd_years_revenue,
    total.future.hub_wind, total.future.p50_mwh, total.future.p90_mwh, total.future.revenue, total.future.sd_shear_mwh,
    total.future.sd_years_mwh, total.future.years, variable, warnings]
  radiation/empirical/metrics.json: [best, change.future.corrected, change.future.model, change.future.preserve_trend,
    change.future.units, cross_validation.empirical.daily.ks, cross_validation.empirical.daily.ks_p, cross_validation.empirical.daily.ks_rejected,
    cross_validation.empirical.daily.kuiper, cross_validation.empirical.daily.kuiper_p, cross_validation.empirical.daily.kuiper_rejected,
    cross_validation.empirical.daily.maximum_bias, cross_validation.empirical.daily.maximum_error, cross_validation.empirical.daily.mean_bias,
    cross_validation.empirical.daily.mean_error, cross_validation.empirical.daily.sd_bias, cross_validation.empirical.daily.sd_error,
    cross_validation.empirical.daily.skewness_bias, cross_validation.empirical.daily.skewness_error, cross_validation.empirical.monthly.ks,
    cross_validation.empirical.monthly.ks_p, cross_validation.empirical.monthly.ks_rejected, cross_validation.empirical.monthly.kuiper,
    cross_validation.empirical.monthly.kuiper_p, cross_validation.empirical.monthly.kuiper_rejected, cross_validation.empirical.monthly.maximum_bias,
    cross_validation.empirical.monthly.maximum_error, cross_validation.empirical.monthly.mean_bias, cross_validation.empirical.monthly.mean_error,
    cross_validation.empirical.monthly.sd_bias, cross_validation.empirical.monthly.sd_error, cross_validation.empirical.monthly.skewness_bias,
    cross_validation.empirical.monthly.skewness_error, cross_validation.raw.daily.ks, cross_validation.raw.daily.ks_p,
    cross_validation.raw.daily.ks_rejected, cross_validation.raw.daily.kuiper, cross_validation.raw.daily.kuiper_p,
    cross_validation.raw.daily.kuiper_rejected, cross_validation.raw.daily.maximum_bias, cross_validation.raw.daily.maximum_error,
    cross_validation.raw.daily.mean_bias, cross_validation.raw.daily.mean_error, cross_validation.raw.daily.sd_bias,
    cross_validation.raw.daily.sd_error, cross_validation.raw.daily.skewness_bias, cross_validation.raw.daily.skewness_error,
    cross_validation.raw.monthly.ks, cross_validation.raw.monthly.ks_p, cross_validation.raw.monthly.ks_rejected,
    cross_validation.raw.monthly.kuiper, cross_validation.raw.monthly.kuiper_p, cross_validation.raw.monthly.kuiper_rejected,
    cross_validation.raw.monthly.maximum_bias, cross_validation.raw.monthly.maximum_error, cross_validation.raw.monthly.mean_bias,
    cross_validation.raw.monthly.mean_error, cross_validation.raw.monthly.sd_bias, cross_validation.raw.monthly.sd_error,
    cross_validation.raw.monthly.skewness_bias, cross_validation.raw.monthly.skewness_error, cross_validation.sampling.daily.ks,
    cross_validation.sampling.daily.ks_p, cross_validation.sampling.daily.ks_rejected, cross_validation.sampling.daily.kuiper,
    cross_validation.sampling.daily.kuiper_p, cross_validation.sampling.daily.kuiper_rejected, cross_validation.sampling.daily.maximum_bias,
    cross_validation.sampling.daily.maximum_error, cross_validation.sampling.daily.mean_bias, cross_validation.sampling.daily.mean_error,
    cross_validation.sampling.daily.sd_bias, cross_validation.sampling.daily.sd_error, cross_validation.sampling.daily.skewness_bias,
    cross_validation.sampling.daily.skewness_error, cross_validation.sampling.monthly.ks, cross_validation.sampling.monthly.ks_p,
    cross_validation.sampling.monthly.ks_rejected, cross_validation.sampling.monthly.kuiper, cross_validation.sampling.monthly.kuiper_p,
    cross_validation.sampling.monthly.kuiper_rejected, cross_validation.sampling.monthly.maximum_bias, cross_validation.sampling.monthly.maximum_error,
    cross_validation.sampling.monthly.mean_bias, cross_validation.sampling.monthly.mean_error, cross_validation.sampling.monthly.sd_bias,
    cross_validation.sampling.monthly.sd_error, cross_validation.sampling.monthly.skewness_bias, cross_validation.sampling.monthly.skewness_error,
    method, train, variable, warnings]
  radiation/parametric/metrics.json: [best, change.future.corrected, change.future.model, change.future.preserve_trend,
    change.future.units, cross_validation.BCsdb2.daily.ks, cross_validation.BCsdb2.daily.ks_p, cross_validation.BCsdb2.daily.ks_rejected,
    cross_validation.BCsdb2.daily.kuiper, cross_validation.BCsdb2.daily.kuiper_p, cross_validation.BCsdb2.daily.kuiper_rejected,
    cross_validation.BCsdb2.daily.maximum_bias, cross_validation.BCsdb2.daily.maximum_error, cross_validation.BCsdb2.daily.mean_bias,
    cross_validation.BCsdb2.daily.mean_error, cross_validation.BCsdb2.daily.sd_bias, cross_validation.BCsdb2.daily.sd_error,
    cross_validation.BCsdb2.daily.skewness_bias, cross_validation.BCsdb2.daily.skewness_error, cross_validation.BCsdb2.monthly.ks,
    cross_validation.BCsdb2.monthly.ks_p, cross_validation.BCsdb2.monthly.ks_rejected, cross_validation.BCsdb2.monthly.kuiper,
    cross_validation.BCsdb2.monthly.kuiper_p, cross_validation.BCsdb2.monthly.kuiper_rejected, cross_validation.BCsdb2.monthly.maximum_bias,
    cross_validation.BCsdb2.monthly.maximum_error, cross_validation.BCsdb2.monthly.mean_bias, cross_validation.BCsdb2.monthly.mean_error,
    cross_validation.BCsdb2.monthly.sd_bias, cross_validation.BCsdb2.monthly.sd_error, cross_validation.BCsdb2.monthly.skewness_bias,
    cross_validation.BCsdb2.monthly.skewness_error, cross_validation.raw.daily.ks, cross_validation.raw.daily.ks_p,
    cross_validation.raw.daily.ks_rejected, cross_validation.raw.daily.kuiper, cross_validation.raw.daily.kuiper_p,
    cross_validation.raw.daily.kuiper_rejected, cross_validation.raw.daily.maximum_bias, cross_validation.raw.daily.maximum_error,
    cross_validation.raw.daily.mean_bias, cross_validation.raw.daily.mean_error, cross_validation.raw.daily.sd_bias,
    cross_validation.raw.daily.sd_error, cross_validation.raw.daily.skewness_bias, cross_validation.raw.daily.skewness_error,
    cross_validation.raw.monthly.ks, cross_validation.raw.monthly.ks_p, cross_validation.raw.monthly.ks_rejected,
    cross_validation.raw.monthly.kuiper, cross_validation.raw.monthly.kuiper_p, cross_validation.raw.monthly.kuiper_rejected,
    cross_validation.raw.monthly.maximum_bias, cross_validation.raw.monthly.maximum_error, cross_validation.raw.monthly.mean_bias,
    cross_validation.raw.monthly.mean_error, cross_validation.raw.monthly.sd_bias, cross_validation.raw.monthly.sd_error,
    cross_validation.raw.monthly.skewness_bias, cross_validation.raw.monthly.skewness_error, cross_validation.sampling.daily.ks,
    cross_validation.sampling.daily.ks_p, cross_validation.sampling.daily.ks_rejected, cross_validation.sampling.daily.kuiper,
    cross_validation.sampling.daily.kuiper_p, cross_validation.sampling.daily.kuiper_rejected, cross_validation.sampling.daily.maximum_bias,
    cross_validation.sampling.daily.maximum_error, cross_validation.sampling.daily.mean_bias, cross_validation.sampling.daily.mean_error,
    cross_validation.sampling.daily.sd_bias, cross_validation.sampling.daily.sd_error, cross_validation.sampling.daily.skewness_bias,
    cross_validation.sampling.daily.skewness_error, cross_validation.sampling.monthly.ks, cross_validation.sampling.monthly.ks_p,
    cross_validation.sampling.monthly.ks_rejected, cross_validation.sampling.monthly.kuiper, cross_validation.sampling.monthly.kuiper_p,
    cross_validation.sampling.monthly.kuiper_rejected, cross_validation.sampling.monthly.maximum_bias, cross_validation.sampling.monthly.maximum_error,
    cross_validation.sampling.monthly.mean_bias, cross_validation.sampling.monthly.mean_error, cross_validation.sampling.monthly.sd_bias,
    cross_validation.sampling.monthly.sd_error, cross_validation.sampling.monthly.skewness_bias, cross_validation.sampling.monthly.skewness_error,
    method, train, variable, warnings]
  regression/regressed/metrics.json: [anomaly_correlation.kriged, 'arma.aic.ARMA(0,0).mean', 'arma.aic.ARMA(0,0).preferred',
    'arma.aic.ARMA(0,1).mean', 'arma.aic.ARMA(0,1).preferred', 'arma.aic.ARMA(0,2).mean', 'arma.aic.ARMA(0,2).preferred',
    'arma.aic.ARMA(1,0).mean', 'arma.aic.ARMA(1,0).preferred', 'arma.aic.ARMA(1,1).mean', 'arma.aic.ARMA(1,1).preferred',
    'arma.aic.ARMA(2,0).mean', 'arma.aic.ARMA(2,0).preferred', 'arma.bic.ARMA(0,0).mean', 'arma.bic.ARMA(0,0).preferred',
    'arma.bic.ARMA(0,1).mean', 'arma.bic.ARMA(0,1).preferred', 'arma.bic.ARMA(0,2).mean', 'arma.bic.ARMA(0,2).preferred',
    'arma.bic.ARMA(1,0).mean', 'arma.bic.ARMA(1,0).preferred', 'arma.bic.ARMA(1,1).mean', 'arma.bic.ARMA(1,1).preferred',
    'arma.bic.ARMA(2,0).mean', 'arma.bic.ARMA(2,0).preferred', best, change.future.predicted, change.future.units,
    cross_validation.climatology.coverage, cross_validation.climatology.crps, cross_validation.climatology.rmse,
    cross_validation.joint.coverage, cross_validation.joint.crps, cross_validation.joint.rmse, cross_validation.raw
      kriged.coverage, cross_validation.raw kriged.crps, cross_validation.raw kriged.rmse, errors, method, train,
    units, variable, warnings]
  regrid/bilinear/metrics.json: [best, cross_validation.bilinear.bias, cross_validation.bilinear.coverage, cross_validation.bilinear.mae,
    cross_validation.bilinear.rmse, cross_validation.nearest.bias, cross_validation.nearest.coverage, cross_validation.nearest.mae,
    cross_validation.nearest.rmse, mean.data, method, units, variable, warnings]
  regrid/kriged/metrics.json: [best, covariance.daily.nugget, covariance.daily.range, covariance.daily.sill, covariance.daily.smoothness,
    covariance.mean.nugget, covariance.mean.range, covariance.mean.sill, covariance.mean.smoothness, covariance.months,
    cross_validation.kriging.bias, cross_validation.kriging.coverage, cross_validation.kriging.mae, cross_validation.kriging.rmse,
    cross_validation.nearest.bias, cross_validation.nearest.coverage, cross_validation.nearest.mae, cross_validation.nearest.rmse,
    mean.data, mean.future, mean_sd, method, units, variable, warnings]
  synthesis/circulation/metrics.json: [dull_spells.independent, dull_spells.observed, dull_spells.synthetic, errors.correlation_rmse,
    errors.lag_one_bias, errors.mean_error, errors.monthly_spread_ratio, errors.sd_error, explained, mean.again,
    mean.data, mean_change.again, method, regional_sd.independent, regional_sd.observed, regional_sd.synthetic,
    split_sample.sampling.correlation_rmse, split_sample.sampling.lag_one_bias, split_sample.sampling.mean_error,
    split_sample.sampling.monthly_spread_ratio, split_sample.sampling.sd_error, split_sample.synthetic.correlation_rmse,
    split_sample.synthetic.lag_one_bias, split_sample.synthetic.mean_error, split_sample.synthetic.monthly_spread_ratio,
    split_sample.synthetic.sd_error, train, type_frequency.again, type_frequency.observed, variable, warnings]
  synthesis/clearness/metrics.json: [characterisation.goodness.published.nsdd_day.cv_rmse, characterisation.goodness.published.nsdd_day.mae,
    characterisation.goodness.published.nsdd_day.mare, characterisation.goodness.published.nsdd_day.pairs, characterisation.goodness.published.nsdd_day.r2,
    characterisation.goodness.published.nsdd_day.rmse, characterisation.goodness.published.pcc_day.cv_rmse, characterisation.goodness.published.pcc_day.mae,
    characterisation.goodness.published.pcc_day.mare, characterisation.goodness.published.pcc_day.pairs, characterisation.goodness.published.pcc_day.r2,
    characterisation.goodness.published.pcc_day.rmse, characterisation.goodness.published.sdd_month.cv_rmse, characterisation.goodness.published.sdd_month.mae,
    characterisation.goodness.published.sdd_month.mare, characterisation.goodness.published.sdd_month.pairs, characterisation.goodness.published.sdd_month.r2,
    characterisation.goodness.published.sdd_month.rmse, characterisation.stepwise.nsdd_day, characterisation.stepwise.pcc_day,
    characterisation.stepwise.sdd_month, constants.day.m1, constants.day.m2, constants.month.m1, constants.month.m2,
    dull_spells.independent, dull_spells.observed, dull_spells.synthetic, errors.correlation_rmse, errors.lag_one_bias,
    errors.mean_error, errors.monthly_spread_ratio, errors.sd_error, method, monthly_mean_error, pcc.expected.day.cv_rmse,
    pcc.expected.day.mae, pcc.expected.day.mare, pcc.expected.day.pairs, pcc.expected.day.r2, pcc.expected.day.rmse,
    pcc.expected.month.cv_rmse, pcc.expected.month.mae, pcc.expected.month.mare, pcc.expected.month.pairs, pcc.expected.month.r2,
    pcc.expected.month.rmse, pcc.observed.day.cv_rmse, pcc.observed.day.mae, pcc.observed.day.mare, pcc.observed.day.pairs,
    pcc.observed.day.r2, pcc.observed.day.rmse, pcc.observed.month.cv_rmse, pcc.observed.month.mae, pcc.observed.month.mare,
    pcc.observed.month.pairs, pcc.observed.month.r2, pcc.observed.month.rmse, regional_sd.independent, regional_sd.observed,
    regional_sd.synthetic, spread, variable, warnings]
  wind/clustered/metrics.json: [best, change.future.corrected, change.future.model, change.future.preserve_trend,
    change.future.units, cross_validation.M.correlation_rmse, cross_validation.M.energy_distance, cross_validation.M.kl,
    cross_validation.M.kl_ratio, cross_validation.M.kl_ratio_spread, cross_validation.M.lag_one_bias, cross_validation.M.mean_cube_error,
    cross_validation.M.mean_error, cross_validation.M.p95_error, cross_validation.M.p99_error, cross_validation.M.sd_error,
    cross_validation.TC.correlation_rmse, cross_validation.TC.energy_distance, cross_validation.TC.kl, cross_validation.TC.kl_ratio,
    cross_validation.TC.kl_ratio_spread, cross_validation.TC.lag_one_bias, cross_validation.TC.mean_cube_error,
    cross_validation.TC.mean_error, cross_validation.TC.p95_error, cross_validation.TC.p99_error, cross_validation.TC.sd_error,
    cross_validation.raw.correlation_rmse, cross_validation.raw.energy_distance, cross_validation.raw.kl, cross_validation.raw.kl_ratio,
    cross_validation.raw.kl_ratio_spread, cross_validation.raw.lag_one_bias, cross_validation.raw.mean_cube_error,
    cross_validation.raw.mean_error, cross_validation.raw.p95_error, cross_validation.raw.p99_error, cross_validation.raw.sd_error,
    method, train, variable, warnings]
  wind/copula/metrics.json: [best, change.future.corrected, change.future.model, change.future.preserve_trend, change.future.units,
    cross_validation.M.correlation_rmse, cross_validation.M.energy_distance, cross_validation.M.kl, cross_validation.M.kl_ratio,
    cross_validation.M.kl_ratio_spread, cross_validation.M.lag_one_bias, cross_validation.M.mean_cube_error, cross_validation.M.mean_error,
    cross_validation.M.p95_error, cross_validation.M.p99_error, cross_validation.M.sd_error, cross_validation.copula.correlation_rmse,
    cross_validation.copula.energy_distance, cross_validation.copula.kl, cross_validation.copula.kl_ratio, cross_validation.copula.kl_ratio_spread,
    cross_validation.copula.lag_one_bias, cross_validation.copula.mean_cube_error, cross_validation.copula.mean_error,
    cross_validation.copula.p95_error, cross_validation.copula.p99_error, cross_validation.copula.sd_error, cross_validation.raw.correlation_rmse,
    cross_validation.raw.energy_distance, cross_validation.raw.kl, cross_validation.raw.kl_ratio, cross_validation.raw.kl_ratio_spread,
    cross_validation.raw.lag_one_bias, cross_validation.raw.mean_cube_error, cross_validation.raw.mean_error, cross_validation.raw.p95_error,
    cross_validation.raw.p99_error, cross_validation.raw.sd_error, method, train, variable, warnings]
columns:
  energy/farm/energy.csv: [period, place, lat, lon, turbine, hub_height, count, capacity_mw, shear, years, hub_wind,
    capacity_factor, p50_mwh, p90_mwh, sd_years_mwh, sd_shear_mwh, revenue, change_mwh, change_percent, change_sd_years_mwh,
    change_sd_shear_mwh, change_revenue, change_sd_years_revenue, change_sd_shear_revenue]
  synthesis/circulation/again.csv: [member, date, a, b, c, d]
  synthesis/circulation/data.csv: [member, date, a, b, c, d]
  synthesis/clearness/data.csv: [member, date, a, b, c, d]
