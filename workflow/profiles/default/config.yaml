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
scheduler: greedy
