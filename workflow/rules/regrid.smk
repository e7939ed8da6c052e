REGRID = results.task_folder("regrid", "{task}")


rule regrid:
    """Every result of the regrid tasks."""
    input:
        target("regrid", results.of_stage("regrid")),


rule regrid_fit:
    input:
        unpack(fit_inputs),
    output:
        directory(f"{REGRID}/fit.zarr"),
    log:
        results.log("regrid", "{task}/fit"),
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
        code=code("regrid_fit"),
    script:
        "../../scripts/regrid_fit.py"


rule regrid_apply:
    input:
        unpack(own_files),
        unpack(inputs_named("target")),
        fit=f"{REGRID}/fit.zarr",
        data=applied_to,
    output:
        directory(results.piece("regrid", "{label}")),
    log:
        results.log("regrid", f"{{task}}/{{label}}{results.part}"),
    conda:
        ENVIRONMENT
    # A small source can make a large output, as a fine grid or as many members.
    threads: lambda wildcards, input: max(sizing.threads(wildcards, input), 1 + task_of(wildcards).multiplies)
    resources:
        mem_mb=sizing.memory(base=2500),
        runtime=sizing.runtime(
            minutes_a_gigabyte=200, more=lambda wildcards: 240 * task_of(wildcards).multiplies
        ),
    params:
        subject=subject,
        settings=apply_settings,
        state=state_of(own_files),
        seed=study.seed,
        code=code("regrid_apply"),
    script:
        "../../scripts/regrid_apply.py"


rule regrid_validate:
    input:
        unpack(fit_inputs),
    output:
        directory(f"{REGRID}/work/validation.zarr"),
    log:
        results.log("regrid", "{task}/held-out.cells"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=fit_settings,
        compare=lambda wildcards: task_of(wildcards).compare,
        seed=study.seed,
        code=code("regrid_validate"),
    script:
        "../../scripts/regrid_validate.py"


rule regrid_summary:
    input:
        unpack(projections),
        unpack(fit_inputs),
        validation=f"{REGRID}/work/validation.zarr",
        fit=f"{REGRID}/fit.zarr",
        data=f"{REGRID}/data.zarr",
    output:
        metrics=f"{REGRID}/metrics.json",
        section=f"{REGRID}/work/section.json",
    log:
        results.log("regrid", "{task}/metrics.json"),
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
        code=code("regrid_summary"),
    script:
        "../../scripts/regrid_summary.py"
