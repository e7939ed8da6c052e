ENERGY = results.task_folder("energy", "{task}")


def curves_of_farms(wildcards):
    """The user's power curves that a farms table names."""
    if not (farms := task_of(wildcards).farms):
        return {}
    from sunwind.energy.fleet import curve_files

    return {"curves": curve_files(expand_paths([farms])[0])}


rule energy:
    """Every result of the energy tasks."""
    input:
        results.of_stage("energy"),


rule energy_fit:
    input:
        unpack(fit_inputs),
        unpack(own_files),
        unpack(curves_of_farms),
    output:
        directory(f"{ENERGY}/fit.zarr"),
    log:
        results.log("energy", "{task}/fit"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=fit_settings,
        seed=study.seed,
        code=code("energy_fit"),
    script:
        "../../scripts/energy_fit.py"


rule energy_apply:
    input:
        fit=f"{ENERGY}/fit.zarr",
        data=applied_to,
    output:
        directory(f"{ENERGY}/{{label}}.zarr"),
    log:
        results.log("energy", "{task}/{label}"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=apply_settings,
        seed=study.seed,
        code=code("energy_apply"),
    script:
        "../../scripts/energy_apply.py"


rule energy_summary:
    input:
        unpack(projections),
        unpack(inputs_named("wind")),
        fit=f"{ENERGY}/fit.zarr",
        data=f"{ENERGY}/data.zarr",
    output:
        metrics=f"{ENERGY}/metrics.json",
        table=f"{ENERGY}/energy.csv",
        section=f"{ENERGY}/work/section.json",
    log:
        results.log("energy", "{task}/metrics.json"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        about=about,
        labels=lambda wildcards: task_of(wildcards).labels(),
        settings=apply_settings,
        seed=study.seed,
        code=code("energy_summary"),
    script:
        "../../scripts/energy_summary.py"
