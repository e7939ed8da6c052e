REGRESSION = results.task_folder("regression", "{task}")


rule regression:
    """Every result of the regression tasks."""
    input:
        target("regression", results.of_stage("regression")),


rule regression_fit:
    input:
        unpack(inputs_named("reference")),
        predictors=predictor_stores,
    output:
        directory(results.piece("regression", "fit")),
    log:
        results.log("regression", f"{{task}}/fit{results.part}"),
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
        code=code("regression_fit"),
    script:
        "../../scripts/regression_fit.py"


rule regression_apply:
    input:
        fit=f"{REGRESSION}/fit.zarr",
        predictors=predictor_stores,
    output:
        directory(results.piece("regression", "{label}")),
    log:
        results.log("regression", f"{{task}}/{{label}}{results.part}"),
    conda:
        ENVIRONMENT
    threads: sizing.threads
    resources:
        mem_mb=sizing.memory(),
        runtime=sizing.runtime(),
    params:
        subject=subject,
        settings=apply_settings,
        order=predictor_stores,  # Snakemake compares inputs as a set
        seed=study.seed,
        code=code("regression_apply"),
    script:
        "../../scripts/regression_apply.py"


rule regression_validate:
    input:
        unpack(inputs_named("reference")),
        predictors=predictor_stores,
    output:
        directory(results.piece("regression", "work/validation")),
    log:
        results.log("regression", f"{{task}}/held-out.years{results.part}"),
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
        code=code("regression_validate"),
    script:
        "../../scripts/regression_validate.py"


rule regression_summary:
    input:
        projections=lambda wildcards: [
            results.store(f"{wildcards.task}.{label}") for label in task_of(wildcards).labels()
        ],
        validation=f"{REGRESSION}/work/validation.zarr",
        fit=f"{REGRESSION}/fit.zarr",
        data=f"{REGRESSION}/data.zarr",
    output:
        metrics=f"{REGRESSION}/metrics.json",
        section=f"{REGRESSION}/work/section.json",
    log:
        results.log("regression", "{task}/metrics.json"),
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
        code=code("regression_summary"),
    script:
        "../../scripts/regression_summary.py"
