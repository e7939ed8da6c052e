# A profile is the only part of a workflow that runs before Snakemake reads the study, so its text is checked here.
__use_yte__: true
__definitions__:
  - import importlib.util, sys
  - |
    if importlib.util.find_spec("sunwind"):
        importlib.import_module("sunwind.preflight").check_command_line(sys.argv[1:])

# `code` is left out because it judges scripts by their time stamps and cannot see into the library.
# Every rule has a `code` parameter in its place: see sunwind/reruns.py.
rerun-triggers: [mtime, params, input]
rerun-incomplete: true

executor: slurm
jobs: 200
cores: 16  # the most that one job asks for
local-cores: 4  # downloads and small jobs run on the login node
retries: 2  # each retry doubles a job's memory and run time
keep-going: true
latency-wait: 60
slurm-status-command: squeue  # works with or without accounting
# Add your site's own, such as:
# default-resources: {slurm_account: mine, slurm_partition: short}
