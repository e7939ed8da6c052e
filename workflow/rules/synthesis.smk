SYNTHESIS = results.task_folder("synthesis", "{task}")


rule synthesis:
    """Every result of the synthesis tasks."""
    input:
        target("synthesis", results.of_stage("synthesis")),


rule synthesis_fit:
    input:
        unpack(fit_inputs),
        unpack(own_files),
    output:
        directory(f"{SYNTHESIS}/fit.zarr"),
    log:
        results.log("synthesis", "{task}/fit"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(base=3000),
        runtime=sizing.runtime(minutes_a_gigabyte=200),
    params:
        subject=subject,
        settings=fit_settings,
        state=state_of(own_files),
        seed=study.seed,
        code=code("synthesis_fit"),
    script:
        "../../scripts/synthesis_fit.py"


rule synthesis_apply:
    input:
        unpack(driving_fields),
        fit=f"{SYNTHESIS}/fit.zarr",
    output:
        directory(f"{SYNTHESIS}/{{label}}.zarr"),
    log:
        results.log("synthesis", "{task}/{label}"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: min(1 + task_of(wildcards).members // 25, sizing.MOST_THREADS)
    resources:
        mem_mb=sizing.memory(base=2000, per_thread=1000),
        runtime=sizing.runtime(minutes_a_gigabyte=500, more=lambda wildcards: task_of(wildcards).members),
    params:
        subject=subject,
        settings=apply_settings,
        seed=study.seed,
        code=code("synthesis_apply"),
    script:
        "../../scripts/synthesis_apply.py"


rule synthesis_csv:
    input:
        f"{SYNTHESIS}/{{label}}.zarr",
    output:
        f"{SYNTHESIS}/{{label}}.csv",
    log:
        results.log("synthesis", "{task}/{label}.csv"),
    localrule: SMALL
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        code=code("synthesis_csv"),
    script:
        "../../scripts/synthesis_csv.py"


rule synthesis_summary:
    input:
        unpack(projections),
        unpack(fit_inputs),
        unpack(own_files),
        fit=f"{SYNTHESIS}/fit.zarr",
        data=f"{SYNTHESIS}/data.zarr",
    output:
        metrics=f"{SYNTHESIS}/metrics.json",
        section=f"{SYNTHESIS}/work/section.json",
    log:
        results.log("synthesis", "{task}/metrics.json"),
    localrule: SMALL
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=sizing.memory(base=3000),
        runtime=sizing.runtime(minutes_a_gigabyte=100),
    params:
        subject=subject,
        about=about,
        settings=fit_settings,
        labels=lambda wildcards: task_of(wildcards).labels(),
        seed=study.seed,
        code=code("synthesis_summary"),
    script:
        "../../scripts/synthesis_summary.py"
