REGRESSION = results.task_folder("regression", "{task}")


def predictor_stores(wildcards):
    return [results.store(name) for name in task_of(wildcards).datasets_for(wildcards.get("label", "data"))]


rule regression:
    """Every result of the regression tasks."""
    input:
        results.of_stage("regression"),


rule regression_fit:
    input:
        unpack(inputs_named("reference")),
        predictors=predictor_stores,
    output:
        directory(f"{REGRESSION}/fit.zarr"),
    log:
        results.log("regression", "{task}/fit"),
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
        directory(f"{REGRESSION}/{{label}}.zarr"),
    log:
        results.log("regression", "{task}/{label}"),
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
        code=code("regression_apply"),
    script:
        "../../scripts/regression_apply.py"


rule regression_validate:
    input:
        unpack(inputs_named("reference")),
        predictors=predictor_stores,
    output:
        directory(f"{REGRESSION}/work/validation.zarr"),
    log:
        results.log("regression", "{task}/held-out.years"),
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
