"""What a Snakemake profile calls to have the study's text checked before Snakemake reads it."""

from sunwind.runtime.preflight import check_command_line

__all__ = ["check_command_line"]
