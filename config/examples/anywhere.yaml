# CMIP6 sunshine, corrected to NASA POWER, for any region on Earth. It needs no key. Change `region`, then:
#   snakemake --cores 2 --configfile config/examples/anywhere.yaml
# This box takes 20 requests to POWER. The model takes about 1 GB before compression if its chunks span the globe;
# `sunwind check config/examples/anywhere.yaml --online` gives the size.
# A box may cross the date line, as in lon: [176, -178], reach a pole, or be smaller than a cell.
name: anywhere
description: >
  Shortwave radiation of MPI-ESM1-2-LR (CMIP6; Max Planck Institute for Meteorology), corrected to that of
  the NASA Langley POWER project (CC BY 4.0).
region: {lat: [28, 34], lon: [-10, -4]}

datasets:
  observed:
    variable: rsds
    # The margin surrounds the model's cells, also the nearest one that stands in for a tiny box.
    source: {service: nasa-power, margin: 2}
    period: [2001, 2020]
  model:
    variable: rsds
    source: {service: cmip6, source_id: MPI-ESM1-2-LR, experiment_id: [historical, ssp245]}
    period: [2001, 2020]
  future:
    variable: rsds
    source: {service: cmip6, source_id: MPI-ESM1-2-LR, experiment_id: ssp245}
    period: [2041, 2060]

radiation:
  shortwave:
    reference: observed
    model: model
    apply: {ssp245: future}
    method: BCsdb0   # the grids do not nest
