# A profile is the only part of a workflow that runs before Snakemake reads the study, so its text is checked here.
__use_yte__: true
__definitions__:
  - import importlib.util, subprocess, sys
  - |
    if importlib.util.find_spec("sunwind"):
        importlib.import_module("sunwind.preflight").check_command_line(sys.argv[1:])
  - |
    def accounting_is_off():
        try:
            reply = subprocess.run(["sacct", "--jobs=1"], capture_output=True, text=True, timeout=20)
        except (OSError, subprocess.TimeoutExpired):
            return False
        return "accounting storage is disabled" in reply.stderr

# `code` is left out because it judges scripts by their time stamps and cannot see into the library.
# Every rule has a `code` parameter in its place: see sunwind/reruns.py.
rerun-triggers: [mtime, params, input]
rerun-incomplete: true

executor: slurm
jobs: 200
cores: 16  # the most that one job asks for
retries: 2  # each retry doubles a job's memory and run time
keep-going: true
latency-wait: 60
# The plugin asks `sacct` wherever that program exists, and would wait for ever on a cluster that keeps no accounts.
?if accounting_is_off():
  slurm-status-command: squeue
# Add your site's own, such as:
# default-resources: {slurm_account: mine, slurm_partition: short}
