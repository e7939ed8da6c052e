WIND = results.task_folder("wind", "{task}")


rule wind:
    """Every result of the wind tasks."""
    input:
        target("wind", results.of_stage("wind")),


rule wind_fit:
    input:
        unpack(fit_inputs),
    output:
        directory(f"{WIND}/fit.zarr"),
    log:
        results.log("wind", "{task}/fit"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(base=2000, per_megabyte=25),
        runtime=sizing.runtime(minutes_a_gigabyte=200),
    params:
        subject=subject,
        settings=fit_settings,
        seed=study.seed,
        code=code("wind_fit"),
    script:
        "../../scripts/wind_fit.py"


rule wind_apply:
    input:
        fit=f"{WIND}/fit.zarr",
        data=applied_to,
        model=lambda wildcards: results.store(task_of(wildcards).model),
    output:
        directory(f"{WIND}/{{label}}.zarr"),
    log:
        results.log("wind", "{task}/{label}"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(base=2000, per_megabyte=25),
        runtime=sizing.runtime(minutes_a_gigabyte=200),
    params:
        subject=subject,
        settings=fit_settings,
        preserve_trend=lambda wildcards: wildcards.label != "data" and task_of(wildcards).preserve_trend,
        seed=study.seed,
        code=code("wind_apply"),
    script:
        "../../scripts/wind_apply.py"


rule wind_validate:
    input:
        unpack(fit_inputs),
    output:
        directory(f"{WIND}/work/validation.zarr"),
    log:
        results.log("wind", "{task}/held-out.years"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(base=2000, per_megabyte=25),
        runtime=sizing.runtime(minutes_a_gigabyte=200),
    params:
        subject=subject,
        settings=fit_settings,
        compare=lambda wildcards: task_of(wildcards).compare,
        seed=study.seed,
        code=code("wind_validate"),
    script:
        "../../scripts/wind_validate.py"


rule wind_summary:
    input:
        unpack(projections),
        validation=f"{WIND}/work/validation.zarr",
        fit=f"{WIND}/fit.zarr",
        data=f"{WIND}/data.zarr",
        model=lambda wildcards: results.store(task_of(wildcards).model),
    output:
        metrics=f"{WIND}/metrics.json",
        section=f"{WIND}/work/section.json",
    log:
        results.log("wind", "{task}/metrics.json"),
    localrule: SMALL
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(base=2000, per_megabyte=25),
        runtime=sizing.runtime(minutes_a_gigabyte=200),
    params:
        subject=subject,
        about=about,
        labels=lambda wildcards: task_of(wildcards).labels(),
        code=code("wind_summary"),
    script:
        "../../scripts/wind_summary.py"
