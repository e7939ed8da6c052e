ENERGY = results.task_folder("energy", "{task}")


rule energy:
    """Every result of the energy tasks."""
    input:
        target("energy", results.of_stage("energy")),


rule energy_fit:
    input:
        unpack(fit_inputs),
        unpack(own_files),
        unpack(curves_of_farms),
    output:
        directory(results.piece("energy", "fit")),
    log:
        results.log("energy", f"{{task}}/fit{results.part}"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=fit_settings,
        state=state_of(own_files, curves_of_farms),
        seed=study.seed,
        code=code("energy_fit"),
    script:
        "../../scripts/energy_fit.py"


rule energy_apply:
    input:
        fit=f"{ENERGY}/fit.zarr",
        data=applied_to,
    output:
        directory(results.piece("energy", "{label}")),
    log:
        results.log("energy", f"{{task}}/{{label}}{results.part}"),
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
        corrections=metrics_of_corrections,
    output:
        metrics=f"{ENERGY}/metrics.json",
        table=f"{ENERGY}/energy.csv",
        section=f"{ENERGY}/work/section.json",
    log:
        results.log("energy", "{task}/metrics.json"),
    localrule: SMALL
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
        corrections=corrections,
        uncertainty=lambda wildcards: task_of(wildcards).uncertainty,
        settings=apply_settings,
        seed=study.seed,
        code=code("energy_summary"),
    script:
        "../../scripts/energy_summary.py"
