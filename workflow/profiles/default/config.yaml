# `code` is left out because it judges scripts by their time stamps and cannot see into the library.
# Every rule has a `code` parameter in its place: see sunwind/reruns.py.
rerun-triggers: [mtime, params, input]
rerun-incomplete: true
scheduler: greedy
