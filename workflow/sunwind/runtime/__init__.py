"""Jobs, their resources and their reruns: all that knows how Snakemake runs a study."""
