RADIATION = results.task_folder("radiation", "{task}")


rule radiation:
    """Every result of the radiation tasks."""
    input:
        target("radiation", results.of_stage("radiation")),


rule radiation_fit:
    input:
        unpack(fit_inputs),
    output:
        directory(results.piece("radiation", "fit")),
    log:
        results.log("radiation", f"{{task}}/fit{results.part}"),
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
        code=code("radiation_fit"),
    script:
        "../../scripts/radiation_fit.py"


rule radiation_apply:
    input:
        fit=f"{RADIATION}/fit.zarr",
        data=applied_to,
        model=lambda wildcards: results.store(task_of(wildcards).model),
    output:
        directory(results.piece("radiation", "{label}")),
    log:
        results.log("radiation", f"{{task}}/{{label}}{results.part}"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=fit_settings,
        preserve_trend=lambda wildcards: wildcards.label != "data" and task_of(wildcards).preserve_trend,
        seed=study.seed,
        code=code("radiation_apply"),
    script:
        "../../scripts/radiation_apply.py"


rule radiation_validate:
    input:
        unpack(fit_inputs),
    output:
        directory(results.piece("radiation", "work/validation")),
    log:
        results.log("radiation", f"{{task}}/held-out.years{results.part}"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=fit_settings,
        compare=lambda wildcards: task_of(wildcards).compare,
        seed=study.seed,
        code=code("radiation_validate"),
    script:
        "../../scripts/radiation_validate.py"


rule radiation_summary:
    input:
        unpack(projections),
        validation=f"{RADIATION}/work/validation.zarr",
        fit=f"{RADIATION}/fit.zarr",
        data=f"{RADIATION}/data.zarr",
        model=lambda wildcards: results.store(task_of(wildcards).model),
    output:
        metrics=f"{RADIATION}/metrics.json",
        section=f"{RADIATION}/work/section.json",
    log:
        results.log("radiation", "{task}/metrics.json"),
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
        code=code("radiation_summary"),
    script:
        "../../scripts/radiation_summary.py"
