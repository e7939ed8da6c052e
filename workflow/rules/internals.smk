# What the workflow needs of Snakemake beyond its public interface. Each part warns if Snakemake has changed under it.

import inspect

import snakemake.io as snakemake_io
from snakemake import __version__ as SNAKEMAKE_VERSION


def warn_of_change(consequence):
    logger.warning(
        f"Snakemake {SNAKEMAKE_VERSION} works differently from what sunwind expects, so {consequence}. "
        "Upgrade sunwind, or run `pip install 'snakemake==9.27.*'`."
    )


def whole_or_not_at_all(remove):
    """Snakemake deletes an old store file by file, and only then marks it incomplete. A kill could leave half of it."""

    async def remove_output(file, remove_non_empty_dir=False, **options):
        path = Path(file)
        if remove_non_empty_dir and path.is_relative_to(results.root) and path.is_dir():
            discard(path)
        else:
            await remove(file, remove_non_empty_dir, **options)

    return remove_output


def can_wrap_removal():
    """Snakemake's files still delete themselves through `snakemake.io.remove`, called as the wrapper expects."""
    try:
        remove = snakemake_io.remove
        is_called = "remove" in snakemake_io._IOFile.remove.__code__.co_names
    except AttributeError:
        return False
    return (
        is_called
        and inspect.iscoroutinefunction(remove)
        and list(inspect.signature(remove).parameters)[1:2] == ["remove_non_empty_dir"]
    )


def force_steps_behind(name):
    try:
        if name in workflow.dag_settings.forcerun:
            steps = [step for step in workflow.rules if step.name.startswith(f"{name}_")]
            workflow.dag.forcerules.update(steps)
    except AttributeError:
        warn_of_change(f"`--forcerun {name}` does not reach the steps of that target")


def limit(resource, default):
    """Gives a global resource its size, unless `--resources` has."""
    try:
        if resource not in workflow.global_resources:
            workflow.register_resource(resource, default)
    except AttributeError:
        warn_of_change(f"only `--resources {resource}={default}` limits the jobs that run at once")


def share_the_login_node(steps, cores):
    """Snakemake takes `--local-cores` but does not apply it, and would start every local job at once."""

    def on_a_cluster(wildcards, threads):
        return None if workflow.local_exec else threads

    try:
        limit("login_cores", workflow.resource_settings.local_cores or cores)
        for step in steps:
            if step.name in workflow._localrules:
                step.resources.setdefault("login_cores", on_a_cluster)
    except AttributeError:
        warn_of_change("on a cluster nothing limits the jobs on the login node")


if can_wrap_removal():
    snakemake_io.remove = whole_or_not_at_all(snakemake_io.remove)
else:
    warn_of_change("a run that is killed while it deletes an old store may leave half of it")
