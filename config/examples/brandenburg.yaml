# Shortwave and longwave radiation over Brandenburg, Germany: a climate model is corrected to
# observations of 1979-2014, and the same correction is carried to its projection for 2065-2100.
#
#     snakemake --cores 2 --configfile config/examples/brandenburg.yaml
#
# Data: the example files of ISIMIP3BASD, by Stefan Lange (ISIMIP), as kept in JGCRI/basd on GitHub.
# They name neither the model nor the observations. Coarse is 2 x 2 cells of 1 degree, fine 4 x 4 within.
# The checksums come from local copies; the addresses have not been requested. If you have the files,
# add `--config mirror=FOLDER`.
name: brandenburg
seed: 1

datasets:
  rsds_obs:
    variable: rsds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rsds_obs-hist_coarse_1979-2014.nc
    sha256: "2f0c790243212b2a96f728035d4728a0f81ab05dffad1a81911cfa5e23985e57"
  rsds_fine:
    variable: rsds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rsds_obs-hist_fine_1979-2014.nc
    sha256: "9d72d7f472e98b7fb3bbde7a53dca71b19481703a1ef9d6ad814d1f1ef6ec335"
  rsds_model:
    variable: rsds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rsds_sim-hist_coarse_1979-2014.nc
    sha256: "6aa1d69ee0f2305170b252c1e3c489bd26c4e2b71a8997ed086342f9ed9ac422"
  rsds_future:
    variable: rsds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rsds_sim-fut_coarse_2065-2100.nc
    sha256: "78e800d7444a8747eec5fef941e99b66a56f3f2ffb1982d5158fec64b02e0498"
  rlds_obs:
    variable: rlds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rlds_obs-hist_coarse_1979-2014.nc
    sha256: "7eed7755952894f59d31bbc757b44eab99fcfd8307d8de5e0f9b1f56de0225d2"
  rlds_model:
    variable: rlds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rlds_sim-hist_coarse_1979-2014.nc
    sha256: "a421de56c6ea1c2d009021b8ce679521bd3ce81b3de3a6bb53ef7df67d22f73b"
  rlds_future:
    variable: rlds
    url: https://raw.githubusercontent.com/JGCRI/basd/d6f7037753b792b3ad8ee44a8bb4b49116ad44b5/basd/data/rlds_sim-fut_coarse_2065-2100.nc
    sha256: "e789c9271229cb433b550ceb494b8477620d348873dfffbbd68a070544de4034"

radiation:
  shortwave:
    reference: rsds_obs
    model: rsds_model
    apply: {future: rsds_future}
    compare: [BCsda2, BCsmb2, empirical]
  longwave:
    reference: rlds_obs
    model: rlds_model
    apply: {future: rlds_future}
    compare: [BCldb2, empirical]
  # The methods for a coarse reference need fine cells to correct, and only the observations have them.
  # Here they play the model, and the model's different climate is the target.
  nested:
    reference: rsds_model
    model: rsds_fine
    method: BCsdb2
    compare: [BCsdb0, BCsdb1]
